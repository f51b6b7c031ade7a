// Points are [x, y, z]. A matrix is its four rows, as WebGL 2 takes them when told to transpose.

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const times = (a, factor) => a.map((value) => value * factor);
export const unit = (a) => times(a, 1 / (Math.hypot(...a) || 1));

/** Right, up and away, for one who looks against `towards`. */
export function axesFacing(towards) {
  const right = Math.hypot(towards[0], towards[1]) < 1e-6 ? [1, 0, 0] : unit(cross([0, 0, 1], towards));
  return [right, cross(towards, right), times(towards, -1)];
}

export function cornersOf([low, high]) {
  return [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => [0, 1, 2].map((axis) => ((corner >> axis) & 1 ? high : low)[axis]));
}

export function rangesAlong(axes, points) {
  return axes.map((axis) => {
    const values = points.map((point) => dot(point, axis));
    return [Math.min(...values), Math.max(...values)];
  });
}

export function parallel(axes, ranges) {
  const rows = axes.map((axis, index) => {
    const [low, high] = ranges[index];
    return [...times(axis, 2 / (high - low)), -(high + low) / (high - low)];
  });
  return [...rows.flat(), 0, 0, 0, 1];
}

export function perspective(eye, target, { fieldOfViewDeg, aspect, near, far }) {
  const [right, up, away] = axesFacing(unit(minus(eye, target)));
  const row = (axis, factor, offset = 0) => [...times(axis, factor), offset - factor * dot(axis, eye)];
  const zoom = 1 / Math.tan((fieldOfViewDeg * Math.PI) / 360);
  const depth = row(away, (far + near) / (far - near), (-2 * far * near) / (far - near));
  return [...row(right, zoom / aspect), ...row(up, zoom), ...depth, ...row(away, 1)];
}
