// Points are [x, y].

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
export const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const square = (a) => [-a[1], a[0]];
export const between = (a, b) => times(plus(a, b), 0.5);
export const direction = (from, to) => (distance(from, to) ? times(minus(to, from), 1 / distance(from, to)) : [1, 0]);

export function edgesOf(points, isClosed) {
  const edges = points.map((point, index) => [point, points[(index + 1) % points.length]]);
  return isClosed ? edges : edges.slice(0, -1);
}

export function nearestOn([start, end], point) {
  const along = direction(start, end);
  const reach = Math.min(Math.max(dot(minus(point, start), along), 0), distance(start, end));
  return plus(start, times(along, reach));
}

export const distanceTo = (edge, point) => distance(nearestOn(edge, point), point);

/** Of two endless lines, each a point and a unit vector. Null if they are nearly parallel. */
export function meeting(first, second) {
  const turn = cross(first.along, second.along);
  if (Math.abs(turn) < 0.1) return null;
  return plus(first.point, times(first.along, cross(minus(second.point, first.point), second.along) / turn));
}

export function contains(ring, [x, y]) {
  let isInside = false;
  for (let index = 0, last = ring.length - 1; index < ring.length; last = index++) {
    const [a, b] = [ring[index], ring[last]];
    if (a[1] > y !== b[1] > y && x < a[0] + ((b[0] - a[0]) * (y - a[1])) / (b[1] - a[1])) isInside = !isInside;
  }
  return isInside;
}

/** Positive if the ring runs anticlockwise. */
export const signedArea = (ring) => edgesOf(ring, true).reduce((sum, [a, b]) => sum + cross(a, b) / 2, 0);

export function crossesItself(points, isClosed) {
  const edges = edgesOf(points, isClosed);
  const parts = ([a, b], [c, d]) => cross(minus(b, a), minus(c, a)) * cross(minus(b, a), minus(d, a)) < 0;
  return edges.some((one, index) => edges.slice(index + 2).some((other) => parts(one, other) && parts(other, one)));
}

export function boundsOf(points) {
  const low = [Infinity, Infinity];
  const high = [-Infinity, -Infinity];
  for (const point of points) {
    for (const axis of [0, 1]) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  }
  return [low, high];
}

export const middleOf = (points) => between(...boundsOf(points));

export function least(items, measure) {
  let best = null;
  let bestSize = Infinity;
  for (const item of items) {
    const size = measure(item);
    if (size < bestSize) [best, bestSize] = [item, size];
  }
  return best;
}

/** For an SVG path. */
export const pathOf = (lines, isClosed = true) =>
  lines.map((line) => `M${line.join("L")}${isClosed ? "Z" : ""}`).join("");

/** A point through an SVG matrix, and the matrix that undoes it. */
export const mapped = ([a, b, c, d, e, f], [x, y]) => [a * x + c * y + e, b * x + d * y + f];
export function inverse([a, b, c, d, e, f]) {
  const area = a * d - b * c;
  return [d, -b, -c, a, c * f - d * e, b * e - a * f].map((term) => term / area);
}
