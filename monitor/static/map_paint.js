// Paints the map, from the ground up.

import { count, multiples, roundStep, shorten } from "./format.js";
import { health } from "./links.js";
import { PATH_STEP, view } from "./store.js";
import { colourOf, colours, radarColour } from "./theme.js";

const TURN = 2 * Math.PI;
const SIGMAS_95 = Math.sqrt(-2 * Math.log(0.05)); // in two dimensions
const MANY_RADARS = 12; // beyond these, the map holds back so that it stays legible and cheap
const MANY_TARGETS = 60;
const DASHES = { good: [], late: [2, 3], lossy: [7, 4], down: [3, 6] };

/** The half-axes of the 95% ellipse, and the angle of the longer from east. */
export function ellipseAxes([xx, xy, yy]) {
  const [mean, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  const half = (variance) => SIGMAS_95 * Math.sqrt(Math.max(variance, 0));
  return [half(mean + spread), half(mean - spread), Math.atan2(2 * xy, xx - yy) / 2];
}

export function paintMap(surface, camera, arcs, magnification) {
  const { state } = view;
  const step = roundStep(70 / camera.scale);
  paintCoverage(surface, camera, state);
  paintGrid(surface, camera, step);
  paintPaths(surface, camera, state);
  paintBeams(surface, camera, state);
  paintLinks(surface, arcs);
  paintTargets(surface, camera, state, magnification);
  paintRadars(surface, camera, state);
  paintNames(surface, camera, state);
  paintScale(surface, camera, step);
}

const inView = (camera, things) =>
  things.filter(({ position }) => camera.sees(camera.toScreen(position), -40));

const circle = (pen, [x, y], radius) => {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, TURN);
};

const cross = (pen, [x, y], arm) => {
  for (const slope of [1, -1]) {
    pen.moveTo(x - arm, y - slope * arm);
    pen.lineTo(x + arm, y + slope * arm);
  }
};

function paintCoverage(surface, camera, { radars }) {
  radars.forEach((radar, n) => {
    const radius = radar.max_range * camera.scale;
    const shown = view.radar ? radar.id === view.radar : radars.length <= MANY_RADARS;
    if (!shown || !radius || radius > 2e4) return; // dashes on a huge circle would stall the page
    const colour = radarColour(n);
    surface.shape((pen) => circle(pen, camera.toScreen(radar.position), radius), {
      ...{ fill: colour, fillAlpha: view.radar ? 0.07 : 0.022 },
      ...{ stroke: colour, alpha: 0.5, dash: [4, 4] },
    });
  });
}

function gridLines({ width, height }, camera, step) {
  const [[west, north], [east, south]] = [camera.toWorld([0, 0]), camera.toWorld([width, height])];
  return [
    multiples(west, east, step).map((x) => [x, camera.toScreen([x, 0])[0]]),
    multiples(south, north, step).map((y) => [y, camera.toScreen([0, y])[1]]),
  ];
}

function paintGrid(surface, camera, step) {
  const [columns, rows] = gridLines(surface, camera, step);
  for (const [, x] of columns) surface.box(Math.round(x), 0, 1, surface.height, colours.line, 0.5);
  for (const [, y] of rows) surface.box(0, Math.round(y), surface.width, 1, colours.line, 0.5);
}

function paintScale(surface, camera, step) {
  const { width, height } = surface;
  const [unit, size] = step >= 100 ? ["km", 1000] : ["m", 1];
  const label = (value) => `${+(value / size).toPrecision(9)}`.replace("-", "−");
  const halo = colours.ground;
  const [columns, rows] = gridLines(surface, camera, step);
  for (const [value, x] of columns.filter(([, x]) => x > 30 && x < width - 85)) {
    surface.text(label(value), x, height - 10, { align: "center", halo });
  }
  for (const [value, y] of rows.filter(([, y]) => y > 30 && y < height - 24)) {
    surface.text(label(value), 8, y, { halo });
  }
  surface.text(`north (${unit})`, 8, 12, { halo });
  surface.text(`east (${unit})`, width - 10, height - 10, { align: "right", halo });
  const [right, y] = [width - 12, height - 28];
  const left = right - step * camera.scale;
  surface.line([[left, y - 4], [left, y], [right, y], [right, y - 4]], { stroke: colours.ink });
  const length = step >= 1000 ? `${count(step / 1000)} km` : `${step} m`;
  surface.text(length, (left + right) / 2, y - 9, { align: "center", colour: colours.ink, halo });
}

function paintPaths(surface, camera, { targets, scan_period }) {
  const points = targets.length > MANY_TARGETS ? 15 : Infinity;
  for (const { id, position, velocity } of targets) {
    // A leap is a target that has started over, and not a path that it flew.
    const leap = 50 + 5 * PATH_STEP * scan_period * Math.hypot(...velocity);
    const path = [position];
    for (const point of (view.paths.get(id) ?? []).slice(-points).reverse()) {
      if (Math.hypot(point[0] - path.at(-1)[0], point[1] - path.at(-1)[1]) > leap) break;
      path.push(point);
    }
    const style =
      id === view.target ? { stroke: colours.ink } : { stroke: colours.muted, alpha: 0.55 };
    surface.line(path.map((point) => camera.toScreen(point)), style);
  }
}

function paintBeams(surface, camera, { radars, targets }) {
  const places = new Map(targets.map(({ id, position }) => [id, position]));
  const usual = radars.length > MANY_RADARS ? 0.16 : 0.36;
  radars.forEach((radar, n) => {
    const [x, y] = camera.toScreen(radar.position);
    for (const target of radar.beams.filter((id) => places.has(id))) {
      const [tx, ty] = camera.toScreen(places.get(target));
      const half = 4 / (Math.hypot(tx - x, ty - y) || 1);
      const [dx, dy] = [(y - ty) * half, (tx - x) * half];
      const picked = radar.id === view.radar || target === view.target;
      const fillAlpha = picked ? 0.65 : view.radar || view.target ? usual / 3 : usual;
      const wedge = [[x, y], [tx + dx, ty + dy], [tx - dx, ty - dy]];
      surface.line(wedge, { fill: radarColour(n), fillAlpha });
    }
  });
}

/** Each half of a line shows the messages that arrive at its end. */
function paintLinks(surface, arcs) {
  for (const { forth, back, points } of arcs) {
    const middle = points.length >> 1;
    const halves = [[back, points.slice(0, middle + 1).reverse()], [forth, points.slice(middle)]];
    for (const [link, half] of halves) {
      const state = health(link);
      const width = state !== "good" ? 2 : arcs.length > 3 * MANY_RADARS ? 1 : 1.5;
      surface.line(half, { stroke: colours[state], dash: DASHES[state], width, alpha: 0.9 });
    }
    if (halves.some(([link]) => health(link) === "down")) {
      surface.shape((pen) => circle(pen, points[middle], 8), { fill: colours.ground });
      surface.shape((pen) => cross(pen, points[middle], 4.5), { stroke: colours.down, width: 2.5 });
    }
  }
}

function paintTargets(surface, camera, { targets, tracks }, magnification) {
  const shown = inView(camera, targets);
  const crowded = shown.length > MANY_TARGETS;
  const ellipse = ({ position, covariance }, colour, fillAlpha) => {
    const [long, short, angle] = ellipseAxes(covariance);
    const pixels = (length) => Math.min(length * magnification * camera.scale, 5000);
    const [x, y] = camera.toScreen(position);
    const trace = (pen) => pen.ellipse(x, y, pixels(long), pixels(short), -angle, 0, TURN);
    const fill = !crowded && pixels(long) < 150 && colour;
    surface.shape(trace, { fill, fillAlpha, stroke: colour, alpha: crowded ? 0.4 : 0.85 });
    if (!crowded) surface.shape((pen) => cross(pen, [x, y], 2), { stroke: colour });
  };
  const colour = view.radar ? colourOf(view.radar) : colours.ink;
  for (const { track } of shown) ellipse(track, colour, view.radar ? 0.16 : 0.07);
  if (!view.radar && tracks.length <= MANY_RADARS) {
    tracks.forEach((track, n) => ellipse(track, radarColour(n), 0));
  }
  for (const { id, position } of shown) {
    const at = camera.toScreen(position);
    if (crowded) surface.box(at[0] - 1, at[1] - 1, 2, 2, colours.ink);
    else surface.shape((pen) => circle(pen, at, 2.2), { fill: colours.ink });
    if (id !== view.target) continue;
    for (const [dx, dy] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
      const tick = [10, 18].map((out) => [at[0] + out * dx, at[1] + out * dy]);
      surface.line(tick, { stroke: colours.accent, width: 2 });
    }
  }
}

function paintRadars(surface, camera, { radars }) {
  const size = radars.length > MANY_RADARS ? 5.5 : 8;
  radars.forEach((radar, n) => {
    const [x, y] = camera.toScreen(radar.position);
    const corners = [[x, y - size - 1], [x + size, y + size - 2], [x - size, y + size - 2]];
    const outline = [...corners, corners[0]];
    if (radar.id === view.radar) {
      const ring = { fill: colours.ground, stroke: radarColour(n), width: 2 };
      surface.shape((pen) => circle(pen, [x, y], size + 6), ring);
    }
    if (radar.alive) {
      surface.line(outline, { fill: radarColour(n), stroke: colours.ground, width: 1.5 });
    } else {
      surface.line(outline, { fill: colours.ground, stroke: colours.down, width: 2 });
    }
  });
}

/** In order of importance. A name that would cover another is left out. */
function paintNames(surface, camera, { radars, targets }) {
  const taken = [];
  const write = (text, x, y, style) => {
    const width = surface.widthOf(text) * (style.bold ? 1.2 : 1);
    const left = style.align === "center" ? x - width / 2 : x;
    const covers = ([a, b, row]) => left < b + 3 && left + width + 3 > a && Math.abs(y - row) < 12;
    if (!camera.sees([x, y]) || taken.some(covers)) return;
    taken.push([left, left + width, y]);
    surface.text(text, x, y, { halo: colours.ground, ...style });
  };
  const nameTarget = ({ id, position }, style) => {
    const [x, y] = camera.toScreen(position);
    write(shorten(id, 14), x + 10, y - 11, style);
  };
  const picked = targets.find(({ id }) => id === view.target);
  if (picked) nameTarget(picked, { colour: colours.ink, bold: true });
  const few = radars.length <= MANY_RADARS;
  const crowded = inView(camera, radars).length > 2 * MANY_RADARS;
  for (const { id, position, alive, status } of radars) {
    if (crowded && alive && id !== view.radar) continue;
    const [x, y] = camera.toScreen(position);
    const style = { colour: alive ? colours.ink : colours.down, bold: few, align: "center" };
    const note = alive || surface.width < 500 ? "" : ` (${status})`;
    const below = (few ? 19 : 14) + (id === view.radar ? 6 : 0);
    write(shorten(id, 14) + note, x, y + below, style);
  }
  const shown = inView(camera, targets);
  if (shown.length > Math.min(MANY_TARGETS, (surface.width * surface.height) / 7000)) return;
  for (const target of shown) if (target !== picked) nameTarget(target, {});
}
