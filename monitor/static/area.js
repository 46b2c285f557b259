// The scenario's `area`: its outline, and the words for a target that has no track.

import { get } from "./api.js";
import { redraw } from "./store.js";

const RETRY_MS = 5000;

/** `corners` are those of a box round it. Both are empty if there is none. */
export const area = { rings: [], corners: [] };

export const unscored = () => (area.rings.length ? "outside the area" : "out of range");
export const missed = ({ in_range }) => (in_range ? "missed" : "out of range");

export async function startArea() {
  const answer = await get("area").catch(() => null);
  if (!answer) return setTimeout(startArea, RETRY_MS);
  const points = answer.rings.flat();
  const corner = (most) => points.reduce((a, b) => [most(a[0], b[0]), most(a[1], b[1])]);
  area.rings = answer.rings;
  area.corners = points.length ? [Math.min, Math.max].map(corner) : [];
  redraw();
}
