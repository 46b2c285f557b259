// Follows a running network through the monitor's stream, and works its clock.

import { address, attempt, change, get } from "./api.js";
import { $ } from "./dom.js";
import { showClock } from "./header.js";
import { mergeHistory, onDraw, onPick, redraw, setState, view } from "./store.js";

const SILENCE_MS = 7000; // the monitor pings every 2 s
const RETRY_MS = 1000;

let stream = null;
let timer;

function hangUp() {
  stream?.close();
  clearTimeout(timer);
}

function connect() {
  hangUp();
  if (document.hidden) return; // a tab that nobody sees costs the monitor nothing
  let fresh = true;
  const listen = (name, take) =>
    stream.addEventListener(name, (event) => {
      clearTimeout(timer);
      timer = setTimeout(lost, SILENCE_MS);
      view.connected = true;
      take(JSON.parse(event.data));
    });
  stream = new EventSource(address("stream", { radar: view.radar, target: view.target }));
  stream.onerror = lost;
  timer = setTimeout(lost, SILENCE_MS);
  listen("ping", () => {});
  listen("state", setState);
  listen("history", (news) => {
    if (fresh) view.history = null;
    fresh = false;
    mergeHistory(news);
  });
}

function lost() {
  hangUp();
  view.connected = false;
  redraw();
  timer = setTimeout(reconnect, RETRY_MS);
}

/** What answers now may be another network altogether. */
async function reconnect() {
  const identity = ({ name, mode, radars }) =>
    JSON.stringify([name, mode, radars.map((r) => r.id)]);
  const state = await get("state").catch(() => null);
  if (!state) lost();
  else if (identity(state) !== identity(view.state)) location.reload();
  else connect();
}

export function startLive() {
  const setClock = (body) => attempt(change("POST", "clock", body));
  $("pause").onclick = () => setClock({ paused: !view.state.clock.paused });
  $("step").onclick = () => setClock({ steps: 1 });
  $("speed").onchange = () => setClock({ speed: Number($("speed").value) }).then(redraw);
  $("speed").hidden = view.state.mode === "lockstep";
  onDraw(({ clock }) => showClock(clock.paused ? "Resume" : "Pause", clock.speed));
  onPick(connect);
  document.addEventListener("visibilitychange", connect);
  connect();
}
