// Closed floor: on the map, in the headline figures and in a table.

import { ALARM } from "../../drawing/web/colours.js";
import { middleOf } from "../../drawing/web/geometry.js";
import { markClosure } from "../../drawing/web/marks.js";
import { counted, find, highest, latest, number, pointOfVertex, run } from "./common.js";
import { clock } from "./dates.js";
import { fillLongTable, timeButton } from "./tables.js";

const LABEL_ROOM = [130, 60]; // Pixels across and down, in which one label speaks for all.

const closuresAt = (t) => (latest(run.closed, t)?.stories ?? []).map((k) => run.closures[k]);
export const closedAtEnd = closuresAt(Infinity).length > 0;
const closedSince = (since) => clock(run.dates ? since : Math.max(0, since));
export const closureName = ({ by, zone }) => (zone ? `${zone} closed` : `closed by ${by}`);

/** A bar across each shut edge, an outline round each closed area, and who closed it. */
export function drawClosures(map, t) {
  const labels = [];
  for (const closure of closuresAt(t)) {
    const { since, edges, polygon } = closure;
    const corners = polygon.map((corner) => map.pixelToScreen(corner));
    const ends = edges.map((edge) => edge.map((vertex) => pointOfVertex(map, vertex)));
    markClosure(map.pen, corners, ends);
    const points = [...corners, ...ends.flat()];
    const at = [middleOf(points)[0], highest(points.map(([, y]) => y))];
    const isNear = (label) => at.every((value, k) => Math.abs(value - label.at[k]) < LABEL_ROOM[k]);
    if (!labels.some(isNear))
      labels.push({ at, name: closureName(closure), note: ` at ${closedSince(since)}` });
  }
  for (const { at, name, note } of labels) map.addLabel(name, at, 4, { colour: ALARM, note });
}

export function closureFigure() {
  const most = highest(run.closed.map(({ size }) => size));
  return ["Closures", number(run.closures.length), `up to ${number(most)} vertices at once`];
}

export function showClosures(seek) {
  find("#closures").hidden = !run.closures.length;
  const columns = {
    Since: ({ since }) => timeButton(run.dates ? since : Math.max(0, since), seek),
    Until: ({ until }) => (until == null ? "the end" : timeButton(until, seek)),
    "Closed by": ({ by }) => by,
    What: ({ edges, polygon, zone }) => {
      if (zone) return `the zone ${zone}, by its hours`;
      return polygon.length ? "an area, by order" : `${counted(edges.length, "edge")} found shut`;
    },
    Near: ({ near }) => (near ? `(${near.map((value) => number(value, 1)).join(", ")})` : ""),
  };
  fillLongTable(find("#closures"), columns, run.closures);
}
