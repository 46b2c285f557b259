// Which part of the world the map shows, and the mouse, touch and keys that move it.

import { redraw } from "./store.js";

const MARGIN_PX = 20;
const LEAST_SPAN_M = 1000;
const DRAG_PX = 5;
const KEY_PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export class Camera {
  centre = [0, 0];
  scale = 0; // pixels in a metre
  following = true;

  constructor(surface, onClick) {
    this.surface = surface;
    this.#listenToPointers(surface.canvas, onClick);
    surface.canvas.addEventListener("keydown", (event) => this.#onKey(event));
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(Math.exp(-pixels / 400), [event.offsetX, event.offsetY]);
    };
    surface.canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  toScreen([x, y]) {
    const { width, height } = this.surface;
    const [east, north] = this.centre;
    return [width / 2 + (x - east) * this.scale, height / 2 - (y - north) * this.scale];
  }

  toWorld([x, y]) {
    const { width, height } = this.surface;
    const [east, north] = this.centre;
    return [east + (x - width / 2) / this.scale, north - (y - height / 2) / this.scale];
  }

  sees([x, y], margin = 0) {
    const { width, height } = this.surface;
    return x >= margin && y >= margin && x <= width - margin && y <= height - margin;
  }

  /** Keeps the points in view, moving only when it must: a map that creeps is hard to read. */
  follow(points) {
    if (!this.following) return;
    const { width, height } = this.surface;
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const [[west, east], [south, north]] = [xs, ys].map((v) => [Math.min(...v), Math.max(...v)]);
    const fit = (pixels, span) => (0.92 * (pixels - 2 * MARGIN_PX)) / Math.max(span, LEAST_SPAN_M);
    const scale = Math.min(fit(width, east - west), fit(height, north - south));
    const inView = points.every((point) => this.sees(this.toScreen(point), MARGIN_PX / 2));
    if (inView && this.scale > 0.75 * scale) return;
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = scale;
  }

  fit() {
    Object.assign(this, { following: true, scale: 0 });
    redraw();
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.following = false;
    redraw();
  }

  zoom(factor, about = [this.surface.width / 2, this.surface.height / 2]) {
    if (!this.scale) return;
    const held = this.toWorld(about);
    this.scale = Math.min(Math.max(this.scale * factor, 1e-7), 50);
    const [x, y] = this.toScreen(held);
    this.pan(about[0] - x, about[1] - y);
  }

  #onKey(event) {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in KEY_PANS) this.pan(...KEY_PANS[key].map((sign) => 60 * sign));
    else if (key in KEY_ZOOMS) this.zoom(KEY_ZOOMS[key]);
    else if (key === "0") this.fit();
    else return;
    event.preventDefault();
  }

  #listenToPointers(canvas, onClick) {
    const down = new Map();
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    let dragged = false;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      dragged = down.size > 0;
      down.set(event.pointerId, [event.offsetX, event.offsetY]);
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      const [from, to] = [down.get(event.pointerId), [event.offsetX, event.offsetY]];
      if (!from || (!dragged && distance(from, to) < DRAG_PX)) return;
      const other = [...down.values()].find((point) => point !== from);
      dragged = true;
      down.set(event.pointerId, to);
      if (other) this.zoom((distance(to, other) || 1) / (distance(from, other) || 1), other);
      else this.pan(to[0] - from[0], to[1] - from[1]);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (down.delete(event.pointerId) && !dragged) onClick(event);
    });
    canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
  }
}
