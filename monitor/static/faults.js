// The list of faults, and the form that adds one.

import { attempt, change } from "./api.js";
import { $, ask, element, setOptions, setText, toast } from "./dom.js";
import { bytes, count, percent } from "./format.js";
import { removeFault } from "./links.js";
import { isReplay, onDraw, view } from "./store.js";
import { Table } from "./table.js";

// Values go as typed, so they take the units of a scenario file and get its error messages.
const RATE = ["rate", "Share of messages", "20%"];
const ON_LINKS = [["from", "From"], ["to", "To"], ["both_ways", "Both ways"]];
const WHEN = [["start", "First scan", "", "the next"], ["end", "Last scan", "", "until removed"]];
const KINDS = {
  loss: ["Each message is lost by itself.", RATE],
  burst: ["The link goes out, again and again.", RATE, ["duration", "Mean outage", "2 s"]],
  delay: ["Messages come late.", ["seconds", "Delay", "750 ms"], ["jitter", "Jitter", "0 ms"]],
  duplicate: ["Messages come twice.", RATE],
  corrupt: ["A byte of the message is flipped.", RATE],
  bandwidth: [
    "Messages queue, and are lost if they would wait too long.",
    ["bytes_per_second", "Bandwidth", "500 B/s"],
    ["max_wait", "Longest wait", "1 s"],
  ],
  cut: ["Nothing passes."],
  partition: ["Nothing passes between these radars and the rest.", ["groups", "Radars apart"]],
  crash: ["The radar stops and loses its tracks.", ["radar", "Radar"]],
};

function control(key, value = "", placeholder = "") {
  if (key === "both_ways") return element("input", { type: "checkbox" });
  if (!["from", "to", "radar", "groups"].includes(key)) {
    return element("input", { value, placeholder });
  }
  const select = element("select", { multiple: key === "groups", required: key === "groups" });
  const every = key === "from" || key === "to" ? [["", "every radar"]] : [];
  setOptions(select, [...every, ...view.state.radars.map(({ id }) => [id, id])]);
  return select;
}

function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.multiple) return [[...input.selectedOptions].map(({ value }) => value)];
  return input.value;
}

function showFields() {
  const kind = $("fault-kind").value;
  const [about, ...own] = KINDS[kind];
  const where = kind === "partition" || kind === "crash" ? [] : ON_LINKS;
  const field = ([name, label, ...rest]) =>
    element("label", {}, label, Object.assign(control(name, ...rest), { name }));
  setText($("fault-about"), about);
  const groups = [own, where, WHEN].filter(({ length }) => length);
  $("fault-fields").replaceChildren(
    ...groups.map((group) => element("div", { className: "fields" }, ...group.map(field))),
  );
}

async function submit() {
  const inputs = [...$("fault-fields").querySelectorAll("[name]")];
  const given = inputs.map((input) => [input.name, valueOf(input)]).filter(([, value]) => value);
  const fault = { kind: $("fault-kind").value, ...Object.fromEntries(given) };
  const { id, start } = await change("POST", "faults", fault);
  toast(`${id} added, from scan ${count(start)}`);
}

function describe(fault) {
  if (fault.kind === "crash") return `${fault.radar} is down`;
  if (fault.kind === "partition") {
    const groups = fault.groups.map((group) => group.join(", "));
    return [...groups, ...(groups.length === 1 ? ["the rest"] : [])].join(" | ");
  }
  const { from, to, both_ways, rate, length, duration, seconds, jitter, bytes_per_second } = fault;
  return [
    fault.id.startsWith(fault.kind) ? null : fault.kind,
    rate == null ? null : percent(rate),
    duration && `in outages of ${duration} s`,
    length && `in runs of ${length}`,
    seconds == null ? null : `${seconds}${jitter ? ` ± ${jitter}` : ""} s`,
    bytes_per_second && `${bytes(bytes_per_second)}/s`,
    from || to ? `${from ?? "all"} ${both_ways ? "↔" : "→"} ${to ?? "all"}` : "every link",
  ]
    .filter(Boolean)
    .join(", ");
}

export function startFaults() {
  const waiting = ({ start }) => start > view.state.scan;
  const scans = ({ start = 1, end }) =>
    end ? `scans ${count(start)}–${count(end)}` : `from scan ${count(start)}`;
  const columns = [
    { title: "Fault", text: ({ id }) => id, tone: (fault) => (waiting(fault) ? "quiet" : "down") },
    { title: "What", kind: "wrap", text: describe },
    { title: "Scans", text: scans },
    !isReplay() && {
      title: "Action",
      kind: "action",
      text: () => "Remove",
      label: ({ id }) => `Remove ${id}`,
      act: (fault) => attempt(removeFault(fault)),
    },
  ];
  const table = new Table($("faults"), columns, 7);
  setOptions($("fault-kind"), Object.keys(KINDS).map((kind) => [kind, kind]));
  showFields();
  $("fault-kind").onchange = showFields;
  $("new-fault").onclick = () => ask($("fault-dialog"), submit);
  $("clear-faults").onclick = () => attempt(change("DELETE", "faults"));
  $("save").download = `${view.state.name}-live.yaml`;
  onDraw(({ faults }) => {
    $("faults-panel").hidden = !faults.length;
    table.show(faults, "");
  });
}
