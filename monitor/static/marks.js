// The marks above the charts: a bar for each fault or absence, and a pin for any other event.

import { LEFT, RIGHT, xOf } from "./chart.js";
import { shorten } from "./format.js";
import { view } from "./store.js";
import { circle } from "./symbols.js";
import { colours } from "./theme.js";

const LANE_PX = 16;
const MAX_LANES = 4;
const TOGETHER_PX = 6;
const WORDS = { fault: "faults", silent: "radars absent", return: "radars back" };

export const TONES = {
  ...{ fault: "down", error: "down", silent: "lossy", container: "late" },
  ...{ "fault-end": "ok", return: "ok", change: "accent", note: "accent" },
};

/** Each has `kind`, `text` and `from`; a bar also has `to`, the first scan after it. */
export function marksOf(faults, [first, last], now) {
  const marks = faults.map(({ id, start, end }) => {
    return { kind: "fault", text: id, from: start, to: Math.min(end ?? now, now) + 1 };
  });
  const bars = new Map(marks.map((mark) => [`${mark.text} begins`, mark]));
  const [absent, crashes] = [new Map(), new Map()]; // a crash and its radar's absence share a bar
  for (const { scan, kind, text, radar } of view.events) {
    if (kind === "fault" && radar) crashes.set(`${scan} ${radar}`, bars.get(text));
    const isBack = kind === "return" && absent.has(radar);
    if (absent.has(radar) && (isBack || kind === "silent")) {
      absent.get(radar).to = scan;
      absent.delete(radar);
    }
    if (isBack || kind.startsWith("fault")) continue;
    const cause = kind === "silent" && crashes.get(`${scan} ${radar}`);
    if (cause) {
      cause.text += `: ${text}`;
      continue;
    }
    marks.push({ kind, text, from: scan, to: kind === "silent" ? now + 1 : undefined });
    if (kind === "silent") absent.set(radar, marks.at(-1));
  }
  return marks.filter(({ from, to = from }) => from <= Math.min(last, now) && to >= first);
}

/** Marks of one kind that the eye could not tell apart become one. */
function merged(marks, x) {
  const groups = new Map();
  for (const mark of marks) {
    const ends = [mark.from, mark.to ?? mark.from];
    const key = [mark.kind, ends.map((scan) => Math.round(x(scan) / TOGETHER_PX))].join();
    groups.set(key, [...(groups.get(key) ?? []), mark]);
  }
  return [...groups.values()].map((group) => {
    const [{ kind }, texts] = [group[0], group.map(({ text }) => text).join(", ")];
    const isLong = group.length > 1 && texts.length > 26;
    const text = isLong ? `${group.length} ${WORDS[kind] ?? "events"}` : shorten(texts, 30);
    return { ...group[0], text };
  });
}

/** The first lane with room for it and its words or, failing that, for it alone. */
function arrange(surface, marks, x) {
  const lanes = [];
  const isFree = (lane, [left, right]) => !lane?.some(([a, b]) => left < b + 5 && a < right + 5);
  const place = (span) => {
    const lane = [...Array(MAX_LANES).keys()].find((n) => isFree(lanes[n], span));
    if (lane !== undefined) (lanes[lane] ??= []).push(span);
    return lane;
  };
  // Bars before pins, and the newest first.
  const ranked = marks.toSorted((a, b) => !a.to - !b.to || b.from - a.from);
  return ranked.flatMap((mark) => {
    const [left, right] = [x(mark.from), x(mark.to ?? mark.from)];
    const width = surface.widthOf(mark.text) + 6;
    const start = left + width > surface.width ? left - width : left + 6;
    const lane = place([Math.min(left, start), Math.max(right, start + width - 6)]);
    if (lane !== undefined) return { ...mark, left, right, lane, start };
    const bare = place([left, right]);
    return bare === undefined ? [] : { ...mark, left, right, lane: bare };
  });
}

export function paintMarks(surface, marks, span) {
  const box = surface.canvas.parentElement;
  box.hidden = !marks.length;
  surface.canvas.ariaLabel = `Marks: ${marks.slice(-20).map(({ text }) => text).join(", ")}`;
  if (!marks.length || !surface.begin(colours.panel)) return;
  const x = (scan) => Math.min(Math.max(xOf(surface, span, scan), LEFT), surface.width - RIGHT);
  const placed = arrange(surface, merged(marks, x), x);
  box.style.height = `${(Math.max(...placed.map(({ lane }) => lane)) + 1) * LANE_PX + 6}px`;
  const middle = (lane) => surface.height - (lane + 0.5) * LANE_PX;
  for (const { kind, left, right, lane, to } of placed) {
    const [y, colour] = [middle(lane), colours[TONES[kind]]];
    surface.box(Math.round(left), y, 1, surface.height, colour, 0.45);
    if (!to) surface.shape((pen) => circle(pen, [left, y], 3), { fill: colour });
    else surface.box(left, y - 7, right - left, 14, colour, 0.22);
    if (to) surface.box(Math.round(left), y - 7, 2, 14, colour);
  }
  for (const { text, start, lane } of placed.filter(({ start }) => start !== undefined)) {
    surface.text(text, start, middle(lane) + 0.5, { colour: colours.ink });
  }
}
