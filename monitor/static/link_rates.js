// The loss, lateness and throughput over time of the links on show, and their sparklines.

import { get } from "./api.js";
import { $ } from "./dom.js";
import { axisSpan } from "./span.js";
import { isReplay, redraw, view } from "./store.js";

const REFRESH_MS = 2000;
export const SPARK = [48, 14]; // as its view box
const NOTHING = { scan: [], loss: [], late: [], throughput: [] };

let held = new Map();
let asked = { links: null, scan: null, at: -Infinity };
let fetching = false;
let timer;

const keyOf = ({ from, to }) => `${from}\n${to}`;

export const ratesOf = (link) => held.get(keyOf(link)) ?? NOTHING;

/** The value in the scan on show. */
export function rateNow(link, key) {
  const rates = ratesOf(link);
  const row = rates.scan.findIndex((scan) => scan >= view.state.scan);
  return rates[key].at(row) ?? null;
}

/** Asks for these links alone, so a network of thousands costs no more than one of ten. */
export async function wantRates(links) {
  const which = JSON.stringify([links.map(keyOf), $("window").value]);
  const isCurrent = which === asked.links && (isReplay() || asked.scan === view.state.scan);
  if (fetching || isCurrent || !links.length || !view.history) return;
  const wait = which === asked.links ? asked.at + REFRESH_MS - performance.now() : 0;
  clearTimeout(timer);
  if (wait > 0) {
    timer = setTimeout(() => wantRates(links), wait);
    return;
  }
  const isNew = which !== asked.links;
  asked = { links: which, scan: view.state.scan, at: performance.now() };
  const ends = links.flatMap(({ from, to }) => [["from", from], ["to", to]]);
  fetching = true;
  const answer = await get("links", [["since", axisSpan()[0]], ...ends]).catch(() => null);
  fetching = false;
  if (!answer) return; // its source reports the failure
  held = new Map(answer.links.map((link) => [keyOf(link), { ...link, scan: answer.scan }]));
  // While scans come, the next one draws it, which saves a whole redraw.
  const { clock } = view.state;
  if (isNew || !clock || clock.paused || clock.finished) redraw();
}

/** A path over the charts' span, as an area from zero. Shares are all on one scale. */
export function sparkline(link, key) {
  const rates = ratesOf(link);
  const [[width, height], { scan }] = [SPARK, rates];
  const most = key === "throughput" ? Math.max(...rates[key], 1) : 1;
  const x = (n) => ((width * (scan[n] - scan[0])) / (scan.at(-1) - scan[0] || 1)).toFixed(1);
  const y = (value) => (height * (1 - Math.min((value ?? 0) / most, 1))).toFixed(1);
  return `M0,${height}${rates[key].map((value, n) => `L${x(n)},${y(value)}`).join("")}V${height}`;
}
