// One chart of a figure against time.

import { clockTime, compact, multiples, roundStep } from "./format.js";
import { view } from "./store.js";
import { Surface } from "./surface.js";
import { colours } from "./theme.js";

export const [LEFT, RIGHT] = [58, 14];
const TOP = 7;
const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200];
const DAY_S = 86400;

/** `span` is the first and the last scan of the axis. */
export const xOf = ({ width }, span, scan) =>
  LEFT + ((scan - span[0]) / (span[1] - span[0])) * (width - LEFT - RIGHT);

export const scanAt = ({ width }, span, x) =>
  Math.round(span[0] + ((x - LEFT) / (width - LEFT - RIGHT)) * (span[1] - span[0]));

/** Round times since the start of the run. */
function timeTicks(span, pixels) {
  const [from, to] = span.map((scan) => scan * view.state.scan_period);
  const least = ((to - from) * (clockTime(to).length * 7 + 18)) / pixels;
  const step = TIME_STEPS_S.find((round) => round >= least) ?? DAY_S * roundStep(least / DAY_S);
  return multiples(from, to, step);
}

/** An axis from zero. */
function linearAxis(values, pixels) {
  const most = Math.max(...values, 1e-6);
  const step = roundStep(most / Math.max(2, pixels / 22));
  const high = Math.ceil(most / step) * step;
  return { ticks: multiples(0, high, step), share: (value) => value / high };
}

/** For the cost, which a new target or a fault can multiply by ten. */
function logAxis(values, pixels) {
  const logs = values.filter((value) => value > 0).map(Math.log10);
  if (!logs.length) return linearAxis(values, pixels);
  const [low, high] = [Math.min(...logs) - 0.08, Math.max(...logs) + 0.08];
  const decades = multiples(Math.floor(low), high, 1);
  const share = (value) => (Math.log10(Math.max(value, 10 ** low)) - low) / (high - low);
  const ticksAt = (factors) =>
    decades
      .flatMap((power) => factors.map((factor) => factor * 10 ** power))
      .filter((tick) => tick > 10 ** low && tick < 10 ** high);
  const most = Math.max(2, pixels / 18);
  const series = [[1, 1.5, 2, 3, 4, 5, 7], [1, 2, 5], [1, 3], [1]].map(ticksAt);
  const ticks = series.find(({ length }) => length <= most) ?? series.at(-1);
  return { ticks: ticks.filter((_, n) => n % Math.ceil(ticks.length / most) === 0), share };
}

export class Chart {
  /** `options`: `key` of its column, `unit`, the `least` top of its axis, a format for each `tick`,
   *  the columns drawn `beside` it or as a `band`, and whether it is `log` or `last`. */
  constructor(canvas, options) {
    this.surface = new Surface(canvas, 30);
    this.options = options;
  }

  /** `marks` have `from`, `to` and a `colour`. `cursor` is a scan to point at, or null. */
  draw(history, span, { colour, marks, cursor }) {
    const { surface, options } = this;
    if (!surface.begin(colours.panel)) return;
    const [right, bottom] = [surface.width - RIGHT, surface.height - (options.last ? 22 : 7)];
    const rows = history.scan.flatMap((scan, n) => (scan >= span[0] && scan <= span[1] ? [n] : []));
    const keys = [options.key, options.beside, ...(options.band ?? [])].filter(Boolean);
    const values = keys.flatMap((key) => rows.map((n) => history[key][n] ?? 0));
    const makeAxis = options.log ? logAxis : linearAxis;
    const least = options.least ?? (values.some(Boolean) ? 0 : 1);
    const axis = makeAxis([...values, least], bottom - TOP);
    const x = (scan) => xOf(surface, span, scan);
    const y = (value) => bottom - axis.share(value) * (bottom - TOP);
    const points = (key) =>
      rows.map((n) => (history[key][n] == null ? null : [x(history.scan[n]), y(history[key][n])]));

    this.#axes(axis, span, y, right, bottom);
    this.#marks(marks, (scan) => Math.round(Math.min(Math.max(x(scan), LEFT), right)), bottom);
    if (options.band) {
      const [low, high] = options.band.map((key) => points(key).filter(Boolean));
      for (const side of [low, high]) surface.line(side, { stroke: colours.ok, alpha: 0.5 });
      surface.line([...low, ...high.reverse()], { fill: colours.ok, fillAlpha: 0.09 });
    }
    if (options.beside) {
      this.#curve(points(options.beside), { stroke: colours.yardstick, dash: [2, 2], alpha: 0.8 });
    }
    this.#curve(points(options.key), { stroke: colour, width: rows.length > 400 ? 1 : 1.5 });
    if (cursor !== null) surface.box(Math.round(x(cursor)), TOP, 1, bottom - TOP, colours.ink, 0.7);
  }

  #axes(axis, span, y, right, bottom) {
    const { surface, options } = this;
    for (const tick of axis.ticks) {
      surface.box(LEFT, Math.round(y(tick)), right - LEFT, 1, colours.grid);
      surface.text((options.tick ?? compact)(tick), LEFT - 6, y(tick), { align: "right" });
    }
    for (const time of timeTicks(span, right - LEFT)) {
      const x = xOf(surface, span, time / view.state.scan_period);
      surface.box(Math.round(x), TOP, 1, bottom - TOP, colours.grid);
      if (options.last) surface.label(clockTime(time), x, bottom + 12, { align: "center" });
    }
    surface.box(LEFT, Math.round(bottom), right - LEFT, 1, colours.line);
    surface.text(options.unit, 12, (TOP + bottom) / 2, { align: "center", upright: false });
    if (options.last) surface.label("time", 8, bottom + 12);
  }

  /** A line where each begins, and one shade over all of a colour, however many overlap. */
  #marks(marks, x, bottom) {
    for (const colour of new Set(marks.map((mark) => mark.colour))) {
      const own = marks.filter((mark) => mark.colour === colour);
      const shade = (pen) =>
        own.forEach(({ from, to = from }) => pen.rect(x(from), TOP, x(to) - x(from), bottom - TOP));
      this.surface.shape(shade, { fill: colour, fillAlpha: 0.09 });
      const starts = [...new Set(own.map(({ from }) => x(from) + 0.5))];
      const lines = starts.map((at) => [[at, TOP], [at, bottom]]);
      this.surface.lines(lines, { stroke: colour, alpha: 0.45 });
    }
  }

  /** The pen lifts where there is no value. */
  #curve(points, style) {
    const trace = (pen) =>
      points.forEach((point, n) => point && pen[points[n - 1] ? "lineTo" : "moveTo"](...point));
    this.surface.shape(trace, style);
  }
}
