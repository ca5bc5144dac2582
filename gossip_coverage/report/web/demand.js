// What the fleet learnt of where tasks come from: as a layer of the map, and in a table.

import { demandColour, pixel } from "../../drawing/web/colours.js";
import { counted, find, latest, run } from "./common.js";
import { fillLongTable, timeButton } from "./tables.js";

export function demandFills(t) {
  const steps = latest(run.demands, t)?.steps;
  return Int32Array.from(run.points, (_, vertex) => pixel(demandColour(steps?.[vertex] ?? 1)));
}

/** `show` puts the demand at a time on the map. */
export function showDemands(show) {
  find("#demands").hidden = !run.demands.length;
  const columns = {
    From: ({ t }) => timeButton(t, show),
    "The fleet goes by": ({ tasks }) =>
      tasks ? `the places of ${counted(tasks, "task")}` : "its priorities alone",
  };
  fillLongTable(find("#demands"), columns, run.demands);
}
