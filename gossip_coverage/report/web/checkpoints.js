// Checkpoints: a tally for each, the table of visits, and its export.

const { visits: checkpointVisits, csv: checkpointCsv } = run.checkpoints;
const hasEstimatedPeriods = run.checkpoints.tallies.some(({ estimated }) => estimated);

function checkpointFigure() {
  const { done, late, missed, failed } = run.checkpoints.totals;
  const about = missed && hasEstimatedPeriods ? "about " : "";
  const share = `${number(done)} of ${number(done + late + missed)}`;
  const tries = failed ? `; ${number(failed)} ${failed === 1 ? "try" : "tries"} failed` : "";
  const detail = `${number(late)} late, ${about}${number(missed)} missed${tries}`;
  return ["Checkpoints in time", share, detail, missed > 0];
}

function showCheckpoints(seek) {
  const { tallies } = run.checkpoints;
  find("#checkpoints").hidden = !tallies.length;
  find("#visits").hidden = !checkpointVisits.length;
  const tally = {
    Checkpoint: ({ name }) => name,
    Every: ({ every, estimated }) => (estimated ? "about " : "") + timeSpan(every),
    "In time": ({ done }) => number(done),
    Late: ({ late }) => number(late),
    Missed: ({ missed }) => number(missed),
    "Failed tries": ({ failed }) => number(failed),
    "Longest wait": ({ longest_wait }) => timeSpan(longest_wait),
  };
  const worstFirst = [...tallies].sort((a, b) => b.missed - a.missed || b.late - a.late);
  fillLongTable(find("#checkpoints"), tally, worstFirst);
  const columns = {
    Time: ({ t }) => timeButton(t, seek),
    Checkpoint: ({ name }) => name,
    Robot: ({ robot }) => (robot == null ? "" : nameCell(robotById.get(robot))),
    Status: ({ status }) => status,
    Waited: ({ waited }) => timeSpan(waited),
    Missed: ({ missed }) => (missed ? number(missed) : ""),
    Reason: ({ reason }) => reason,
  };
  fillLongTable(find("#visits"), columns, checkpointVisits);
  find("#visits a").href = URL.createObjectURL(new Blob([checkpointCsv], { type: "text/csv" }));
}
