// What is at a position. The console names places, as it does for robots, tasks and problems.

import { isInside } from "../../../drawing/web/geometry.js";

function rangeOf(points, axis) {
  const widen = ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])];
  return points.reduce(widen, [Infinity, -Infinity]);
}

const extentOf = ({ polygon }) =>
  [0, 1]
    .map((axis) => rangeOf(polygon, axis))
    .reduce((area, [low, high]) => area * (high - low), 1);

/** The smallest, as a room says more than its wing. */
export const zoneAt = ({ zones }, at) =>
  zones.filter(({ polygon }) => isInside(at, polygon)).sort((a, b) => extentOf(a) - extentOf(b))[0];

function nearestPoint({ points }, [x, y]) {
  let [nearest, least] = [0, Infinity];
  points.forEach((point, index) => {
    const square = (point[0] - x) ** 2 + (point[1] - y) ** 2;
    if (square < least) [nearest, least] = [index, square];
  });
  return nearest;
}

/** As in "at the dock east", "in Ward 3" or "near the checkpoint pharmacy". */
export function placeInWords({ map, places }, at) {
  if (!map || !places) return "on the map";
  const spot = places.spots.find((each) => `${each.at}` === `${at}`);
  return spot?.name ?? places.names[places.of_points[nearestPoint(map, at)]];
}
