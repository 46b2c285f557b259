// Plays a recording: the time slider, and fetching the scan that it points at.

import { get } from "./api.js";
import { $, setText } from "./dom.js";
import { clockTime, count } from "./format.js";
import { showClock } from "./header.js";
import { onDraw, onPick, redraw, setState, view } from "./store.js";

const TICK_MS = 50;
const RETRY_MS = 1000;

let position = 0; // in scans, with a fraction while playing
let playing = false;
let speed = 1;
let loading = false;
let loaded = null;
let historyOf; // the radar whose history is held

const span = () => view.state.recording.scans;
const wanted = () => ({ scan: Math.floor(position), radar: view.radar, target: view.target });

export function seek(scan) {
  position = Math.min(Math.max(scan, span()[0]), span()[1]);
  $("slider").value = Math.floor(position);
  load();
}

/** One request at a time, always for the newest wish, so dragging builds up no queue. */
async function load() {
  const query = wanted();
  if (loading || JSON.stringify(query) === loaded) return;
  loading = true;
  try {
    if (historyOf !== query.radar) view.history = await get("history", { radar: query.radar });
    historyOf = query.radar;
    setState(await get("state", query));
    Object.assign(view, { connected: true, problem: null });
  } catch (failure) {
    view.connected = Boolean(failure.status);
    view.problem = failure.status ? failure.message : null;
  }
  loaded = view.connected ? JSON.stringify(query) : null;
  loading = false;
  redraw();
  setTimeout(load, view.connected ? 0 : RETRY_MS);
}

function play(on) {
  playing = on;
  if (on && position >= span()[1]) seek(span()[0]);
  redraw();
}

export function startReplay() {
  const [first, last] = span();
  const period = view.state.scan_period;
  Object.assign($("slider"), { min: first, max: last });
  $("timeline").hidden = false;
  $("slider").oninput = () => seek(Number($("slider").value));
  $("pause").onclick = () => play(!playing);
  $("step").onclick = () => {
    play(false);
    seek(Math.floor(position) + 1);
  };
  $("speed").onchange = () => (speed = Number($("speed").value));
  setInterval(() => {
    if (!playing || document.hidden) return;
    seek(position + (speed * TICK_MS) / 1000 / period);
    if (position >= last) play(false);
  }, TICK_MS);
  onDraw(({ scan }) => {
    showClock(playing ? "Pause" : "Play", speed);
    setText($("position"), `${count(scan)} of ${count(last)} · ${clockTime(scan * period)}`);
  });
  onPick(load);
  seek(first);
}
