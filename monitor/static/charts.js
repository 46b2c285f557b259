// The three charts, of the network or of the picked radar, with one cursor for all.

import { Chart } from "./chart.js";
import { $, setText } from "./dom.js";
import { count, metres, number } from "./format.js";
import { seek } from "./replay.js";
import { isReplay, onDraw, redraw, view } from "./store.js";
import { colourOf, colours } from "./theme.js";

const LEAST_SCANS = 40;
const CHARTS = {
  cost: { key: "cost", unit: "m² + m²/s², log", beside: "yardstick", log: true, first: true },
  rmse: { key: "position_rmse", unit: "metres", format: metres },
  nees: { key: "nees", unit: "ideal: 4", band: ["nees_low", "nees_high"], last: true },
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
    const other = values[beside] == null ? "" : ` against ${number(values[beside])}`;
    const text = format(values[key]) + other;
    const faults = shaded.length ? `; faults shaded: ${shaded.map(({ id }) => id).join(", ")}` : "";
    chart.draw(history, span, colour, cursor);
    setText($(`${name}-value`), text);
    chart.surface.canvas.ariaLabel = `Chart of ${name} by scan, now ${text}${faults}`;
    chart.surface.canvas.title = marks.join("\n");
  }
}

export function startCharts() {
  const charts = Object.entries(CHARTS).map(([name, options]) => {
    const canvas = $(`${name}-chart`);
    const chart = new Chart(canvas, options);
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
