// Latitude and longitude to the map and back. As in common/geo.py it is azimuthal equidistant on
// WGS 84, so a position is the geodesic from the origin, which Vincenty's formulae (1975) give.

const { sin, cos, tan, atan, atan2, hypot, PI } = Math;
const FLATTENING = 1 / 298.257223563;
const POLAR_M = 6378137 * (1 - FLATTENING);
const RADIAN = PI / 180;
const ROUNDS = 5; // each gains more than two digits

/** The sine and cosine of the reduced latitude. */
function reduced(lat) {
  const angle = atan((1 - FLATTENING) * tan(lat * RADIAN));
  return [sin(angle), cos(angle)];
}

/** Of a geodesic with `arc` on the auxiliary sphere: its metres in a radian, and what the
 *  flattening takes from the arc and from the longitude. */
function corrections(sinAlpha, arc, cosMiddle) {
  const cos2 = 1 - sinAlpha ** 2;
  const u = cos2 * ((1 - FLATTENING) ** -2 - 1);
  const A = 1 + (u / 16384) * (4096 + u * (-768 + u * (320 - 175 * u)));
  const B = (u / 1024) * (256 + u * (-128 + u * (74 - 47 * u)));
  const C = (FLATTENING / 16) * cos2 * (4 + FLATTENING * (4 - 3 * cos2));
  const swing = cos(arc) * (2 * cosMiddle ** 2 - 1);
  return [
    POLAR_M * A,
    B * sin(arc) * (cosMiddle + (B / 4) * swing),
    (1 - C) * FLATTENING * sinAlpha * (arc + C * sin(arc) * (cosMiddle + C * swing)),
  ];
}

/** Metres east and north of `origin`. Both places are [lat, lon]. */
export function project(origin, [lat, lon]) {
  const [[s1, c1], [s2, c2]] = [origin[0], lat].map(reduced);
  const apart = (lon - origin[1]) * RADIAN;
  let [lambda, position] = [apart, [0, 0]];
  for (let round = 0; round < ROUNDS; round++) {
    const [east, north] = [c2 * sin(lambda), c1 * s2 - s1 * c2 * cos(lambda)];
    const sinArc = hypot(east, north);
    if (!sinArc) break;
    const [arc, sinAlpha] = [atan2(sinArc, s1 * s2 + c1 * c2 * cos(lambda)), (c1 * east) / sinArc];
    const cosMiddle = sinAlpha ** 2 < 1 ? cos(arc) - (2 * s1 * s2) / (1 - sinAlpha ** 2) : 0;
    const [metres, less, turn] = corrections(sinAlpha, arc, cosMiddle);
    lambda = apart + turn;
    position = [east, north].map((part) => (metres * (arc - less) * part) / sinArc);
  }
  return position;
}

/** [lat, lon], with the longitude within 180° of the origin's. */
export function unproject(origin, [x, y]) {
  const [[s1, c1], bearing] = [reduced(origin[0]), atan2(x, y)];
  const [start, sinAlpha] = [atan2(s1, c1 * cos(bearing)), c1 * sin(bearing)];
  let [arc, turn] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const [metres, less, taken] = corrections(sinAlpha, arc, cos(2 * start + arc));
    [arc, turn] = [hypot(x, y) / metres + less, taken];
  }
  const [along, across] = [sin(arc) * cos(bearing), sin(arc) * sin(bearing)];
  const level = hypot(sinAlpha, s1 * sin(arc) - c1 * cos(arc) * cos(bearing));
  const lat = atan2(s1 * cos(arc) + c1 * along, (1 - FLATTENING) * level);
  return [lat / RADIAN, origin[1] + (atan2(across, c1 * cos(arc) - s1 * along) - turn) / RADIAN];
}
