// The strip at the top: what is running, its figures, and anything that is wrong.

import { $, element, setOptions, setText, setTone } from "./dom.js";
import { brief, clockTime, count, metres, number, percent, plural } from "./format.js";
import { onDraw, view } from "./store.js";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 10];
const FIGURES = {
  gospa: ["gospa", metres],
  held: ["held", percent],
  false: ["false_tracks", brief],
  cost: ["cost", number],
  rmse: ["position_rmse", metres],
  nees: ["nees", number],
};

export function showClock(action, speed) {
  const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
  setText($("pause"), action);
  setOptions($("speed"), speeds.map((value) => [`${value}`, `${value}×`]), `${speed}`);
}

function status({ mode, scan, clock }) {
  if (!view.connected) return ["Disconnected", "down"];
  if (mode === "replay") return ["Replay", "quiet"];
  if (clock.finished) return ["Finished", "quiet"];
  if (!scan) return ["Starting", "quiet"];
  if (!clock.truth_alive) return ["Stalled", "down"];
  if (clock.paused) return ["Paused", "lossy"];
  return [mode === "lockstep" ? "Lockstep" : "Live", "ok"];
}

function notices({ clock, recording, scan }) {
  if (!view.connected) return ["The monitor is silent, so this picture is old. Reconnecting…"];
  return [
    view.problem,
    clock?.truth_alive === false &&
      (scan ? "The truth server is silent, so no scans come." : "Waiting for the truth server."),
    recording?.error && `The ${recording.error.replace(/[^?]$/, "$&.")} The network runs on.`,
    recording?.skipped && `The recording lacks ${plural(recording.skipped, "scan")}.`,
  ].filter(Boolean);
}

function showNotices(texts) {
  if ($("notices").textContent === texts.join("")) return;
  $("notices").replaceChildren(...texts.map((text) => element("p", {}, text)));
}

function showUtc(utc_s) {
  const text = utc_s === null ? "" : new Date(utc_s * 1000).toJSON();
  setText($("utc"), text ? `${text.replace("T", " ").slice(0, -5)} UTC` : "");
}

function draw(state) {
  const [word, tone] = status(state);
  const alive = state.radars.filter((radar) => radar.alive).length;
  const { recording } = state;
  const verb = state.mode === "replay" ? "Replaying" : "Recording to";
  document.body.classList.toggle("offline", !view.connected);
  setText($("name"), state.name);
  setText($("status"), word);
  setTone($("status"), tone);
  setText($("scan"), count(state.scan));
  setText($("time"), clockTime(state.scan * state.scan_period));
  showUtc(state.utc_s);
  // While all are alive the two sets of figures are the same, so one is enough.
  document.body.classList.toggle("depleted", state.scan > 0 && alive < state.radars.length);
  for (const [name, [key, format]] of Object.entries(FIGURES)) {
    setText($(name), format(state.scan ? state[key] : null));
    setText($(`living-${name}`), format(state.living[key]));
  }
  setText($("alive"), `${alive} of ${state.radars.length}`);
  setTone($("alive"), alive < state.radars.length ? "down" : "");
  setText($("recording"), recording && !recording.error ? `${verb} ${recording.file}` : "");
  showNotices(notices(state));
}

export function startHeader() {
  document.title = `${view.state.name} · radarnet`;
  onDraw(draw);
}
