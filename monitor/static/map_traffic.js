// The traffic on the map: where the targets are, where the radars believe them to be, and names.

import { course, shorten } from "./format.js";
import { PATH_STEP, isLarge, view } from "./store.js";
import { STYLES, TURN, stamp } from "./symbols.js";
import { colourOf, colours } from "./theme.js";

const SIGMAS_95 = Math.sqrt(-2 * Math.log(0.05)); // in two dimensions
const MANY_TARGETS = 60; // beyond these, the map holds back so that it stays legible and cheap

/** The half-axes of the 95% ellipse, and the angle of the longer from east. */
export function ellipseAxes([xx, xy, yy]) {
  const [mean, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  const half = (variance) => SIGMAS_95 * Math.sqrt(Math.max(variance, 0));
  return [half(mean + spread), half(mean - spread), Math.atan2(2 * xy, xx - yy) / 2];
}

const inView = (camera, things) =>
  things.filter(({ position }) => camera.sees(camera.toScreen(position), -40));

export function paintPaths(surface, camera) {
  const { targets, scan_period } = view.state;
  const points = targets.length > MANY_TARGETS ? 15 : Infinity;
  const pathOf = ({ id, position, velocity }) => {
    // A leap is a target that has started over, and not a path that it flew.
    const leap = 50 + 5 * PATH_STEP * scan_period * Math.hypot(...velocity);
    const path = [position];
    for (const point of (view.paths.get(id) ?? []).slice(-points).reverse()) {
      if (Math.hypot(point[0] - path.at(-1)[0], point[1] - path.at(-1)[1]) > leap) break;
      path.push(point);
    }
    return path.map((point) => camera.toScreen(point));
  };
  surface.lines(targets.map(pathOf), STYLES.path());
  const picked = targets.filter(({ id }) => id === view.target);
  surface.lines(picked.map(pathOf), { stroke: colours.ink });
}

/** `magnification` is that of the ellipses, and a leader is as long as `leader_s` of flight. */
export function paintTraffic(surface, camera, { magnification, leader_s }) {
  const [targets, strays] = [view.state.targets, view.state.strays].map((k) => inView(camera, k));
  const scale = targets.length > MANY_TARGETS ? 0.6 : 1;
  const places = (things) => things.map(({ position }) => camera.toScreen(position));
  const leader = ({ position: [x, y], velocity: [vx, vy] }) =>
    [0, leader_s].map((time) => camera.toScreen([x + vx * time, y + vy * time]));
  const ellipse = (pen, { position, covariance }) => {
    const [long, short, angle] = ellipseAxes(covariance);
    const pixels = (length) => Math.min(length * magnification * camera.scale, 5000);
    const [x, y] = camera.toScreen(position);
    pen.moveTo(x + pixels(long) * Math.cos(angle), y - pixels(long) * Math.sin(angle));
    pen.ellipse(x, y, pixels(long), pixels(short), -angle, 0, TURN);
  };
  const paintTracks = (tracks, colour) => {
    surface.shape((pen) => tracks.forEach((track) => ellipse(pen, track)), STYLES.ellipse(colour));
    surface.lines(tracks.map(leader), STYLES.leader(colour));
    stamp(surface, "track", places(tracks), { colour, scale });
  };

  const ghosts = strays.filter(({ interest }) => interest);
  stamp(surface, "tentative", places(strays.filter(({ confirmed }) => !confirmed)), { scale });
  surface.lines(ghosts.map(leader), STYLES.leader(colours.down));
  stamp(surface, "false", places(ghosts), { scale });
  paintTracks(targets.flatMap(({ track }) => track ?? []));
  paintTracks(strays.filter(({ confirmed, interest }) => confirmed && !interest)); // not scored
  if (!view.radar && !isLarge()) {
    for (const track of view.state.tracks) paintTracks([track], colourOf(track.radar));
  }
  stamp(surface, "truth", places(targets.filter(({ scored }) => scored)), { scale });
  stamp(surface, "beyond", places(targets.filter(({ scored }) => !scored)));
  stamp(surface, "missed", places(targets.filter((t) => t.scored && !t.track)), { scale });
  for (const [x, y] of places(targets.filter(({ id }) => id === view.target))) {
    const tick = ([dx, dy]) => [10, 18].map((out) => [x + out * dx, y + out * dy]);
    const ticks = [[1, 0], [-1, 0], [0, 1], [0, -1]].map(tick);
    surface.lines(ticks, { stroke: colours.accent, width: 2 });
  }
}

/** In order of importance. */
export function paintNames(surface, camera) {
  const { radars, targets } = view.state;
  const write = (text, x, y, style) =>
    surface.label(text, x, y, { halo: colours.ground, ...style });
  const picked = targets.find(({ id }) => id === view.target);
  if (picked) {
    const [x, y] = camera.toScreen(picked.position);
    const [side, align] = x > surface.width - 190 ? [-14, "right"] : [14, "left"];
    write(shorten(picked.id, 20), x + side, y - 27, { colour: colours.ink, bold: true, align });
    const text = picked.track ? course(picked.track.velocity) : "no track";
    write(text, x + side, y - 14, { colour: colours.ink, align });
  }
  const crowded = inView(camera, radars).length > 24;
  for (const { id, position, alive, status } of radars) {
    if (crowded && alive && id !== view.radar) continue;
    const [x, y] = camera.toScreen(position);
    const style = { colour: alive ? colours.ink : colours.down, bold: !isLarge(), align: "center" };
    const note = alive || surface.width < 500 ? "" : ` (${status})`;
    const below = (isLarge() ? 14 : 19) + (id === view.radar ? 6 : 0);
    write(shorten(id, 14) + note, x, y + below, style);
  }
  const shown = inView(camera, targets);
  if (shown.length > Math.min(MANY_TARGETS, (surface.width * surface.height) / 7000)) return;
  surface.reserve([...radars, ...shown].map(({ position }) => camera.toScreen(position)));
  for (const { id, position, velocity } of shown.filter((target) => target !== picked)) {
    const [x, y] = camera.toScreen(position);
    // In the first free corner, but not that of its leader.
    const [east, north] = velocity.map((part) => (part < 0 ? -1 : 1));
    [[east, -north], [-east, north], [-east, -north]].some(([right, up]) =>
      write(shorten(id, 14), x + 7 * right, y - 12 * up, { align: right > 0 ? "left" : "right" }),
    );
  }
}
