// The three charts, of the network or of the picked radar, with one cursor for all.

import { Chart } from "./chart.js";
import { $, element, setText } from "./dom.js";
import { brief, count, metres, number, percent } from "./format.js";
import { seek } from "./replay.js";
import { isReplay, isSearch, onDraw, redraw, view } from "./store.js";
import { colourOf, colours } from "./theme.js";

const LEAST_SCANS = 40;
const ACCURACY = {
  cost: { title: "Cost", key: "cost", unit: "m² + m²/s², log", beside: "yardstick", log: true },
  rmse: { title: "Position RMSE", key: "position_rmse", unit: "metres", format: metres },
  nees: { title: "NEES", key: "nees", unit: "ideal: 4", band: ["nees_low", "nees_high"] },
};
const SEARCH = {
  gospa: { title: "GOSPA", key: "gospa", unit: "metres", beside: "yardstick_gospa", format: metres },
  held: { title: "Targets held", key: "held", unit: "share", format: percent },
  false: { title: "False tracks", key: "false_tracks", unit: "for each radar", format: brief },
};

let hovered = null;

function axisSpan({ scan, recording }, history) {
  if (isReplay()) return [recording.scans[0], Math.max(recording.scans[1], recording.scans[0] + 1)];
  const first = Math.max(history.scan[0] ?? 1, scan - Number($("window").value) + 1);
  return [first, Math.max(scan, first + LEAST_SCANS)];
}

/** The values under the pointer or, with none there, those of the scan on the map. */
function readout(state, history) {
  if (hovered === null) return state.radars.find(({ id }) => id === view.radar) ?? state;
  const row = Math.max(0, history.scan.findLastIndex((scan) => scan <= hovered));
  return Object.fromEntries(Object.entries(history).map(([key, column]) => [key, column[row]]));
}

function draw(charts, state) {
  const { history } = view;
  if (!history) return;
  const span = axisSpan(state, history);
  const values = readout(state, history);
  const colour = view.radar ? colourOf(view.radar) : colours.accent;
  const cursor = hovered === null ? (isReplay() ? state.scan : null) : (values.scan ?? null);
  const shaded = history.faults.filter(
    ({ start, end }) => start <= history.scan.at(-1) && (end ?? Infinity) >= span[0],
  );
  const at = hovered === null || cursor === null ? "" : `, scan ${count(cursor)}`;
  setText($("charts-of"), `${view.radar ?? "network"}${at}`);
  $("yardstick-key").hidden = history.yardstick.every((cost) => cost === null);
  $("fault-key").hidden = !shaded.length;
  const marks = history.events
    .filter(({ scan }) => scan >= span[0])
    .map(({ scan, text }) => `scan ${count(scan)}: ${text}`);
  for (const [name, chart] of charts) {
    const { key, beside, format = number } = chart.options;
    const other = values[beside] == null ? "" : ` against ${format(values[beside])}`;
    const text = format(values[key]) + other;
    const faults = shaded.length ? `; faults shaded: ${shaded.map(({ id }) => id).join(", ")}` : "";
    chart.draw(history, span, colour, cursor);
    setText($(`${name}-value`), text);
    chart.surface.canvas.ariaLabel = `Chart of ${name} by scan, now ${text}${faults}`;
    chart.surface.canvas.title = marks.join("\n");
  }
}

function addFigure(name, { title, beside, band }, place) {
  const key = (kind, text) =>
    element("span", { id: `${kind}-key` }, element("i", { className: `key ${kind}` }), text);
  const caption = element(
    "figcaption",
    {},
    element("b", {}, title),
    element("output", { id: `${name}-value`, ariaLive: "off" }),
  );
  const ideal = isSearch() ? "team, no faults" : "centralised, perfect links";
  if (beside) caption.append(key("yardstick", ideal));
  if (place === 1) caption.append(key("fault", "fault in force"));
  if (band) caption.append(key("band", "95% band of a consistent filter"));
  const canvas = element("canvas", { id: `${name}-chart`, role: "img" });
  $("charts").append(element("figure", {}, caption, element("div", { className: "plot" }, canvas)));
  return canvas;
}

export function startCharts() {
  const charts = Object.entries(isSearch() ? SEARCH : ACCURACY).map(([name, options], n) => {
    const canvas = addFigure(name, options, n);
    const chart = new Chart(canvas, { ...options, first: n === 0, last: n === 2 });
    const hover = (scan) => {
      hovered = scan;
      redraw();
    };
    canvas.onpointermove = ({ offsetX }) => chart.span && hover(chart.scanAt(offsetX));
    canvas.onpointerleave = () => hover(null);
    canvas.onclick = ({ offsetX }) => isReplay() && chart.span && seek(chart.scanAt(offsetX));
    return [name, chart];
  });
  $("window").onchange = redraw;
  onDraw((state) => draw(charts, state));
}
