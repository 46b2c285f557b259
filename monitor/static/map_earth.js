// The geography on the map: land and water, the graticule, airports and the user's shapes.

import { latitude, longitude, multiples, roundStep, shorten } from "./format.js";
import { ground, usersShapes } from "./geography.js";
import { project, unproject } from "./projection.js";
import { view } from "./store.js";
import { STYLES, circle, stamp } from "./symbols.js";
import { colours } from "./theme.js";

const WIDEST_GRATICULE_M = 4e6;
const SAMPLES = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((n) => n / 8);
const FIELDS_FROM = 0.008; // pixels in a metre: small airfields only clutter a wider view

const onScreen = (camera, { lines }) => lines.map((line) => line.map((at) => camera.toScreen(at)));

export function paintLand(surface, camera) {
  const outlines = ground.shapes.filter(({ outline }) => outline !== "point");
  if (!outlines.length) return;
  const disc = (pen) => circle(pen, camera.toScreen([0, 0]), ground.reach * camera.scale);
  surface.within(disc, () => {
    surface.box(0, 0, surface.width, surface.height, colours.water);
    for (const shape of outlines) surface.lines(onScreen(camera, shape), STYLES[shape.kind]());
  });
}

/** Where a line reaches `level` on one axis, as a place on the other. NaN if it never does. */
function crossing(points, axis, level) {
  const sides = points.map((point) => point[axis] - level);
  const n = sides.findIndex((side, k) => side * sides[k + 1] <= 0);
  if (n < 0) return NaN;
  const [from, to] = [n, n + 1].map((k) => points[k][1 - axis]);
  return from + ((to - from) * sides[n]) / (sides[n] - sides[n + 1]);
}

/** False where lines of latitude and longitude would not help: about a pole, or from afar. */
export function paintGraticule(surface, camera) {
  const [{ origin }, { width, height }] = [view.state, surface];
  const furthest = Math.hypot(...camera.centre) + width / camera.scale;
  if (!origin || furthest > WIDEST_GRATICULE_M) return false;
  const places = SAMPLES.flatMap((across) =>
    SAMPLES.map((down) => unproject(origin, camera.toWorld([across * width, down * height]))),
  );
  const spans = [0, 1].map((axis) => places.map((place) => place[axis]).sort((a, b) => a - b));
  const [lats, lons] = spans.map((values) => [values[0], values.at(-1)]);
  if (lons[1] - lons[0] > 120) return false;
  const between = ([low, high]) => SAMPLES.map((share) => low + share * (high - low));
  const ticks = ([low, high], pixels) =>
    multiples(low, high, roundStep(((high - low) * 70) / pixels));
  const draw = (line) => {
    const points = line.map((place) => camera.toScreen(project(origin, place)));
    surface.line(points, { stroke: colours.muted, alpha: 0.16 });
    return points;
  };
  for (const lat of ticks(lats, height)) {
    const y = crossing(draw(between(lons).map((lon) => [lat, lon])), 0, 20);
    if (y < height - 24) surface.label(latitude(lat), 6, y);
  }
  for (const lon of ticks(lons, width)) {
    const x = crossing(draw(between(lats).map((lat) => [lat, lon])), 1, height - 10);
    surface.label(longitude(lon), x, height - 10, { align: "center" });
  }
  return true;
}

/** The airports that this zoom shows. */
export function airports(camera) {
  const kinds = camera.scale > FIELDS_FROM ? ["airport", "airfield"] : ["airport"];
  return ground.shapes.filter(({ kind }) => kinds.includes(kind));
}

export function paintPlaces(surface, camera) {
  for (const shape of usersShapes()) {
    const lines = onScreen(camera, shape);
    const area = { fill: colours.own, fillAlpha: 0.08, rule: "evenodd" };
    if (shape.outline === "point") stamp(surface, "own", lines.flat());
    else surface.lines(lines, { ...STYLES.own(), ...(shape.outline === "area" && area) });
    const [x, y] = lines[0]?.[0] ?? [];
    if (shape.name) surface.label(shorten(shape.name, 24), x + 6, y - 8, { colour: colours.own });
  }
  const shown = airports(camera).map((shape) => [shape.code, onScreen(camera, shape)[0][0]]);
  stamp(surface, "airport", shown.map(([, at]) => at));
  surface.reserve(view.state.radars.map(({ position }) => camera.toScreen(position)));
  for (const [code, [x, y]] of shown) surface.label(code, x + 6, y + 1, { colour: colours.place });
}
