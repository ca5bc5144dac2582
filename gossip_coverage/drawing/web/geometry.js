// Points are [x, y], polygons are lists of points, and boxes are [left, top, right, bottom].

export const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
export const distanceBetween = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const between = (a, b, share) => a.map((value, k) => value + share * (b[k] - value));

export const middleOf = (points) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

export const boxRound = ([x, y], across, down) => [x - across, y - down, x + across, y + down];
export const boxesOverlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

export function isInside([x, y], polygon) {
  const crossings = polygon.filter(([x1, y1], k) => {
    const [x0, y0] = polygon.at(k - 1);
    return y0 > y !== y1 > y && x < x0 + ((x1 - x0) * (y - y0)) / (y1 - y0);
  });
  return crossings.length % 2 === 1;
}

/** To the nearest side. */
export function distanceToOutline(point, polygon) {
  const distances = polygon.map((end, k) => {
    const start = polygon.at(k - 1);
    const along = (to) =>
      [0, 1].reduce((sum, n) => sum + (to[n] - start[n]) * (end[n] - start[n]), 0);
    return distanceBetween(
      point,
      between(start, end, clamp(along(point) / (along(end) || 1), 0, 1)),
    );
  });
  return Math.min(...distances);
}
