// The map's legend: a small picture of everything that the map may draw.

import { area } from "./area.js";
import { $, element, setText } from "./dom.js";
import { ground, usersShapes } from "./geography.js";
import { isSearch, view } from "./store.js";
import { Surface } from "./surface.js";
import { STYLES, TURN, circle, stamp } from "./symbols.js";
import { colours } from "./theme.js";

const MIDDLE = [10, 8];
const ACROSS = [[0, 8], [20, 8]];

const symbol = (name, scale) => (surface) => stamp(surface, name, [MIDDLE], { scale });
const line = (style) => (surface) => surface.line(ACROSS, style());
const wedge = (style) => (surface) => surface.line([[0, 8], [20, 3], [20, 13]], style());
const ring = (style) => (surface) => surface.shape((pen) => circle(pen, MIDDLE, 6.5), style());
const both = (...parts) => (surface) => parts.forEach((paint) => paint(surface));
const link = (state) => line(() => STYLES.link(state));

function path(surface) {
  surface.line([[0, 8], [16, 8]], STYLES.path());
  stamp(surface, "truth", [[16, 8]]);
}

function track(surface) {
  surface.line([[6, 8], [20, 8]], STYLES.leader());
  stamp(surface, "track", [[6, 8]]);
}

function ellipse(surface) {
  surface.shape((pen) => pen.ellipse(...MIDDLE, 9, 5, 0, 0, TURN), STYLES.ellipse());
}

function look(surface) {
  surface.line([[0, 8], [13, 8]], STYLES.look());
  surface.shape((pen) => pen.rect(13, 3, 6, 10), STYLES.look());
}

const water = (surface) => surface.shape((pen) => pen.rect(1.5, 3.5, 17, 9), STYLES.water());
const hasCoverage = () => view.state.radars.some(({ max_range }) => max_range);
const has = (kind) => () => ground.shapes.some((shape) => shape.kind === kind);

// A picture, its words, and when it applies.
const KEYS = {
  truth: [path, "true position"],
  track: [track, "track"],
  ellipse: [ellipse, "95% ellipse"],
  tentative: [symbol("tentative"), "tentative track", isSearch],
  false: [symbol("false"), "false track", isSearch],
  missed: [both(symbol("truth"), symbol("missed", 0.9)), "missed target", isSearch],
  beyond: [symbol("beyond"), "out of range", isSearch],
  detection: [symbol("detection"), "detection", isSearch],
  search: [wedge(STYLES.search), "search look", isSearch],
  look: [look, "track look", isSearch],
  beam: [wedge(STYLES.beam), "beam", () => !isSearch()],
  radar: [symbol("radar", 0.75), "radar"],
  dead: [symbol("dead", 0.7), "radar down"],
  area: [ring(STYLES.area), "scored area", () => area.rings.length],
  coverage: [ring(STYLES.coverage), "coverage", hasCoverage],
  ring: [ring(STYLES.ring), "range ring", () => view.radar],
  good: [link("good"), "link"],
  late: [link("late"), "late"],
  lossy: [link("lossy"), "lossy"],
  down: [both(link("down"), symbol("severed", 0.8)), "down"],
  airport: [symbol("airport"), "airport", has("airport")],
  water: [water, "water", has("land")],
  border: [line(STYLES.border), "border", has("border")],
  own: [both(line(STYLES.own), symbol("own")), "your GeoJSON", () => usersShapes().length],
};

const items = new Map();
let painted = "";

/** `words` replace those of the keys whose meaning follows the zoom or the scenario. */
export function showLegend(words) {
  for (const [name, [, text, applies = () => true]] of Object.entries(KEYS)) {
    if (!items.has(name)) {
      const item = element("li", {}, element("canvas"), element("span"));
      $("legend").append(item);
      items.set(name, { item, surface: new Surface(item.firstChild, 1) });
    }
    const { item } = items.get(name);
    if (item.hidden !== !applies()) item.hidden = !applies();
    setText(item.lastChild, words[name] ?? text);
  }
  const widths = [...items.values()].map(({ surface }) => surface.width);
  const wanted = [colours.panel, devicePixelRatio, widths].join();
  if (wanted === painted) return;
  painted = wanted;
  for (const [name, { surface }] of items) if (surface.begin(colours.panel)) KEYS[name][0](surface);
}
