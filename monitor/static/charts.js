// The three charts on show, of the network, a radar or a link, with one cursor for all.

import { Chart, scanAt } from "./chart.js";
import { $, element, setOptions, setText, tip } from "./dom.js";
import { eventsNear, reveal } from "./events.js";
import { brief, byteRate, clockTime, count, metres, number, percent } from "./format.js";
import { ratesOf } from "./link_rates.js";
import { TONES, marksOf, paintMarks } from "./marks.js";
import { seek } from "./replay.js";
import { axisSpan, shownHistory } from "./span.js";
import { hover, isReplay, isSearch, onDraw, pickLink, view } from "./store.js";
import { Surface } from "./surface.js";
import { colourOf, colours } from "./theme.js";

const SHARE = { unit: "", format: percent, tick: percent, least: 1 };
const COUNT = { unit: "per radar", format: brief, least: 1 };
const METRES = { unit: "metres", format: metres };
const SETS = {
  search: {
    gospa: { title: "GOSPA", key: "gospa", beside: "yardstick_gospa", ...METRES },
    held: { title: "Targets held", key: "held", ...SHARE },
    false: { title: "False tracks", key: "false_tracks", ...COUNT },
  },
  cover: {
    covered: { title: "Covered", key: "covered", ...SHARE },
    any: { title: "Held by any radar", key: "held_by_any", ...SHARE },
    heard: { title: "GOSPA heard", key: "gospa_heard", ...METRES },
  },
  accuracy: {
    cost: { title: "Cost", key: "cost", unit: "m² + m²/s², log", beside: "yardstick", log: true },
    rmse: { title: "Position RMSE", key: "position_rmse", ...METRES },
    nees: { title: "NEES", key: "nees", unit: "ideal: 4", band: ["nees_low", "nees_high"] },
  },
  link: {
    loss: { title: "Lost", key: "loss", ...SHARE },
    late: { title: "Late", key: "late", ...SHARE },
    throughput: { title: "Throughput", key: "throughput", unit: "bytes/s", format: byteRate },
  },
};
const NEAR_PX = 6;

let figures; // the set that is shown while no link is picked
let span;

/** The row under the pointer or, with none there, that of the scan on the map. */
function readout(history) {
  const row = history.scan.findLastIndex((scan) => scan <= (view.hovered ?? view.state.scan));
  const values = Object.entries(history).map(([key, column]) => [key, column[Math.max(row, 0)]]);
  const now = view.state.radars.find(({ id }) => id === view.radar) ?? view.state;
  const exact = view.hovered === null && !view.link; // the history may be thinned
  return { ...Object.fromEntries(values), ...(exact && now) };
}

function showChoices() {
  const whose = view.radar ?? "network";
  const choices = [
    isSearch() && ["search", `Search: ${whose}`],
    isSearch() && !view.radar && ["cover", "Cover: network"],
    ["accuracy", `Accuracy: ${whose}`],
    view.link && ["link", `Link: ${view.link.from} → ${view.link.to}`],
  ];
  setOptions($("chart-set"), choices.filter(Boolean), view.link ? "link" : figures);
  const at = view.hovered;
  const time = clockTime(at * view.state.scan_period);
  setText($("charts-at"), at === null ? "" : `${time}, scan ${count(at)}`);
}

function draw(charts, strip) {
  if (view.radar && figures === "cover") figures = "search"; // one radar has no such figures
  showChoices();
  const merit = shownHistory();
  if (!merit) return;
  span = axisSpan();
  const history = view.link ? ratesOf(view.link) : merit;
  const values = readout(history);
  const marks = marksOf(merit.faults, span, isReplay() ? span[1] : view.state.scan);
  const cursor = view.hovered ?? (isReplay() ? view.state.scan : null);
  const style = {
    colour: view.radar && !view.link ? colourOf(view.radar) : colours.accent,
    marks: marks.map((mark) => ({ ...mark, colour: colours[TONES[mark.kind]] })),
    cursor: cursor >= span[0] && cursor <= span[1] ? cursor : null,
  };
  paintMarks(strip, marks, span);
  for (const { set, chart, figure, output, legend } of charts) {
    figure.hidden = set !== (view.link ? "link" : figures);
    if (figure.hidden) continue;
    const { title, key, beside, format = number } = chart.options;
    // The newest scans lack it, so away from the pointer it would flicker.
    const lacks = values[beside] == null || cursor === null;
    const other = lacks ? "" : ` against ${format(values[beside])}`;
    chart.draw(history, span, style);
    if (beside) legend.hidden = history[beside].every((value) => value === null);
    setText(output, format(values[key]) + other);
    chart.surface.canvas.ariaLabel = `Chart of ${title} over time, now ${output.textContent}`;
  }
}

function addFigure(set, name, options) {
  const key = (kind, text) => [element("i", { className: `key ${kind}` }), text];
  const ideal = isSearch() ? "team, no faults" : "centralised, perfect links";
  const legend = element("span", { id: `${name}-key` });
  if (options.beside) legend.append(...key("yardstick", ideal));
  if (options.band) legend.append(...key("band", "95% band of a consistent filter"));
  const output = element("output", { id: `${name}-value`, ariaLive: "off" });
  const canvas = element("canvas", { id: `${name}-chart`, role: "img" });
  const caption = element("figcaption", {}, element("b", {}, options.title), output, legend);
  const plot = element("div", { className: "plot" }, canvas);
  const figure = element("figure", { hidden: true }, caption, plot);
  $("charts").append(figure);
  return { set, chart: new Chart(canvas, options), figure, output, legend };
}

/** The pointer picks a scan, and the events about it. */
function listen(surface) {
  const pointed = ({ offsetX }) => {
    const [from, scan, to] = [-1, 0, 1].map((n) => scanAt(surface, span, offsetX + n * NEAR_PX));
    const last = isReplay() ? span[1] : view.state.scan;
    return [Math.min(Math.max(scan, span[0]), last), eventsNear(from, to)];
  };
  surface.canvas.onpointermove = (event) => {
    if (!span) return;
    const [scan, events] = pointed(event);
    hover(scan, events);
    tip(event, events.slice(0, 8).map(({ text }) => text).join("\n"));
  };
  surface.canvas.onpointerleave = (event) => {
    hover(null);
    tip(event, null);
  };
  surface.canvas.onclick = (event) => {
    if (!span) return;
    const [scan, events] = pointed(event);
    if (isReplay()) seek(scan);
    if (events.length) reveal(events[0]);
  };
}

export function startCharts() {
  figures = isSearch() ? "search" : "accuracy";
  const charts = Object.entries(SETS).flatMap(([set, members]) =>
    Object.entries(members).map(([name, options], place) =>
      addFigure(set, name, { ...options, last: place === 2 }),
    ),
  );
  const strip = new Surface($("marks"), 10);
  for (const surface of [strip, ...charts.map(({ chart }) => chart.surface)]) listen(surface);
  $("chart-set").onchange = ({ target }) => {
    figures = target.value;
    pickLink(null);
  };
  onDraw(() => draw(charts, strip));
}
