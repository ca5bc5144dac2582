// Positions in words.

import { distanceBetween, isInside } from "../../../drawing/web/geometry.js";

const AT = 0.75; // m
const NEAR = 8; // m

export const zonesAt = ({ zones }, at) => zones.filter(({ polygon }) => isInside(at, polygon));

/** As in "at the dock east", "in Ward 3" or "near the pharmacy". */
export function placeInWords(live, at) {
  let [name, least] = [null, NEAR];
  for (const [prefix, marks] of Object.entries({ "": live.checkpoints, "the dock ": live.docks })) {
    for (const mark of marks) {
      const distance = distanceBetween(mark.at, at);
      if (distance < least) [name, least] = [prefix + mark.name, distance];
    }
  }
  if (least < AT) return `at ${name}`;
  const [zone] = zonesAt(live, at);
  if (zone) return `in ${zone.name}`;
  return name ? `near ${name}` : `at (${at.map((value) => value.toFixed(1)).join(", ")})`;
}
