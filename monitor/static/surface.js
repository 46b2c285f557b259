// A canvas that follows its box, stays sharp, and is drawn on in CSS pixels.

import { redraw } from "./store.js";
import { colours } from "./theme.js";

export class Surface {
  width = 0;
  height = 0;
  #labels = []; // where they are, in this drawing

  constructor(canvas, leastSize = 40) {
    this.canvas = canvas;
    this.leastSize = leastSize;
    this.pen = canvas.getContext("2d", { alpha: false });
    new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width;
      this.height = contentRect.height;
      redraw();
    }).observe(canvas);
  }

  /** Wipes it. False while it has no size to speak of. */
  begin(background) {
    const { canvas, pen } = this;
    if (Math.min(this.width / 2, this.height) < this.leastSize) return false;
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

  box(x, y, width, height, colour, alpha = 1) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: alpha });
    this.pen.fillRect(x, y, width, height);
  }

  /** `trace(pen)` makes a path, which is filled, stroked, or both. */
  shape(trace, { fill, fillAlpha = 1, stroke, alpha = 1, width = 1, dash = [] }) {
    const { pen } = this;
    pen.beginPath();
    trace(pen);
    if (fill) Object.assign(pen, { fillStyle: fill, globalAlpha: fillAlpha }).fill();
    if (!stroke) return;
    pen.setLineDash(dash);
    Object.assign(pen, { strokeStyle: stroke, globalAlpha: alpha, lineWidth: width }).stroke();
  }

  line(points, style) {
    this.lines([points], style);
  }

  lines(lines, style) {
    const trace = (pen, points) => points.forEach(([x, y], n) => pen[n ? "lineTo" : "moveTo"](x, y));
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

  /** Text that is left out if it would be cut off, or cover an earlier label. */
  label(text, x, y, style = {}) {
    const width = this.widthOf(text) * (style.bold ? 1.2 : 1);
    const left = x - width * ({ center: 0.5, right: 1 }[style.align] ?? 0);
    const covers = ([a, b, row]) => left < b + 3 && left + width + 3 > a && Math.abs(y - row) < 12;
    const inside = left >= 0 && left + width <= this.width && y >= 5 && y <= this.height - 5;
    if (!inside || this.#labels.some(covers)) return;
    this.#labels.push([left, left + width, y]);
    this.text(text, x, y, style);
  }

  widthOf(text) {
    return this.pen.measureText(text).width;
  }
}
