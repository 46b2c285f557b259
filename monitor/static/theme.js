// Light or dark, and the style sheet's colours for the canvases.

import { $ } from "./dom.js";
import { redraw, view } from "./store.js";

const NAMES = ["panel", "ground", "raised", "line", "grid", "ink", "muted", "accent", "ok"];
const MAP = ["track", "water", "coast", "place", "own"];
const LINK_STATES = ["good", "late", "lossy", "down"];
const RADAR_COLOURS = 7;

export const colours = {};

/** Beyond the palette nobody could tell hues apart, so all radars share one. */
export function radarColour(place) {
  return colours[`radar-${view.state.radars.length > RADAR_COLOURS ? 0 : place}`];
}

export function colourOf(radar) {
  return radarColour(view.state.radars.findIndex(({ id }) => id === radar));
}

function apply(dark) {
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  const style = getComputedStyle(document.documentElement);
  const radars = Array.from({ length: RADAR_COLOURS }, (_, n) => `radar-${n}`);
  for (const name of [...NAMES, ...LINK_STATES, ...MAP, "yardstick", ...radars]) {
    colours[name] = style.getPropertyValue(`--${name}`).trim();
  }
  colours.font = getComputedStyle(document.body).fontFamily;
  redraw();
}

export function startTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => apply((localStorage.getItem("dark") ?? `${system.matches}`) === "true");
  system.addEventListener("change", follow);
  $("theme").onclick = () => {
    const dark = document.documentElement.dataset.theme !== "dark";
    if (dark === system.matches) localStorage.removeItem("dark");
    else localStorage.setItem("dark", dark);
    follow();
  };
  follow();
}
