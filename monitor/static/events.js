// The event log. Pointing at an entry shows its time on the charts, and the other way about.

import { get } from "./api.js";
import { $, element } from "./dom.js";
import { clockTime, count } from "./format.js";
import { TONES } from "./marks.js";
import { seek } from "./replay.js";
import { reach } from "./span.js";
import { hover, isReplay, onDraw, redraw, view } from "./store.js";

const LONG_DETAIL = 120;

const rows = new Map(); // by each event's key
let newest = "[]"; // the marks that the log was last fetched for
let fetching = false;

export const eventsNear = (from, to) =>
  view.events.filter(({ scan }) => scan >= from && scan <= to);
export const reveal = ({ key }) => rows.get(key)?.scrollIntoView({ block: "nearest" });

function rowOf(event) {
  const { scan, kind, text, detail } = event;
  const time = element("time", {}, clockTime(scan * view.state.scan_period));
  const onclick = () => (isReplay() ? seek(scan) : reach(scan));
  const title = `Scan ${count(scan)}`;
  const button = element("button", { onclick, title }, time, element("b", {}, text));
  const row = element("li", {}, button);
  row.dataset.tone = TONES[kind];
  if (detail.length > LONG_DETAIL || detail.includes("\n")) {
    const summary = element("summary", {}, "Details");
    row.append(element("details", {}, summary, element("pre", {}, detail)));
  } else if (detail) {
    row.append(element("p", {}, detail));
  }
  row.onpointerenter = button.onfocus = () => hover(scan, [event]);
  row.onpointerleave = button.onblur = () => hover(null);
  return row;
}

/** Rows that are there stay as they are, so what is unfolded stays so. */
function show(events) {
  const seen = new Map();
  view.events = events.toSorted((a, b) => a.scan - b.scan);
  for (const event of view.events) {
    const text = JSON.stringify(event);
    seen.set(text, (seen.get(text) ?? 0) + 1);
    event.key = `${seen.get(text)} ${text}`;
  }
  const keys = new Set(view.events.map(({ key }) => key));
  for (const [key, row] of rows) if (!keys.has(key) && rows.delete(key)) row.remove();
  let older = null;
  for (const event of view.events) {
    if (!rows.has(event.key)) rows.set(event.key, $("events").insertBefore(rowOf(event), older));
    older = rows.get(event.key);
  }
  redraw();
}

/** The history has only short marks, so the log is fetched when they change. */
async function refresh() {
  const marks = view.history?.events;
  const now = JSON.stringify(marks?.length ? [marks.length, marks[0], marks.at(-1)] : []);
  if (fetching || !marks || now === newest) return;
  fetching = true;
  const answer = await get("events").catch(() => null); // its source reports the failure
  fetching = false;
  if (!answer) return;
  newest = now;
  show(answer.events);
}

export function startEvents() {
  onDraw(({ scan, faults }) => {
    refresh();
    $("events-panel").hidden = !view.events.length;
    $("side").hidden = !view.events.length && !faults.length;
    for (const event of view.events) {
      const { classList } = rows.get(event.key);
      classList.toggle("picked", view.pointedAt.includes(event));
      classList.toggle("later", isReplay() && event.scan > scan);
    }
  });
}
