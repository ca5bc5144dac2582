// Checkpoints: a tally for each, the table of visits, and its export.

import { markCheckpoint } from "../../drawing/web/marks.js";
import { placeNote } from "./changes.js";
import {
  duration,
  find,
  number,
  pointOfVertex,
  robotById,
  run,
  timeSpan,
  vertexAt,
  within,
} from "./common.js";
import { fillLongTable, nameCell, timeButton, withNote } from "./tables.js";

export const checkpointVisits = run.checkpoints.visits;
export const hasEstimatedPeriods = run.checkpoints.tallies.some(({ estimated }) => estimated);

const anyExcused = run.checkpoints.tallies.some(({ excuses }) => excuses.length);

/** A triangle for each that is there at time t, hollow while it is excused. */
export function drawCheckpoints(map, t) {
  const there = run.checkpoints.tallies.filter((point) => vertexAt(point, t) != null);
  for (const point of there) {
    const at = pointOfVertex(map, vertexAt(point, t));
    const isExcused = within(point.excuses, Math.min(t, duration - 1e-3));
    markCheckpoint(map.pen, at, { hollow: isExcused });
    if (there.length <= 12) map.addLabel(point.name, at, 7, { note: isExcused ? ", excused" : "" });
  }
}

export function checkpointFigure() {
  const { done, late, missed, failed, excused } = run.checkpoints.totals;
  const about = missed && hasEstimatedPeriods ? "about " : "";
  const share = `${number(done)} of ${number(done + late + missed)}`;
  const tries = failed ? `; ${number(failed)} ${failed === 1 ? "try" : "tries"} failed` : "";
  const spared = excused ? `, ${number(excused)} excused` : "";
  const detail = `${number(late)} late, ${about}${number(missed)} missed${spared}${tries}`;
  return ["Checkpoints in time", share, detail, missed > 0];
}

export function showCheckpoints(seek) {
  const { tallies } = run.checkpoints;
  find("#checkpoints").hidden = !tallies.length;
  find("#visits").hidden = !checkpointVisits.length;
  find("#visits").classList.toggle("wide", anyExcused);
  const tally = {
    Checkpoint: (point) => withNote(point.name, placeNote(point)),
    Every: ({ every, estimated }) => (estimated ? "about " : "") + timeSpan(every),
    "In time": ({ done }) => number(done),
    Late: ({ late }) => number(late),
    Missed: ({ missed }) => number(missed),
    "Failed tries": ({ failed }) => number(failed),
    "Longest wait": ({ longest_wait }) => timeSpan(longest_wait),
    ...(anyExcused && { Excused: ({ excused_time: time }) => (time ? timeSpan(time) : "") }),
  };
  const worstFirst = [...tallies].sort((a, b) => b.missed - a.missed || b.late - a.late);
  fillLongTable(find("#checkpoints"), tally, worstFirst);
  const columns = {
    Time: ({ t }) => timeButton(t, seek),
    Checkpoint: ({ name }) => name,
    Robot: ({ robot }) => (robot == null ? "" : nameCell(robotById.get(robot))),
    Status: ({ status }) => status,
    Waited: ({ waited }) => timeSpan(waited),
    ...(anyExcused && { "Of that, excused": ({ excused }) => (excused ? timeSpan(excused) : "") }),
    Missed: ({ missed }) => (missed ? number(missed) : ""),
    Reason: ({ reason }) => reason,
  };
  fillLongTable(find("#visits"), columns, checkpointVisits);
  find("#visits a").href = URL.createObjectURL(
    new Blob([run.checkpoints.csv], { type: "text/csv" }),
  );
}
