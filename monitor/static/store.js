// What the page knows. Sources write it, and the panels draw it at most once for each repaint.

import { get } from "./api.js";

// As the monitor keeps them.
export const MAX_POINTS = 1200;
const PATH_POINTS = 60;
export const PATH_STEP = 4;

const MANY_RADARS = 12; // beyond these, the page holds back so that it stays legible and cheap
const ECHO_SCANS = 5;

export const view = {
  state: null,
  history: null,
  paths: new Map(),
  echoes: [], // the last scans' detections, newest first, each by radar
  radar: null, // the ids that the user has picked
  target: null,
  link: null, // its `from` and `to`
  events: [], // in order of scan
  hovered: null, // the scan that the pointer is at, on the charts or in the log
  pointedAt: [], // and its events
  connected: true,
  problem: null, // why a scan of a replay could not be read
};

const painters = [];
const pickListeners = [];
let redrawDue = false;
let fetchingPaths = false;

export const onDraw = (paint) => painters.push(paint);
export const onPick = (listen) => pickListeners.push(listen);
export const isReplay = () => view.state.mode === "replay";
export const isSearch = () => view.state.cutoff !== null;
export const isLarge = () => view.state.radars.length > MANY_RADARS;

export function redraw() {
  if (redrawDue) return;
  redrawDue = true;
  requestAnimationFrame(() => {
    redrawDue = false;
    if (view.state) for (const paint of painters) paint(view.state);
  });
}

export function pick(choice) {
  Object.assign(view, choice);
  for (const listen of pickListeners) listen();
  redraw();
}

export const toggle = (kind, id) => pick({ [kind]: view[kind] === id ? null : id });

export function pickLink(link) {
  view.link = link && { from: link.from, to: link.to };
  redraw();
}

export function hover(scan, events = []) {
  Object.assign(view, { hovered: scan, pointedAt: events });
  redraw();
}

export function setState(state) {
  const before = view.state?.scan ?? -Infinity;
  view.state = state;
  if (state.scan !== before && isSearch()) addEchoes(state.scan - before);
  if (state.scan < before || state.scan > before + 2 * PATH_STEP) fetchPaths();
  else if (Math.floor(state.scan / PATH_STEP) > Math.floor(before / PATH_STEP)) extendPaths();
  redraw();
}

/** The news replaces whatever is held from its first scan on. */
export function mergeHistory(news) {
  const held = view.history;
  if (held) {
    const first = held.scan.findIndex((scan) => scan >= news.scan[0]);
    for (const key of Object.keys(news).filter((name) => name !== "faults" && name !== "events")) {
      const kept = first < 0 ? held[key] : held[key].slice(0, first);
      news[key] = kept.concat(news[key]).slice(-MAX_POINTS);
    }
  }
  view.history = news;
  redraw();
}

function addEchoes(scansOn) {
  const found = view.state.radars.map(({ looks }) => looks.flatMap((look) => look.detections));
  const kept = scansOn > 0 && !isLarge() ? Math.max(0, ECHO_SCANS - scansOn) : 0;
  view.echoes = [found, ...view.echoes.slice(0, kept)];
}

function extendPaths() {
  const longer = ({ id, position }) => [...(view.paths.get(id) ?? []), position];
  view.paths = new Map(view.state.targets.map((t) => [t.id, longer(t).slice(-PATH_POINTS)]));
}

async function fetchPaths() {
  if (fetchingPaths) return;
  fetchingPaths = true;
  const scan = isReplay() ? view.state.scan : null;
  const answer = await get("paths", { scan }).catch(() => null); // its source reports the failure
  fetchingPaths = false;
  view.paths = new Map(Object.entries(answer?.paths ?? {}));
  if (answer && isReplay() && scan !== view.state.scan) fetchPaths();
  redraw();
}
