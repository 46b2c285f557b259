// A canvas that follows its box, stays sharp, and is drawn on in CSS pixels.

import { redraw } from "./store.js";
import { colours } from "./theme.js";

export class Surface {
  width = 0;
  height = 0;
  #labels = []; // where they are, in this drawing
  #inView = false;
  #drawn = null; // the size and ground of the last drawing
  #copy = null;
  #copyKey = null;

  constructor(canvas, leastSize = 40) {
    this.canvas = canvas;
    this.leastSize = leastSize;
    this.pen = canvas.getContext("2d", { alpha: false });
    new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width;
      this.height = contentRect.height;
      redraw();
    }).observe(canvas);
    new IntersectionObserver((changes) => {
      this.#inView = changes.at(-1).isIntersecting;
      redraw();
    }).observe(canvas);
  }

  /** Wipes it. False while it has no size to speak of, or is out of sight and not blank. */
  begin(background) {
    const { canvas, pen } = this;
    if (Math.min(this.width / 2, this.height) < this.leastSize) return false;
    const drawn = [this.width, this.height, background].join();
    if (!this.#inView && drawn === this.#drawn) return false;
    this.#drawn = drawn;
    const [width, height] = [this.width, this.height].map((n) => Math.round(n * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    pen.setTransform(width / this.width, 0, 0, height / this.height, 0, 0);
    pen.font = `11px ${colours.font}`;
    pen.textBaseline = "middle";
    pen.lineJoin = "round";
    this.#labels = [];
    this.box(0, 0, this.width, this.height, background);
    return true;
  }

  /** Paints, or else puts back what it painted under this key before. It covers everything. */
  kept(key, paint) {
    const { canvas, pen, width, height } = this;
    const whole = `${key} ${canvas.width} ${canvas.height}`;
    if (whole === this.#copyKey) {
      Object.assign(pen, { globalAlpha: 1 }).drawImage(this.#copy, 0, 0, width, height);
      return;
    }
    paint();
    this.#copy ??= document.createElement("canvas");
    Object.assign(this.#copy, { width: canvas.width, height: canvas.height });
    this.#copy.getContext("2d", { alpha: false }).drawImage(canvas, 0, 0);
    [this.#copyKey, this.#labels] = [whole, []];
  }

  /** Paints only inside the path that `trace(pen)` makes. */
  within(trace, paint) {
    this.pen.save();
    this.shape(trace, {});
    this.pen.clip();
    paint();
    this.pen.restore();
  }

  box(x, y, width, height, colour, alpha = 1) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: alpha });
    this.pen.fillRect(x, y, width, height);
  }

  /** `trace(pen)` makes a path, which is filled, stroked, or both. */
  shape(trace, { fill, fillAlpha = 1, rule, stroke, alpha = 1, width = 1, dash = [] }) {
    const { pen } = this;
    pen.beginPath();
    trace(pen);
    if (fill) Object.assign(pen, { fillStyle: fill, globalAlpha: fillAlpha }).fill(rule);
    if (!stroke) return;
    pen.setLineDash(dash);
    Object.assign(pen, { strokeStyle: stroke, globalAlpha: alpha, lineWidth: width }).stroke();
  }

  line(points, style) {
    this.lines([points], style);
  }

  lines(lines, style) {
    const trace = (pen, points) =>
      points.forEach(([x, y], n) => pen[n ? "lineTo" : "moveTo"](x, y));
    this.shape((pen) => lines.forEach((points) => trace(pen, points)), style);
  }

  text(text, x, y, { colour = colours.muted, align = "left", bold, halo, upright = true } = {}) {
    const { pen } = this;
    pen.save();
    pen.translate(x, y);
    if (!upright) pen.rotate(-Math.PI / 2);
    if (bold) pen.font = `600 12px ${colours.font}`;
    Object.assign(pen, { fillStyle: colour, textAlign: align, globalAlpha: 1 });
    if (halo) {
      pen.setLineDash([]);
      Object.assign(pen, { strokeStyle: halo, lineWidth: 3 }).strokeText(text, 0, 0);
    }
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  /** Text that is left out if it would be cut off, or cover an earlier label. Says if it fits. */
  label(text, x, y, style = {}) {
    const width = this.widthOf(text) * (style.bold ? 1.2 : 1);
    const left = x - width * ({ center: 0.5, right: 1 }[style.align] ?? 0);
    const covers = ([a, b, row]) => left < b + 3 && left + width + 3 > a && Math.abs(y - row) < 12;
    const inside = left >= 0 && left + width <= this.width && y >= 5 && y <= this.height - 5;
    if (!inside || this.#labels.some(covers)) return false;
    this.#labels.push([left, left + width, y]);
    this.text(text, x, y, style);
    return true;
  }

  /** Keeps labels off the symbols at these points. */
  reserve(points) {
    this.#labels.push(...points.map(([x, y]) => [x - 3, x + 3, y]));
  }

  widthOf(text) {
    return this.pen.measureText(text).width;
  }
}
