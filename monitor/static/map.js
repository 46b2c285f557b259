// The map panel: where everything is on screen, and what the pointer does there.

import { area, missed, unscored } from "./area.js";
import { Camera } from "./camera.js";
import { $, setOptions, setText, tip } from "./dom.js";
import { count, course, latitude, longitude, metres, number, percent, roundStep } from "./format.js";
import { showLegend } from "./legend.js";
import { cutsOn, describeHealth, toggleCut } from "./links.js";
import { airports } from "./map_earth.js";
import { paintGround } from "./map_ground.js";
import { paintBeams, paintDetections, paintLinks, paintRadars } from "./map_network.js";
import { ellipseAxes, paintNames, paintPaths, paintTraffic } from "./map_traffic.js";
import { unproject } from "./projection.js";
import { isReplay, isSearch, onDraw, pick, toggle, view } from "./store.js";
import { Surface } from "./surface.js";
import { colours } from "./theme.js";

const ELLIPSE_PX = 16; // the typical half-length that magnification aims at
const LEADER_PX = 18; // likewise
const ARC_STEPS = 24;
const REACH_PX = 12;

let camera;
const sizes = { magnification: 1, leader_s: 10 };
let routes; // in metres
let arcs = []; // the same on screen, with this scan's links

/** A straight line or, where that would pass through another radar, a bow. */
function route([ax, ay], [bx, by], radars) {
  const [dx, dy] = [bx - ax, by - ay];
  const blocked = radars.some(({ position: [x, y] }) => {
    const along = ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy);
    const across = ((x - ax) * dy - (y - ay) * dx) / (dx * dx + dy * dy);
    return along > 0.01 && along < 0.99 && Math.abs(across) < 0.05;
  });
  const [steps, bend] = blocked ? [ARC_STEPS, 0.9 * Math.sign(dx || dy)] : [2, 0];
  return Array.from({ length: steps + 1 }, (_, n) => {
    const along = n / steps;
    const out = along * (1 - along) * bend;
    return [ax + along * dx + out * dy, ay + along * dy - out * dx];
  });
}

/** One for each linked pair, with the places of its two directions among the links. */
function findRoutes({ radars, links }) {
  const positions = new Map(radars.map(({ id, position }) => [id, position]));
  const places = new Map(links.map(({ from, to }, n) => [`${from}\n${to}`, n]));
  return links.flatMap(({ from, to }, forth) => {
    const back = places.get(`${to}\n${from}`);
    if (!(forth < back)) return [];
    return { forth, back, points: route(positions.get(from), positions.get(to), radars) };
  });
}

function placeArcs({ links }) {
  return routes.map(({ forth, back, points }) => ({
    forth: links[forth],
    back: links[back],
    points: points.map((point) => camera.toScreen(point)),
  }));
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
const farOff = (ideal, now) =>
  ideal > 0 && ideal < Infinity && (ideal > 1.8 * now || ideal < now / 3);

/** Changed only when far off, so that ellipses that grow under a fault are seen to grow. */
function chooseSizes({ targets }) {
  const tracks = targets.flatMap(({ track }) => track ?? []);
  const room = Math.sqrt((camera.surface.width * camera.surface.height) / targets.length);
  const axis = median(tracks.map(({ covariance }) => ellipseAxes(covariance)[0]));
  const ideal = Math.min(ELLIPSE_PX, room / 11) / (axis * camera.scale);
  if (farOff(ideal, sizes.magnification)) sizes.magnification = Math.max(1, roundStep(ideal / 1.4));
  const speed = median(targets.map(({ velocity }) => Math.hypot(...velocity)));
  const time = Math.min(LEADER_PX, room / 6) / (speed * camera.scale);
  if (farOff(time, sizes.leader_s)) sizes.leader_s = roundStep(time / 1.2);
}

function describeSizes() {
  const { magnification, leader_s } = sizes;
  const size = magnification > 1 ? `magnified ${count(magnification)}×` : "true size";
  return {
    track: `${isSearch() ? "confirmed " : ""}track, ${leader_s} s ahead`,
    ellipse: `95% ellipse, ${size}`,
    beyond: unscored(),
  };
}

function describeTrack({ radar, name, velocity, sigma, error, existence }) {
  const size = `σ ${metres(sigma)}${error === null ? "" : `, error ${metres(error)}`}`;
  const named = name && `track ${name}, ${percent(existence)} sure to be real`;
  return [`as ${radar} has it`, named, course(velocity), size].filter(Boolean).join("\n");
}

function describePlace(position) {
  const { origin } = view.state;
  if (!origin) return position.map((part) => `${(part / 1000).toFixed(2)} km`).join(", ");
  const [lat, lon] = unproject(origin, position);
  return `${latitude(lat, 4)} ${longitude(lon, 4)}`;
}

function distanceToLine([x, y], points) {
  const toSegment = ([bx, by], n) => {
    const [ax, ay] = points[n];
    const [dx, dy] = [bx - ax, by - ay];
    const foot = ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1);
    const along = Math.min(1, Math.max(0, foot));
    return Math.hypot(x - ax - along * dx, y - ay - along * dy);
  };
  return Math.min(...points.slice(1).map(toSegment));
}

function nearest(things, distance, reach) {
  let found = null;
  for (const thing of things) {
    const away = distance(thing);
    if (away < reach) [found, reach] = [thing, away];
  }
  return found;
}

/** What is under the pointer: what to say of it, and what a click does. */
function thingAt({ offsetX, offsetY }) {
  const away = ({ position }) => {
    const [x, y] = camera.toScreen(position);
    return Math.hypot(x - offsetX, y - offsetY);
  };
  const radar = nearest(view.state.radars, away, REACH_PX);
  if (radar) {
    const figure = isSearch() ? `GOSPA ${metres(radar.gospa)}` : `cost ${number(radar.cost)}`;
    const text = `${radar.id}: ${radar.status}\n${radar.selector}, ${figure}`;
    return { text, act: () => toggle("radar", radar.id) };
  }
  const target = nearest(view.state.targets, away, REACH_PX);
  if (target) {
    const { id, track, scored } = target;
    const text = `${id}, ${track ? describeTrack(track) : scored ? missed(target) : unscored()}`;
    return { text, act: () => toggle("target", id) };
  }
  const stray = nearest(view.state.strays, away, REACH_PX);
  if (stray) {
    const kind = stray.interest ? "False" : stray.confirmed ? "Outside the area" : "Tentative";
    return { text: `${kind}, ${describeTrack(stray)}` };
  }
  const beside = ({ points }) => distanceToLine([offsetX, offsetY], points);
  const arc = nearest(arcs, beside, REACH_PX / 2);
  if (!arc) {
    const airport = nearest(airports(camera), ({ lines }) => away({ position: lines[0][0] }), 8);
    return airport && { text: `${airport.code}: ${airport.name}` };
  }
  const pair = [arc.forth, arc.back];
  const lines = pair.map((link) => `${link.from} → ${link.to}: ${describeHealth(link)}`);
  if (isReplay()) return { text: lines.join("\n") };
  lines.push(cutsOn(pair).length ? "Click to restore it" : "Click to cut it");
  return { text: lines.join("\n"), act: () => toggleCut(pair) };
}

/** With `sensing`, also the area and some of what each radar searches, but only scored targets. */
function worthSeeing({ radars, targets }) {
  const about = ({ position: [x, y], max_range }) => {
    const reach = isSearch() ? max_range / 2 : 0;
    return [[x - reach, y - reach], [x + reach, y + reach]];
  };
  const places = targets.filter(({ scored }) => scored).map(({ position }) => position);
  return [...radars.flatMap(about), ...area.corners, ...places];
}

function showChoices({ radars, targets }) {
  const named = (ids) => ids.map((id) => [id, id]);
  const ids = new Set([...targets.map(({ id }) => id), view.target].filter(Boolean));
  const network = ["", "surest radar"];
  setOptions($("pick-radar"), [network, ...named(radars.map(({ id }) => id))], view.radar ?? "");
  setOptions($("pick-target"), [["", "none"], ...named([...ids])], view.target ?? "");
}

export function startMap() {
  const canvas = $("map");
  const surface = new Surface(canvas);
  routes = findRoutes(view.state);
  camera = new Camera(surface, (event) => {
    const thing = thingAt(event);
    tip(event, null);
    if (thing?.act) thing.act();
    else if (thing) tip(event, thing.text); // a finger cannot hover
    else if (view.radar || view.target) pick({ radar: null, target: null });
  });
  canvas.addEventListener("pointermove", (event) => {
    const thing = event.buttons ? null : thingAt(event);
    canvas.style.cursor = thing?.act ? "pointer" : "";
    tip(event, thing?.text);
    setText($("where"), describePlace(camera.toWorld([event.offsetX, event.offsetY])));
  });
  canvas.addEventListener("pointerleave", (event) => {
    tip(event, null);
    setText($("where"), "");
  });
  $("zoom-in").onclick = () => camera.zoom(1.6);
  $("zoom-out").onclick = () => camera.zoom(1 / 1.6);
  $("fit").onclick = () => camera.fit();
  $("pick-radar").onchange = ({ target }) => pick({ radar: target.value || null });
  $("pick-target").onchange = ({ target }) => pick({ target: target.value || null });
  onDraw((state) => {
    showChoices(state);
    if (!surface.begin(colours.ground)) return;
    const bows = routes.map(({ points }) => points[points.length >> 1]);
    camera.follow([...worthSeeing(state), ...bows]);
    chooseSizes(state);
    showLegend(describeSizes());
    arcs = placeArcs(state);
    for (const paint of [paintGround, paintPaths, paintBeams]) paint(surface, camera);
    paintLinks(surface, arcs);
    paintDetections(surface, camera);
    paintTraffic(surface, camera, sizes);
    for (const paint of [paintRadars, paintNames]) paint(surface, camera);
  });
}
