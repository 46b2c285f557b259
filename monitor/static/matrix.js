// The game's allocation: a row for each radar, a column for each target, and beams in the cells.

import { $, tip } from "./dom.js";
import { plural, roundStep, shorten } from "./format.js";
import { onDraw, toggle, view } from "./store.js";
import { Surface } from "./surface.js";
import { colours, radarColour } from "./theme.js";

const [PAD, BIGGEST_CELL, LINE] = [12, 44, 11];

let grid = null; // where the cells are

/** Beams by the target's id. */
export function beamCounts(radars) {
  const counts = new Map();
  for (const id of radars.flatMap(({ beams }) => beams)) counts.set(id, (counts.get(id) ?? 0) + 1);
  return counts;
}

function layOut(surface, { radars, targets }) {
  const widest = (things) =>
    Math.max(14, ...things.slice(0, 100).map(({ id }) => surface.widthOf(shorten(id, 10))));
  const left = PAD + widest(radars) + 8;
  const width = Math.min((surface.width - left - PAD) / targets.length, 2 * BIGGEST_CELL);
  const upright = widest(targets) + 3 < width;
  const top = upright ? 28 : widest(targets) + 14;
  // The last row holds the sums, and is tall enough to read however many radars there are.
  const room = surface.height - top - PAD;
  const height = Math.min(room / (radars.length + 1), (room - 16) / radars.length, BIGGEST_CELL);
  return { left, top, width, height, upright };
}

const labelEvery = (cell) => (cell >= LINE ? 1 : roundStep((1.5 * LINE) / cell));

function paintLabels(surface, { radars, targets }) {
  const { left, top, width, height, upright } = grid;
  const style = (picked) => ({ colour: picked ? colours.accent : colours.muted });
  radars.forEach(({ id, alive }, row) => {
    if (row % labelEvery(height)) return;
    const own = alive ? style(id === view.radar) : { colour: colours.down };
    surface.text(shorten(id, 10), left - 8, top + (row + 0.5) * height, { ...own, align: "right" });
  });
  targets.forEach(({ id }, column) => {
    if (column % labelEvery(width)) return;
    const how = { ...style(id === view.target), upright, align: upright ? "center" : "left" };
    surface.text(shorten(id, 10), left + (column + 0.5) * width, top - (upright ? 10 : 5), how);
  });
}

function paintCells(surface, { radars, targets }) {
  const { left, top, width, height } = grid;
  const gap = Math.min(width, height) > 16 ? 2 : Math.min(width, height) > 6 ? 1 : 0;
  const columns = new Map(targets.map(({ id }, column) => [id, column]));
  const cell = (row, column, colour, alpha, tall = height) => {
    const [x, y] = [left + column * width, top + row * height];
    surface.box(x, y, Math.max(width - gap, 2), tall - gap, colour, alpha);
  };
  const digit = (beams, row, column, colour, tall = height) => {
    if (width < 12 || tall < 13) return;
    const [x, y] = [left + column * width + (width - gap) / 2, top + row * height + tall / 2];
    surface.text(`${beams}`, x, y, { align: "center", colour, bold: true });
  };
  if (!gap) surface.box(left, top, width * targets.length, height * radars.length, colours.raised);
  radars.forEach((radar, row) => {
    const reaches = ({ position: [x, y] }) =>
      Math.hypot(x - radar.position[0], y - radar.position[1]) <= (radar.max_range ?? Infinity);
    if (gap) targets.forEach((target, n) => reaches(target) && cell(row, n, colours.line, 0.5));
    for (const [id, beams] of beamCounts([radar])) {
      cell(row, columns.get(id), radarColour(row), 1);
      digit(beams, row, columns.get(id), colours.panel);
    }
  });
  const [sums, tall] = [beamCounts(radars), Math.max(height, 16)];
  for (const [id, beams] of sums) {
    cell(radars.length, columns.get(id), colours.ink, Math.min(0.3, 0.07 * beams), tall);
    digit(beams, radars.length, columns.get(id), colours.ink, tall);
  }
  surface.text("all", left - 8, top + radars.length * height + tall / 2, { align: "right" });
}

function paintPicks(surface, { radars, targets }) {
  const { left, top, width, height } = grid;
  const outline = (...box) => surface.shape((pen) => pen.rect(...box), { stroke: colours.ink });
  const row = radars.findIndex(({ id }) => id === view.radar);
  const column = targets.findIndex(({ id }) => id === view.target);
  if (row >= 0) outline(left - 1, top + row * height - 1, width * targets.length, height);
  if (column >= 0) outline(left + column * width - 1, top - 1, width, height * radars.length);
}

function cellAt({ offsetX, offsetY }) {
  if (!grid) return {};
  return {
    radar: view.state.radars[Math.floor((offsetY - grid.top) / grid.height)],
    target: view.state.targets[Math.floor((offsetX - grid.left) / grid.width)],
  };
}

export function startMatrix() {
  const canvas = $("matrix");
  const surface = new Surface(canvas);
  canvas.onpointermove = (event) => {
    const { radar, target } = cellAt(event);
    const beams = target && beamCounts(radar ? [radar] : view.state.radars).get(target.id);
    const text = target && `${plural(beams ?? 0, "beam")} on ${target.id}`;
    canvas.style.cursor = radar || target ? "pointer" : "";
    tip(event, [radar?.id, text].filter(Boolean).join(": "));
  };
  canvas.onpointerleave = (event) => tip(event, null);
  canvas.onclick = (event) => {
    const { radar, target } = cellAt(event);
    if (target) toggle("target", target.id);
    else if (radar) toggle("radar", radar.id);
  };
  onDraw((state) => {
    const looked = `${beamCounts(state.radars).size} of ${plural(state.targets.length, "target")}`;
    canvas.ariaLabel = `Beams by radar and target: ${looked} have one. See the table of targets.`;
    $("matrix-panel").hidden = !state.targets.length;
    if (!state.targets.length || !surface.begin(colours.panel)) return;
    grid = layOut(surface, state);
    for (const paint of [paintCells, paintLabels, paintPicks]) paint(surface, state);
  });
}
