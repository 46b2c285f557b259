// The table of targets or, for the picked one, who looks at it and how well each radar knows it.

import { $, setText } from "./dom.js";
import { course, metres, percent, seconds, shorten } from "./format.js";
import { missed, unscored } from "./area.js";
import { beamCounts } from "./matrix.js";
import { isSearch, onDraw, pick, toggle, view } from "./store.js";
import { Table } from "./table.js";
import { colourOf } from "./theme.js";

const PAGE = 12;
const COURSE = {
  title: "Speed, heading",
  kind: "number minor",
  text: ({ track }) => (track ? course(track.velocity) : "–"),
};
const SIGMA = {
  title: "σ",
  kind: "number",
  hint: "The uncertainty that the track claims for its position",
  text: ({ track }) => metres(track?.sigma),
};
const ERROR = {
  title: "Error",
  kind: "number",
  hint: "From the true position",
  text: ({ track }) => metres(track?.error),
};

const VISIT = [
  {
    title: "Found after",
    kind: "number minor",
    hint: "From its entry until some radar held it",
    text: ({ visit }) =>
      seconds(visit?.first_held_s == null ? null : visit.first_held_s - visit.entered_s),
  },
  {
    title: "Time held",
    kind: "number minor",
    hint: "By some living radar, since it entered",
    text: ({ visit }) => percent(visit?.held_share),
  },
];

function lookers({ id }) {
  const radars = view.state.radars.filter(({ beams }) => beams.includes(id));
  return shorten(radars.map((radar) => radar.id).join(", "), 24) || "–";
}

function holders({ scored, held_by, track, ...target }) {
  if (!scored) return [unscored(), "quiet"];
  if (!track) return [missed(target), "down"];
  const living = view.state.radars.filter(({ alive }) => alive).length;
  return [`${held_by} of ${living}`, held_by < living ? "lossy" : "ok"];
}

function looks({ radars, tracks }) {
  const held = new Map(tracks.map((track) => [track.radar, track]));
  const rows = radars.map((radar) => {
    return { id: radar.id, track: held.get(radar.id), beams: beamCounts([radar]).get(view.target) };
  });
  // On one page the rows keep still. On several, those that look come first.
  return rows.length > PAGE ? rows.sort((a, b) => (b.beams ?? 0) - (a.beams ?? 0)) : rows;
}

export function startTargets() {
  const name = { title: "Target", kind: "name", text: ({ id }) => id };
  const all = new Table(
    $("targets"),
    [
      { ...name, act: ({ id }) => pick({ target: id }) },
      isSearch() && { title: "Held by", text: (t) => holders(t)[0], tone: (t) => holders(t)[1] },
      ...(isSearch() ? VISIT : []),
      { title: "Beams from", kind: isSearch() ? "minor" : "", text: lookers },
      COURSE,
      SIGMA,
      ERROR,
    ],
    PAGE,
  );
  const one = new Table(
    $("looks"),
    [
      {
        title: "Radar",
        kind: "name",
        text: ({ id }) => id,
        dot: ({ id }) => colourOf(id),
        act: ({ id }) => toggle("radar", id),
      },
      { title: "Beams", kind: "number", text: ({ beams }) => `${beams ?? "–"}` },
      isSearch() && { title: "Track", kind: "wrap", text: ({ track }) => track?.name ?? "none" },
      !isSearch() && {
        title: "Interest",
        kind: "number",
        text: ({ track }) => (track ? `${+track.interest.toPrecision(3)}` : "–"),
      },
      COURSE,
      SIGMA,
      ERROR,
    ],
    PAGE,
  );
  $("all-targets").onclick = () => pick({ target: null });
  onDraw((state) => {
    const { radar, target } = view;
    $("targets-panel").hidden = !target && !state.targets.length;
    $("targets").hidden = Boolean(target);
    $("looks").hidden = $("all-targets").hidden = !target;
    const whose = radar ? `as ${radar} has them` : "surest tracks";
    setText($("targets-of"), target ? `${target}, as each radar has it` : whose);
    if (!target) return all.show(state.targets, "");
    const inAir = state.targets.some(({ id }) => id === target);
    one.show(inAir ? looks(state) : [], "It is not in the air.", ({ id }) => id === radar);
  });
}
