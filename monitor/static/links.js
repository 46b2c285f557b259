// The links: how healthy each is, cutting and restoring one, and their table.

import { attempt, change } from "./api.js";
import { $, setText, toast } from "./dom.js";
import { bitRate, byteRate, count, percent } from "./format.js";
import { rateNow, sparkline, wantRates } from "./link_rates.js";
import { isReplay, onDraw, pickLink, redraw, view } from "./store.js";
import { Table } from "./table.js";

const SEVERING = ["cut", "partition", "crash"];

const lookups = new WeakMap();

/** Of the state on show: the links' ends that are dead, and the faults that stop everything. */
function blockers() {
  const { state } = view;
  if (!lookups.has(state)) {
    const ids = (things) => new Set(things.map(({ id }) => id));
    const dead = ids(state.radars.filter(({ alive }) => !alive));
    const severing = ids(state.faults.filter(({ kind }) => SEVERING.includes(kind)));
    lookups.set(state, { dead, severing });
  }
  return lookups.get(state);
}

/** `good`, `late`, `lossy` or `down`. */
export function health(link) {
  const { dead, severing } = blockers();
  const severed =
    dead.has(link.from) || dead.has(link.to) || link.faults.some((id) => severing.has(id));
  if (severed || link.recent_loss === 1) return "down";
  if (link.recent_loss > 0) return "lossy";
  return link.recent_late > 0 ? "late" : "good";
}

export function describeHealth(link) {
  const state = health(link);
  if (state === "lossy") return `${percent(+link.recent_loss.toFixed(2))} lost`;
  return state === "good" && link.recent_loss === null ? "idle" : state;
}

/** The cuts that name these very links. A wider one is removed in the list of faults. */
export function cutsOn(links) {
  const names = (cut, { from, to }) =>
    (cut.from === from && cut.to === to) || (cut.both_ways && cut.from === to && cut.to === from);
  return view.state.faults.filter(
    (fault) =>
      fault.kind === "cut" &&
      (fault.start ?? 1) <= view.state.scan + 3 && // not one that the scenario holds for later
      links.some((link) => names(fault, link)),
  );
}

export const removeFault = ({ id }) => change("DELETE", `faults?id=${encodeURIComponent(id)}`);

/** For one link, or for a link and the one back. */
export function toggleCut(links) {
  const [{ from, to }] = links;
  const [cuts, both_ways] = [cutsOn(links), links.length > 1];
  const act = async () => {
    for (const cut of cuts) await removeFault(cut);
    if (!cuts.length) await change("POST", "faults", { kind: "cut", from, to, both_ways });
    toast(`${cuts.length ? "Restored" : "Cut"} ${from} ${both_ways ? "↔" : "→"} ${to}`);
  };
  return attempt(act());
}

function startSharing() {
  const select = $("sharing");
  let shown; // a choice stays in the list until the network takes it up, or refuses it
  select.disabled = isReplay();
  select.onchange = async () => {
    const sharing = select.value;
    try {
      await change("POST", "changes", { sharing });
      toast(`Sharing is ${sharing} from the next scan`);
    } catch (failure) {
      toast(failure.message);
      select.value = shown;
    }
  };
  onDraw(({ sharing }) => {
    if (sharing !== shown) select.value = shown = sharing;
  });
}

export function startLinks() {
  startSharing();
  const overTime = (title, key, text, kind = "") => {
    const hint = "Over the time that the charts show";
    const spark = (link) => sparkline(link, key);
    return { title, hint, kind: `number ${key} ${kind}`, text, spark };
  };
  const isPicked = ({ from, to }) => from === view.link?.from && to === view.link.to;
  const chart = (link) => {
    pickLink(isPicked(link) ? null : link);
    $("charts-panel").scrollIntoView({ block: "nearest" });
  };
  const verb = (link) => (cutsOn([link]).length ? "Restore" : "Cut");
  const columns = [
    {
      title: "Link",
      kind: "name",
      text: ({ from, to }) => `${from} → ${to}`,
      label: ({ from, to }) => `Chart ${from} to ${to}`,
      act: chart,
    },
    { title: "Health", hint: "Over the last 12 scans", text: describeHealth, tone: health },
    { title: "Delivered", kind: "number minor", text: ({ delivered }) => count(delivered) },
    overTime("Lost", "loss", ({ dropped }) => count(dropped)),
    overTime("Late", "late", ({ late }) => count(late), "minor"),
    overTime("Throughput", "throughput", (link) => byteRate(rateNow(link, "throughput")), "minor"),
    !isReplay() && {
      title: "Action",
      kind: "action",
      text: verb,
      label: (link) => `${verb(link)} ${link.from} to ${link.to}`,
      act: (link) => toggleCut([link]),
    },
  ];
  const table = new Table($("links"), columns, 10);
  $("troubled").onchange = redraw;
  onDraw(({ links, peak_bits_per_s: peak }) => {
    const troubled = $("troubled").checked;
    const own = links.filter(({ from, to }) => [null, from, to].includes(view.radar));
    const shown = troubled ? own.filter((link) => health(link) !== "good") : own;
    setText($("links-of"), view.radar ? `of ${view.radar}` : "");
    setText($("peak"), peak && !view.radar ? `peak ${bitRate(peak)}` : "");
    const page = table.show(shown, troubled ? "No link is in trouble." : "No links.", isPicked);
    wantRates(view.link ? [...page, view.link] : page);
  });
}
