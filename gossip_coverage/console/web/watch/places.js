// Positions in words, as client/place_names.py gives them for robots and problems.

import {
  clamp,
  distanceBetween,
  distanceToOutline,
  isInside,
} from "../../../drawing/web/geometry.js";

const AT = 0.3; // m
const NEAR = 8; // m
const PARTS = [
  ["bottom left", "bottom", "bottom right"],
  ["left", "middle", "right"],
  ["top left", "top", "top right"],
];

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

const mapRanges = new WeakMap();

function partOfMap(map, at) {
  if (!map) return "on the map";
  if (!mapRanges.has(map)) mapRanges.set(map, [rangeOf(map.points, 0), rangeOf(map.points, 1)]);
  const third = ([low, high], k) =>
    clamp(Math.floor((3 * (at[k] - low + 0.5)) / (high - low + 1)), 0, 2);
  const [column, row] = mapRanges.get(map).map(third);
  return `${row === 1 && column === 1 ? "in" : "at"} the ${PARTS[row][column]} of the map`;
}

/** As in "at the dock east", "in Ward 3" or "near the checkpoint pharmacy". */
export function placeInWords({ live, map }, at) {
  let [name, least] = [null, NEAR];
  function consider(words, distance) {
    if (distance < least) [name, least] = [words, distance];
  }
  for (const dock of live.docks) consider(`the dock ${dock.name}`, distanceBetween(dock.at, at));
  for (const point of live.checkpoints) {
    consider(`the checkpoint ${point.name}`, distanceBetween(point.at, at));
  }
  if (least < AT) return `at ${name}`;
  const zone = zoneAt(live, at);
  if (zone) return `in ${zone.name}`;
  for (const each of live.zones) consider(each.name, distanceToOutline(at, each.polygon));
  return name ? `near ${name}` : partOfMap(map, at);
}
