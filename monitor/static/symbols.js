// The map's symbols. The legend is drawn by the same code, so the two cannot disagree.

import { colours } from "./theme.js";

export const TURN = 2 * Math.PI;

export function circle(pen, [x, y], radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, TURN);
}

export function polygon(pen, [x, y], corners) {
  corners.forEach(([dx, dy], n) => pen[n ? "lineTo" : "moveTo"](x + dx, y + dy));
  pen.closePath();
}

function strokes(pen, [x, y], arms) {
  for (const [dx, dy] of arms) {
    pen.moveTo(x - dx, y - dy);
    pen.lineTo(x + dx, y + dy);
  }
}

const square = (pen, [x, y], half) => pen.rect(x - half, y - half, 2 * half, 2 * half);
const cross = (pen, at, arm) => strokes(pen, at, [[arm, arm], [arm, -arm]]);
const plus = (pen, at, arm) => strokes(pen, at, [[arm, 0], [0, arm]]);
const diamond = (pen, at, r) => polygon(pen, at, [[0, -r], [r, 0], [0, r], [-r, 0]]);
const triangle = (pen, at, r) => polygon(pen, at, [[0, -r - 1], [r, r - 2], [-r, r - 2]]);

function crossedSquare(pen, at, half) {
  square(pen, at, half);
  cross(pen, at, half);
}

function airport(pen, at, radius) {
  circle(pen, at, radius);
  strokes(pen, at, [[1.5 * radius, -radius]]);
}

// Each has its outline, its size, and its style given a colour.
const SYMBOLS = {
  truth: [circle, 2, () => ({ fill: colours.ink })],
  beyond: [circle, 2, () => ({ stroke: colours.muted })],
  missed: [circle, 7, () => ({ stroke: colours.down, width: 2 })],
  track: [square, 4.5, (stroke = colours.track) => ({ stroke, width: 1.5 })],
  tentative: [diamond, 4.5, () => ({ stroke: colours.track })],
  false: [crossedSquare, 4.5, () => ({ stroke: colours.down, width: 1.5 })],
  detection: [plus, 3.5, (stroke = colours["radar-0"]) => ({ stroke, width: 1.5 })],
  radar: [triangle, 8, (fill = colours["radar-0"]) => ({ fill, stroke: colours.ground })],
  dead: [triangle, 8, () => ({ fill: colours.ground, stroke: colours.down, width: 2 })],
  airport: [airport, 2.5, () => ({ stroke: colours.place })],
  own: [circle, 3, () => ({ fill: colours.own })],
  severed: [cross, 4.5, () => ({ stroke: colours.down, width: 2.5 })],
};

/** All in one path, which is what keeps hundreds of them cheap. */
export function stamp(surface, name, points, { colour, scale = 1, ...more } = {}) {
  if (!points.length) return;
  const [outline, size, style] = SYMBOLS[name];
  const trace = (pen) => points.forEach((point) => outline(pen, point, size * scale));
  surface.shape(trace, { ...style(colour), ...more });
}

const DASHES = { good: [], late: [2, 3], lossy: [7, 4], down: [3, 6] };

export const STYLES = {
  path: () => ({ stroke: colours.muted, alpha: 0.45 }),
  leader: (stroke = colours.track) => ({ stroke, width: 1.25 }),
  ellipse: (stroke = colours.track) => ({ stroke, alpha: 0.38 }),
  beam: (fill = colours["radar-0"]) => ({ fill, fillAlpha: 0.36 }),
  search: (fill = colours["radar-0"]) => ({ fill, fillAlpha: 0.2 }),
  look: (fill = colours["radar-0"]) => ({ fill, fillAlpha: 0.35, stroke: fill, alpha: 0.6 }),
  area: () => ({ stroke: colours.accent, width: 2, fill: colours.accent, fillAlpha: 0.05 }),
  coverage: (stroke = colours["radar-0"]) => ({ stroke, alpha: 0.5, dash: [4, 4] }),
  ring: (stroke = colours["radar-0"]) => ({ stroke, alpha: 0.35 }),
  land: () => ({ fill: colours.ground, stroke: colours.coast }),
  water: () => ({ fill: colours.water, stroke: colours.coast }),
  border: () => ({ stroke: colours.place, dash: [5, 2, 1, 2] }),
  own: () => ({ stroke: colours.own, width: 1.5 }),
  link: (state) => ({ stroke: colours[state], dash: DASHES[state], width: 2, alpha: 0.9 }),
};
