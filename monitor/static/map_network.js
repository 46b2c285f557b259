// The network on the map: its beams and what they found, its links, and its radars.

import { health } from "./links.js";
import { isLarge, isSearch, view } from "./store.js";
import { STYLES, circle, polygon, stamp } from "./symbols.js";
import { colours, radarColour } from "./theme.js";

const LEAST_LOOK_PX = 3; // either side of its middle

/** The beams of the picked radar, or on the picked target, stand out. */
function faded(style, picked) {
  const usual = isLarge() ? 0.45 : 1;
  const factor = picked ? 1.5 : view.radar || view.target ? usual / 3 : usual;
  return { ...style, fillAlpha: style.fillAlpha * factor, alpha: style.alpha * factor };
}

export function paintBeams(surface, camera) {
  const { radars, targets } = view.state;
  const places = new Map(targets.map(({ id, position }) => [id, position]));
  const pickedTrack = ({ id }) => view.state.tracks.find(({ radar }) => radar === id)?.name;
  radars.forEach((radar, n) => {
    const [at, colour] = [camera.toScreen(radar.position), radarColour(n)];
    const own = radar.id === view.radar;
    for (const look of radar.looks) {
      const style = STYLES[look.track === null ? "search" : "look"](colour);
      const picked = own || look.track === pickedTrack(radar);
      surface.shape((pen) => traceLook(pen, at, look, camera.scale), faded(style, picked));
    }
    for (const target of isSearch() ? [] : radar.beams.filter((id) => places.has(id))) {
      const [end, picked] = [camera.toScreen(places.get(target)), own || target === view.target];
      if (isLarge() && !picked) {
        const { fillAlpha } = faded(STYLES.beam(), false);
        surface.line([at, end], { stroke: colour, alpha: 1.5 * fillAlpha }); // wedges would blot it
        continue;
      }
      const [dx, dy] = [end[0] - at[0], end[1] - at[1]];
      const half = 4 / (Math.hypot(dx, dy) || 1);
      const wedge = [[0, 0], [dx - dy * half, dy + dx * half], [dx + dy * half, dy - dx * half]];
      surface.shape((pen) => polygon(pen, at, wedge), faded(STYLES.beam(colour), picked));
    }
  });
}

/** Its window of bearings and ranges and, for a look at a track, a line out to that. */
function traceLook(pen, [x, y], { track, bearing, width, near, far }, scale) {
  const middle = ((near + far) / 2) * scale;
  const depth = Math.max(((far - near) / 2) * scale, LEAST_LOOK_PX);
  const half = Math.min(Math.max(width / 2, LEAST_LOOK_PX / middle), Math.PI);
  const inner = Math.max(middle - depth, 0);
  pen.arc(x, y, middle + depth, -bearing - half, -bearing + half);
  pen.arc(x, y, inner, -bearing + half, -bearing - half, true);
  pen.closePath();
  if (track === null) return;
  pen.moveTo(x, y);
  pen.lineTo(x + inner * Math.cos(bearing), y - inner * Math.sin(bearing));
}

/** Those of the last few scans too, fading as on a tube. */
export function paintDetections(surface, camera) {
  view.echoes.forEach((radars, age) => {
    radars.forEach((points, n) => {
      const style = { colour: radarColour(n), alpha: 0.7 ** age };
      stamp(surface, "detection", points.map((point) => camera.toScreen(point)), style);
    });
  });
}

/** Each half of a line shows the messages that arrive at its end. */
export function paintLinks(surface, arcs) {
  const [halves, severed] = [{ good: [], late: [], lossy: [], down: [] }, []];
  for (const { forth, back, points } of arcs) {
    const middle = points.length >> 1;
    halves[health(back)].push(points.slice(0, middle + 1).reverse());
    halves[health(forth)].push(points.slice(middle));
    if ([forth, back].some((link) => health(link) === "down")) severed.push(points[middle]);
  }
  for (const [state, lines] of Object.entries(halves)) {
    const thin = state === "good" && { width: isLarge() ? 1 : 1.5, alpha: 0.7 };
    surface.lines(lines, { ...STYLES.link(state), ...thin });
  }
  const scale = isLarge() ? 0.6 : 1;
  const clear = (pen) => severed.forEach((point) => circle(pen, point, 8 * scale));
  surface.shape(clear, { fill: colours.ground });
  stamp(surface, "severed", severed, { scale });
}

export function paintRadars(surface, camera) {
  const scale = isLarge() ? 0.7 : 1;
  view.state.radars.forEach((radar, n) => {
    const [at, colour] = [camera.toScreen(radar.position), radarColour(n)];
    if (radar.id === view.radar) {
      const ring = { fill: colours.ground, stroke: colour, width: 2 };
      surface.shape((pen) => circle(pen, at, 8 * scale + 6), ring);
    }
    stamp(surface, radar.alive ? "radar" : "dead", [at], { colour, scale });
  });
}
