// Numbers as people read them. A missing one is a dash.

const NONE = "–";
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const count = (value) => whole.format(value);
export const compact = (value) => short.format(value).replace("K", "k").replace("B", "G");
export const percent = (share) => (share == null ? NONE : `${+(100 * share).toPrecision(3)}%`);
export const brief = (value) => (value == null ? NONE : `${+value.toFixed(2)}`);
export const seconds = (value) => (value == null ? NONE : `${number(value)} s`);
export const plural = (n, word) => `${count(n)} ${word}${n === 1 ? "" : "s"}`;

/** Three digits or more, and never so many that a column jumps. */
export function number(value) {
  if (value == null) return NONE;
  if (value >= 1e12) return value.toExponential(2);
  if (value >= 1e7) return compact(value);
  return value >= 99.95 ? count(value) : value.toPrecision(3);
}

export function metres(value) {
  if (value == null) return NONE;
  return value >= 1e4 ? `${number(value / 1e3)} km` : `${number(value)} m`;
}

/** Speed, and the heading clockwise from the map's north. */
export function course([east, north]) {
  const heading = (Math.round((Math.atan2(east, north) * 180) / Math.PI) + 360) % 360;
  return `${number(Math.hypot(east, north))} m/s, ${String(heading).padStart(3, "0")}°`;
}

function degrees(value, [positive, negative], digits) {
  const size = digits ? Math.abs(value).toFixed(digits) : +Math.abs(value).toFixed(7);
  return `${size}°${value ? (value > 0 ? positive : negative) : ""}`;
}

export const latitude = (value, digits) => degrees(value, "NS", digits);
export const longitude = (value, digits) =>
  degrees(value - 360 * Math.round(value / 360), "EW", digits);

export const bitRate = (value) => `${compact(value)}bit/s`.replace(/[\d.]+/, "$& ");
export const byteRate = (value) => (value == null ? NONE : `${bytes(Math.round(value))}/s`);

export function bytes(value) {
  const power = Math.min(3, Math.floor(Math.log10(value || 1) / 3));
  return power ? `${number(value / 1e3 ** power)} ${"kMG"[power - 1]}B` : `${value} B`;
}

export function clockTime(elapsed) {
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  const [minutes, hours, days] = [60, 3600, 86400].map((unit) => Math.floor(elapsed / unit));
  const clock = `${two(minutes % 60)}:${two(elapsed % 60)}`;
  if (days) return `${days}d ${two(hours % 24)}:${clock}`;
  return hours ? `${hours}:${clock}` : clock;
}

/** The least of 1, 2, 5, 10, 20, ... that is at least `value`. */
export function roundStep(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= value) ?? 10);
}

/** Multiples of `step` from `low` to `high`. */
export function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(200, Math.floor(high / step + 1e-9) - first + 1);
  return Array.from({ length }, (_, n) => +((first + n) * step).toPrecision(12));
}

export const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
