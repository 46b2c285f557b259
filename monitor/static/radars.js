// The table of radars, and the form that changes one's selector and interests.

import { attempt, change, get } from "./api.js";
import { $, ask, element, setOptions, setText, toast } from "./dom.js";
import { brief, count, metres, number, percent, seconds } from "./format.js";
import { isReplay, isSearch, onDraw, toggle, view } from "./store.js";
import { Table } from "./table.js";
import { colourOf } from "./theme.js";

const TOGETHER = { covered: percent, held_by_any: percent, gospa_heard: metres, held_heard: percent };

async function edit({ id, selector }) {
  const { selectors } = await get("selectors");
  const { targets } = isSearch() ? { targets: [] } : await get("state", { radar: id });
  const choices = [...new Set([selector, ...selectors])].map((name) => [name, name]);
  const weights = targets.map(({ id: target, track }) => {
    const limits = { type: "number", min: 0, step: "any" };
    return [target, element("input", { ...limits, value: track?.interest ?? 1 })];
  });
  const mode = $("radar-interest");
  setText($("radar-title"), `Change ${id}`);
  setOptions($("radar-selector"), choices, selector);
  $("weights").replaceChildren(...weights.map((pair) => element("label", {}, ...pair)));
  mode.value = "keep";
  mode.onchange = () => ($("weights-part").hidden = mode.value !== "weights");
  mode.onchange();
  await ask($("radar-dialog"), async () => {
    const body = { radar: id };
    if ($("radar-selector").value !== selector) body.selector = $("radar-selector").value;
    if (mode.value === "all") body.interest = "all";
    if (mode.value === "weights") {
      body.interest = Object.fromEntries(weights.map(([target, { value }]) => [target, +value]));
    }
    if (!body.selector && !body.interest) return;
    await change("POST", "changes", body);
    toast(`${id} changes from the next scan`);
  });
}

export function startRadars() {
  const figure = (title, text, hint) => ({ title, kind: "number", text, hint });
  const minor = (...given) => ({ ...figure(...given), kind: "number minor" });
  const paper = [
    figure("Cost", ({ cost }) => number(cost)),
    figure("RMSE", ({ position_rmse }) => metres(position_rmse)),
    minor("NEES", ({ nees }) => number(nees)),
  ];
  const search = [
    figure("GOSPA", ({ gospa }) => metres(gospa)),
    figure("Held", ({ held }) => percent(held), "Of the scored targets"),
    minor("Heard", (r) => metres(r.gospa_heard), "GOSPA on the targets that it can hear of"),
    minor("False", ({ false_tracks }) => brief(false_tracks), "Confirmed tracks with no target"),
    minor("To track", (r) => seconds(r.time_to_track), "Mean time from a target's entry"),
  ];
  const columns = [
    {
      title: "Radar",
      kind: "name",
      text: ({ id }) => id,
      dot: ({ id }) => colourOf(id),
      act: ({ id }) => toggle("radar", id),
    },
    { title: "State", text: ({ status }) => status, tone: ({ alive }) => (alive ? "ok" : "down") },
    { title: "Selector", kind: "minor", text: ({ selector }) => selector },
    ...(isSearch() ? search : paper),
    minor("Per scan", (r) => (r.busy_s ? `${number(r.busy_s * 1e3)} ms` : "–"), "Processor time"),
    minor("Overruns", ({ overruns }) => count(overruns), "Scans not finished in time"),
    !isReplay() && {
      title: "Action",
      kind: "action",
      text: () => "Change",
      label: ({ id }) => `Change ${id}`,
      act: (radar) => attempt(edit(radar)),
    },
  ];
  const table = new Table($("radars"), columns, 10);
  onDraw((state) => {
    table.show(state.radars, "", ({ id }) => id === view.radar);
    for (const [key, format] of Object.entries(TOGETHER)) setText($(key), format(state[key]));
  });
}
