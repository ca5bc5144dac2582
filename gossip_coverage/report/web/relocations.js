// Robots that gave all their floor up and took some elsewhere: on the map, and in a table.

import { INK } from "../../drawing/web/colours.js";
import { strokePath } from "../../drawing/web/marks.js";
import { find, metres, pointOfVertex, robotById, run } from "./common.js";
import { fillLongTable, nameCell, timeButton } from "./tables.js";

const RELOCATION_SECONDS = 20; // Of the run, for which an arrow stays after the robot has floor.

/** An arrow from the old centroid to the new post, from when the robot gave its floor up. */
export function drawRelocations(map, t) {
  for (const { t: arrived, left, robot, origin, destination } of run.relocations) {
    if (t < left || t > arrived + RELOCATION_SECONDS) continue;
    const [[x0, y0], [x1, y1]] = [origin, destination].map((v) => pointOfVertex(map, v));
    const angle = Math.atan2(y1 - y0, x1 - x0);
    const barb = (turn) => [x1 - 11 * Math.cos(angle + turn), y1 - 11 * Math.sin(angle + turn)];
    const arrow = new Path2D(`M${x0} ${y0}L${x1} ${y1}M${barb(0.45)}L${x1} ${y1}L${barb(-0.45)}`);
    strokePath(map.pen, arrow, INK, 5);
    strokePath(map.pen, arrow, robotById.get(robot).colour, 2.5);
  }
}

export function showRelocations(seek) {
  find("#relocations").hidden = !run.relocations.length;
  const columns = {
    Robot: ({ robot }) => nameCell(robotById.get(robot)),
    "Gave up its floor": ({ left }) => timeButton(left, seek),
    "Moved in": ({ t }) => timeButton(t, seek),
    Distance: ({ distance }) => metres(distance),
  };
  fillLongTable(find("#relocations"), columns, run.relocations);
}
