// One chart of a figure of merit against the scan.

import { compact, count, multiples, roundStep, shorten } from "./format.js";
import { Surface } from "./surface.js";
import { colours } from "./theme.js";

const [LEFT, RIGHT, TOP] = [62, 14, 8];

/** An axis from zero. */
function linearAxis(values, pixels) {
  const most = Math.max(...values, 1e-6);
  const step = roundStep(most / Math.max(2, pixels / 28));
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

/** Spans of scans with any fault in force, so that faults that overlap are shaded once. */
function mergeSpans(faults, last) {
  const merged = [];
  for (const { id, start, end } of [...faults].sort((a, b) => a.start - b.start)) {
    const [open, until] = [merged.at(-1), Math.min(end ?? last, last)];
    if (start > until) continue;
    if (open && start <= open.end + 1) {
      open.end = Math.max(open.end, until);
      open.ids.push(id);
    } else merged.push({ start, end: until, ids: [id] });
  }
  return merged;
}

export class Chart {
  /** `options`: `key` of its column, `unit`, and whether it is `log`, `first` or `last`. */
  constructor(canvas, options) {
    this.surface = new Surface(canvas);
    this.options = options;
  }

  scanAt(x) {
    const share = (x - LEFT) / (this.surface.width - LEFT - RIGHT);
    return Math.round(this.span[0] + share * (this.span[1] - this.span[0]));
  }

  /** `span` is the first and last scan of the axis, and `cursor` a scan to mark or null. */
  draw(history, span, colour, cursor) {
    const { surface, options } = this;
    this.span = span;
    if (!surface.begin(colours.panel)) return;
    const [right, bottom] = [surface.width - RIGHT, surface.height - (options.last ? 34 : 8)];
    const rows = history.scan.flatMap((scan, n) => (scan >= span[0] ? [n] : []));
    const keys = [options.key, options.beside, ...(options.band ?? [])].filter(Boolean);
    const values = keys.flatMap((key) => rows.map((n) => history[key][n] ?? 0));
    const axis = (options.log ? logAxis : linearAxis)(values.some(Boolean) ? values : [1], bottom - TOP);
    const x = (scan) => LEFT + ((scan - span[0]) / (span[1] - span[0])) * (right - LEFT);
    const y = (value) => bottom - axis.share(value) * (bottom - TOP);
    const points = (key) =>
      rows.map((n) => (history[key][n] == null ? null : [x(history.scan[n]), y(history[key][n])]));

    this.#axes(axis, x, y, right, bottom);
    this.#faults(mergeSpans(history.faults, history.scan.at(-1) ?? 0), x, right, bottom);
    if (options.band) {
      const [low, high] = options.band.map((key) => points(key).filter(Boolean));
      surface.line([...low, ...high.reverse()], { fill: colours.ok, fillAlpha: 0.15 });
    }
    if (options.beside) {
      this.#curve(points(options.beside), { stroke: colours.yardstick, dash: [2, 2], alpha: 0.8 });
    }
    this.#curve(points(options.key), { stroke: colour, width: rows.length > 400 ? 1 : 1.5 });
    if (cursor !== null) surface.box(Math.round(x(cursor)), TOP, 1, bottom - TOP, colours.ink, 0.7);
  }

  #axes(axis, x, y, right, bottom) {
    const { surface, options, span } = this;
    for (const tick of axis.ticks) {
      surface.box(LEFT, Math.round(y(tick)), right - LEFT, 1, colours.grid);
      surface.text(compact(tick), LEFT - 6, y(tick), { align: "right" });
    }
    const step = Math.max(1, roundStep((span[1] - span[0]) / ((right - LEFT) / 55)));
    for (const tick of multiples(...span, step)) {
      surface.box(Math.round(x(tick)), TOP, 1, bottom - TOP, colours.grid);
      if (options.last) surface.text(count(tick), x(tick), bottom + 11, { align: "center" });
    }
    surface.box(LEFT, Math.round(bottom), right - LEFT, 1, colours.line);
    surface.text(options.unit, 16, (TOP + bottom) / 2, { align: "center", upright: false });
    if (options.last) surface.text("scan", (LEFT + right) / 2, bottom + 25, { align: "center" });
  }

  #faults(spans, x, right, bottom) {
    const { surface } = this;
    for (const { start, end, ids } of spans) {
      const [from, to] = [Math.max(LEFT, x(start - 0.5)), Math.min(right, x(end + 0.5))];
      if (to <= from) continue;
      surface.box(from, TOP, Math.max(1, to - from), bottom - TOP, colours.down, 0.12);
      if (!this.options.first || to - from < 34) continue;
      const label = shorten(ids.join(", "), Math.floor((to - from - 4) / 6));
      surface.text(label, from + 4, TOP + 8, { colour: colours.down });
    }
  }

  /** The pen lifts where there is no value. */
  #curve(points, style) {
    const trace = (pen) =>
      points.forEach((point, n) => point && (points[n - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
    this.surface.shape(trace, style);
  }
}
