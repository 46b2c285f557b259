// What lies under the traffic: the geography, the area, coverage, range rings, the grid and the scale.

import { area } from "./area.js";
import { count, multiples, roundStep } from "./format.js";
import { ground } from "./geography.js";
import { paintGraticule, paintLand, paintPlaces } from "./map_earth.js";
import { isLarge, view } from "./store.js";
import { STYLES, circle } from "./symbols.js";
import { colours, radarColour } from "./theme.js";

const LARGEST_CIRCLE_PX = 2e4; // dashes on a huge one would stall the page

const gridStep = (camera) => roundStep(70 / camera.scale);
const length = (metres) => (metres >= 1000 ? `${count(metres / 1000)} km` : `${metres} m`);

/** It changes only with the view, so it is painted once and then copied. */
export function paintGround(surface, camera) {
  const key = [camera.centre, camera.scale, colours.ground, view.radar, ground.revision, area.corners];
  surface.kept(JSON.stringify(key), () => {
    paintLand(surface, camera);
    if (!paintGraticule(surface, camera)) paintGrid(surface, camera);
    paintPlaces(surface, camera);
    paintArea(surface, camera);
    paintCoverage(surface, camera);
    paintScale(surface, camera);
  });
}

function paintArea(surface, camera) {
  const rings = area.rings.map((ring) => ring.map((point) => camera.toScreen(point)));
  surface.lines(rings, STYLES.area());
}

function paintCoverage(surface, camera) {
  view.state.radars.forEach((radar, n) => {
    if (view.radar ? radar.id !== view.radar : isLarge()) return;
    const [at, radius] = [camera.toScreen(radar.position), radar.max_range * camera.scale];
    if (radius && radius < LARGEST_CIRCLE_PX) {
      const fill = view.radar ? { fill: radarColour(n), fillAlpha: 0.05 } : {};
      const style = { ...STYLES.coverage(radarColour(n)), ...fill };
      surface.shape((pen) => circle(pen, at, radius), style);
    }
    if (view.radar) paintRings(surface, camera, radar, radarColour(n));
  });
}

function paintRings(surface, camera, { position, max_range }, colour) {
  const [x, y] = camera.toScreen(position);
  const [step, reach] = [roundStep(45 / camera.scale), Math.hypot(surface.width, surface.height)];
  const away = Math.hypot(x - surface.width / 2, y - surface.height / 2);
  const [near, far] = [-1, 1].map((side) => (away + (side * reach) / 2) / camera.scale);
  // The labels go towards the middle of the map, where there is sure to be room.
  const angle = away > 60 ? Math.atan2(surface.height / 2 - y, surface.width / 2 - x) : -1;
  for (const range of multiples(Math.max(near, step), Math.min(far, max_range ?? far), step)) {
    const radius = range * camera.scale;
    if (radius > LARGEST_CIRCLE_PX) break;
    surface.shape((pen) => circle(pen, [x, y], radius), STYLES.ring(colour));
    const at = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    surface.text(length(range), ...at, { colour, align: "center", halo: colours.ground });
  }
}

function gridLines({ width, height }, camera) {
  const [[west, north], [east, south]] = [camera.toWorld([0, 0]), camera.toWorld([width, height])];
  const step = gridStep(camera);
  return [
    multiples(west, east, step).map((x) => [x, camera.toScreen([x, 0])[0]]),
    multiples(south, north, step).map((y) => [y, camera.toScreen([0, y])[1]]),
  ];
}

function paintGrid(surface, camera) {
  const { width, height } = surface;
  const [unit, size] = gridStep(camera) >= 100 ? ["km", 1000] : ["m", 1];
  const label = (value) => `${+(value / size).toPrecision(9)}`.replace("-", "−");
  const halo = colours.ground;
  const [columns, rows] = gridLines(surface, camera);
  for (const [, x] of columns) surface.box(Math.round(x), 0, 1, height, colours.line, 0.5);
  for (const [, y] of rows) surface.box(0, Math.round(y), width, 1, colours.line, 0.5);
  for (const [value, x] of columns.filter(([, x]) => x > 30 && x < width - 85)) {
    surface.text(label(value), x, height - 10, { align: "center", halo });
  }
  for (const [value, y] of rows.filter(([, y]) => y > 30 && y < height - 24)) {
    surface.text(label(value), 8, y, { halo });
  }
  surface.text(`north (${unit})`, 8, 12, { halo });
  surface.text(`east (${unit})`, width - 10, height - 10, { align: "right", halo });
}

function paintScale(surface, camera) {
  const [right, y, step] = [surface.width - 12, surface.height - 28, gridStep(camera)];
  const left = right - step * camera.scale;
  surface.line([[left, y - 4], [left, y], [right, y], [right, y - 4]], { stroke: colours.ink });
  const style = { align: "center", colour: colours.ink };
  surface.text(length(step), (left + right) / 2, y - 9, style);
}
