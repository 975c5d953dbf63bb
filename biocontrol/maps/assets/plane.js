// The plane that maps are drawn on (see geography.py), and the places on it.
const { lon: ORIGIN_LON, radius: RADIUS, equatorY: EQUATOR_Y } = SHARED.plane;
const DEGREE = Math.PI / 180;

/** The square that map tiles divide. */
export const WORLD = {
  left: RADIUS * (-180 - ORIGIN_LON) * DEGREE,
  top: EQUATOR_Y - Math.PI * RADIUS,
  width: 2 * Math.PI * RADIUS,
};

export const unitsPerKm = (y) => (RADIUS / SHARED.earthRadiusKm) * Math.cosh((EQUATOR_Y - y) / RADIUS);

export const lonLat = ([x, y]) => [
  ORIGIN_LON + x / RADIUS / DEGREE,
  Math.atan(Math.sinh((EQUATOR_Y - y) / RADIUS)) / DEGREE,
];

export const fromLonLat = (lon, lat) => [
  RADIUS * (lon - ORIGIN_LON) * DEGREE,
  EQUATOR_Y - RADIUS * Math.asinh(Math.tan(lat * DEGREE)),
];

/** The points of a list of whole steps from each to the next. */
export function walk({ step, moves }) {
  const points = [];
  for (let at = 0, x = 0, y = 0; at < moves.length; at += 2) {
    x += moves[at];
    y += moves[at + 1];
    points.push([x * step, y * step]);
  }
  return points;
}

/** Whether two boxes (left, top, right, bottom) come within `room` of each other. */
export const meets = (a, b, room = 0) =>
  a[0] < b[2] + room && b[0] < a[2] + room && a[1] < b[3] + room && b[1] < a[3] + room;

/** The smallest box that holds both. */
export const spanning = (a, b) => a.map((at, side) => (side < 2 ? Math.min : Math.max)(at, b[side]));

export const middleOf = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];

export const boxAround = ([x, y], radius) => [x - radius, y - radius, x + radius, y + radius];

const unpackedPlaces = {};

/** The "cities" or the "towns", the most important first. Most maps never need the towns. */
export function places(kind) {
  if (!unpackedPlaces[kind]) {
    const labels = SHARED[kind].labels.split("|");
    unpackedPlaces[kind] = walk(SHARED[kind].points).map((point, index) => ({ label: labels[index], point }));
  }
  return unpackedPlaces[kind];
}
