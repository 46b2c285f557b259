// One chart of a figure of merit against the scan.

import { compact, count, multiples, roundStep, shorten } from "./format.js";
import { Surface } from "./surface.js";
import { colours } from "./theme.js";

const [LEFT, RIGHT] = [62, 14];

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

/** Runs of scans with the same number of faults in force, and the faults that begin each. */
function faultRuns(faults, first, last) {
  const spans = faults
    .map(({ id, start, end }) => ({
      id,
      from: Math.max(start, first),
      to: Math.min(end ?? last, last) + 1,
    }))
    .filter(({ from, to }) => from < to);
  const edges = [...new Set(spans.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
  return edges.slice(0, -1).map((edge, n) => ({
    from: edge,
    to: edges[n + 1],
    depth: spans.filter(({ from, to }) => from <= edge && edge < to).length,
    begun: spans.filter(({ from }) => from === edge).map(({ id }) => id),
  }));
}

export class Chart {
  /** `options`: `key` of its column, `unit`, and whether it is `log`, `first` or `last`. */
  constructor(canvas, options) {
    this.surface = new Surface(canvas);
    this.options = options;
    this.top = options.first ? 16 : 8;
  }

  scanAt(x) {
    const share = (x - LEFT) / (this.surface.width - LEFT - RIGHT);
    return Math.round(this.span[0] + share * (this.span[1] - this.span[0]));
  }

  /** `span` is the first and last scan of the axis, and `cursor` a scan to mark or null. */
  draw(history, span, colour, cursor) {
    const { surface, options, top } = this;
    this.span = span;
    if (!surface.begin(colours.panel)) return;
    const [right, bottom] = [surface.width - RIGHT, surface.height - (options.last ? 34 : 8)];
    const rows = history.scan.flatMap((scan, n) => (scan >= span[0] ? [n] : []));
    const keys = [options.key, options.beside, ...(options.band ?? [])].filter(Boolean);
    const values = keys.flatMap((key) => rows.map((n) => history[key][n] ?? 0));
    const makeAxis = options.log ? logAxis : linearAxis;
    const axis = makeAxis(values.some(Boolean) ? values : [1], bottom - top);
    const x = (scan) => LEFT + ((scan - span[0]) / (span[1] - span[0])) * (right - LEFT);
    const y = (value) => bottom - axis.share(value) * (bottom - top);
    const points = (key) =>
      rows.map((n) => (history[key][n] == null ? null : [x(history.scan[n]), y(history[key][n])]));

    this.#axes(axis, x, y, right, bottom);
    this.#faults(faultRuns(history.faults, span[0], history.scan.at(-1) ?? 0), x, right, bottom);
    this.#events(history.events, x, right, bottom);
    if (options.band) {
      const [low, high] = options.band.map((key) => points(key).filter(Boolean));
      for (const side of [low, high]) surface.line(side, { stroke: colours.ok, alpha: 0.5 });
      surface.line([...low, ...high.reverse()], { fill: colours.ok, fillAlpha: 0.09 });
    }
    if (options.beside) {
      this.#curve(points(options.beside), { stroke: colours.yardstick, dash: [2, 2], alpha: 0.8 });
    }
    this.#curve(points(options.key), { stroke: colour, width: rows.length > 400 ? 1 : 1.5 });
    if (cursor !== null) surface.box(Math.round(x(cursor)), top, 1, bottom - top, colours.ink, 0.7);
  }

  #axes(axis, x, y, right, bottom) {
    const { surface, options, span, top } = this;
    for (const tick of axis.ticks) {
      surface.box(LEFT, Math.round(y(tick)), right - LEFT, 1, colours.grid);
      surface.text(compact(tick), LEFT - 6, y(tick), { align: "right" });
    }
    const step = Math.max(1, roundStep((span[1] - span[0]) / ((right - LEFT) / 55)));
    for (const tick of multiples(...span, step)) {
      surface.box(Math.round(x(tick)), top, 1, bottom - top, colours.grid);
      if (options.last) surface.text(count(tick), x(tick), bottom + 11, { align: "center" });
    }
    surface.box(LEFT, Math.round(bottom), right - LEFT, 1, colours.line);
    surface.text(options.unit, 16, (top + bottom) / 2, { align: "center", upright: false });
    if (options.last) surface.text("scan", (LEFT + right) / 2, bottom + 25, { align: "center" });
  }

  /** Deeper where faults overlap. The first chart names them, as far as there is room. */
  #faults(runs, x, right, bottom) {
    const { surface, top } = this;
    const edge = (scan) => Math.round(Math.min(Math.max(x(scan - 0.5), LEFT), right));
    const labels = [];
    for (const { from, to, depth, begun } of runs.filter((run) => run.depth)) {
      const [left, alpha] = [edge(from), 0.04 + 0.03 * Math.min(depth, 4)];
      surface.box(left, top, edge(to) - left, bottom - top, colours.down, alpha);
      if (!begun.length) continue;
      surface.box(left, top, 1, bottom - top, colours.down, 0.4);
      if (left - labels.at(-1)?.left < 60) labels.at(-1).ids.push(...begun);
      else labels.push({ left, ids: begun });
    }
    if (!this.options.first) return;
    labels.forEach(({ left, ids }, n) => {
      const next = labels[n + 1]?.left;
      const text = shorten(ids.join(", "), Math.max(9, Math.floor(((next ?? right) - left) / 6.2)));
      const at = Math.min(left, surface.width - surface.widthOf(text) - 2);
      surface.text(text, at, top - 7, { colour: colours.down });
    });
  }

  /** A dashed line each. The first chart writes their text along it, as far as there is room. */
  #events(events, x, right, bottom) {
    const { surface, top, span } = this;
    let written = -Infinity;
    for (const { scan, text } of events.filter((e) => e.scan >= span[0] && e.scan <= span[1])) {
      const at = Math.round(x(scan));
      surface.line([[at, top], [at, bottom]], { stroke: colours.ink, dash: [4, 3], alpha: 0.5 });
      if (!this.options.first || at - written < 13) continue;
      const fitted = shorten(text, Math.floor((bottom - top) / 6));
      const beside = Math.min(at + 8, right);
      surface.text(fitted, beside, (top + bottom) / 2, { align: "center", upright: false });
      written = at;
    }
  }

  /** The pen lifts where there is no value. */
  #curve(points, style) {
    const trace = (pen) =>
      points.forEach((point, n) => point && pen[points[n - 1] ? "lineTo" : "moveTo"](...point));
    this.surface.shape(trace, style);
  }
}
