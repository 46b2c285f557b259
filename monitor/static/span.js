// The stretch of the run that the charts show, and the figures of merit over it.

import { get } from "./api.js";
import { $, setOptions } from "./dom.js";
import { MAX_POINTS, isReplay, onDraw, redraw, view } from "./store.js";

const LEAST_SCANS = 40;
const REFRESH_MS = 10_000;

let whole = null; // the thinned history, and whose it is
let askedAt = -Infinity;
let askedOf;

const isWhole = () => !isReplay() && $("window").value === "whole";

/** Its first and last scan. */
export function axisSpan() {
  const { scan, recording } = view.state;
  if (isReplay()) return [recording.scans[0], Math.max(recording.scans[1], recording.scans[0] + 1)];
  const wanted = isWhole() ? 0 : scan - Number($("window").value) + 1;
  const first = Math.max(shownHistory()?.scan[0] ?? 1, wanted);
  return [first, Math.max(scan, first + LEAST_SCANS)];
}

/** For the whole run: the thinned history, and what the stream has brought since. */
export function shownHistory() {
  const recent = view.history;
  if (!isWhole() || !recent || whole?.radar !== view.radar) return recent;
  const { history } = whole;
  const newer = recent.scan.findLastIndex((scan) => scan <= history.scan.at(-1)) + 1;
  const joined = (key) => [key, history[key].concat(recent[key].slice(newer))];
  const ended = history.faults.filter(({ end }) => end && end < recent.scan[0]);
  const faults = new Map([...ended, ...recent.faults].map((fault) => [fault.id, fault]));
  return { ...Object.fromEntries(Object.keys(history).map(joined)), faults: [...faults.values()] };
}

/** Widens the charts until they reach back to that scan. */
export function reach(scan) {
  if (isReplay() || scan >= axisSpan()[0]) return;
  $("window").value = view.state.scan - scan < MAX_POINTS ? `${MAX_POINTS}` : "whole";
  redraw();
}

async function refresh() {
  const { radar } = view;
  const isDue = askedOf !== radar || performance.now() > askedAt + REFRESH_MS;
  if (!isWhole() || !isDue) return;
  [askedOf, askedAt] = [radar, performance.now()];
  // The stream reports a failure.
  const history = await get("history", { radar, whole: true }).catch(() => null);
  if (history) whole = { radar, history };
  redraw();
}

export function startSpan() {
  const lasting = (scans) => {
    const time = scans * view.state.scan_period;
    const [size, unit] = time >= 7200 ? [3600, "h"] : time >= 60 ? [60, "min"] : [1, "s"];
    return [`${scans}`, `Last ${+(time / size).toPrecision(2)} ${unit}`];
  };
  setOptions($("window"), [lasting(240), lasting(MAX_POINTS), ["whole", "Whole run"]]);
  $("window").onchange = redraw;
  onDraw(refresh);
}
