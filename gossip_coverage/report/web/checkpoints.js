// Checkpoints: a tally for each, the table of visits, and its export.

const { visits: checkpointVisits, csv: checkpointCsv } = run.checkpoints;
const hasEstimatedPeriods = run.checkpoints.tallies.some(({ estimated }) => estimated);

const anyExcused = run.checkpoints.tallies.some(({ excuses }) => excuses.length);

/** A triangle for each that is there at time t, hollow while it is excused. */
function drawCheckpoints(map, t) {
  const there = run.checkpoints.tallies.filter((point) => vertexAt(point, t) != null);
  for (const point of there) {
    const [x, y] = map.onScreen(run.points[vertexAt(point, t)]);
    const triangle = new Path2D(`M${x} ${y - 6}l5.5 10h-11z`);
    const isExcused = within(point.excuses, Math.min(t, duration - 1e-3));
    Object.assign(map.pen, { strokeStyle: rgb(INK), lineWidth: 2 }).stroke(triangle);
    Object.assign(map.pen, { fillStyle: isExcused ? "white" : rgb(INK) }).fill(triangle);
    if (there.length <= 12)
      map.addLabel(point.name, [x, y], 7, { note: isExcused ? ", excused" : "" });
  }
}

function checkpointFigure() {
  const { done, late, missed, failed, excused } = run.checkpoints.totals;
  const about = missed && hasEstimatedPeriods ? "about " : "";
  const share = `${number(done)} of ${number(done + late + missed)}`;
  const tries = failed ? `; ${number(failed)} ${failed === 1 ? "try" : "tries"} failed` : "";
  const spared = excused ? `, ${number(excused)} excused` : "";
  const detail = `${number(late)} late, ${about}${number(missed)} missed${spared}${tries}`;
  return ["Checkpoints in time", share, detail, missed > 0];
}

function showCheckpoints(seek) {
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
  find("#visits a").href = URL.createObjectURL(new Blob([checkpointCsv], { type: "text/csv" }));
}
