// Patrols: the tours on the maps, the map of longest waits, and the table beside it.

const patrollers = (run.patrol?.robots ?? []).map((each) => ({
  ...each,
  robot: robotById.get(each.id),
}));
const sinceWhat = run.sight ? "last seen" : "the last visit";
const sweeps = (seconds) => `${number(seconds / run.patrol.limit, 2)} sweeps`;

/** From when a robot last stood on each vertex, to when each was last seen. */
function lastSeen(visited) {
  const seen = new Float64Array(visited.length);
  for (const [vertex, runs] of Object.entries(run.sight.views)) {
    for (const [first, end] of runs) {
      for (let k = first; k < end; k++) seen[k] = Math.max(seen[k], visited[vertex]);
    }
  }
  return seen;
}

const tourAt = ({ robot, tours }, t) => (latest(robot.holdings, t)?.size ? latest(tours, t) : null);

function drawTours(map, t, strokeStyle, lineWidth) {
  Object.assign(map.pen, { strokeStyle, lineWidth });
  for (const patroller of patrollers) {
    const corners = tourAt(patroller, t)?.walk.map((vertex) => map.onScreen(run.points[vertex]));
    if (corners) map.pen.stroke(new Path2D(`M${corners.join("L")}z`));
  }
}

/** Blue below the limit and red above it, in full from no wait and from twice the limit. */
function waitColour(wait) {
  const share = Math.min(1, wait / run.patrol.limit - 1);
  const full = share < 0 ? [84, 148, 214] : [206, 62, 48];
  return pixel(full.map((value) => 250 + Math.abs(share) * (value - 250)));
}

function patrolFigure() {
  const longest = highest(run.patrol.waits);
  const since = run.verdict.ended === "converged" ? "once settled" : "since the last change";
  const from = run.patrol.since ? since : "in the whole run";
  return [`Longest wait, ${from}`, timeSpan(longest), sweeps(longest)];
}

function drawWaits(map) {
  const { waits } = run.patrol;
  map.drawFloor();
  drawTours(map, duration, "#7a3fb0", 1.5);
  const longest = highest(waits);
  const [x, y] = map.onScreen(run.points[waits.indexOf(longest)]);
  map.outline(new Path2D(`M${x - 6} ${y}a6 6 0 1 0 12 0a6 6 0 1 0 -12 0`), 1.5);
  map.addLabel(timeSpan(longest), [x, y], 8);
  map.drawLabels();
}

function showPatrol() {
  find("#idleness h2").append(sinceWhat);
  find("#patrol").hidden = !run.patrol;
  if (!run.patrol) return;
  const { since, limit, waits } = run.patrol;
  const map = new MapView(find("#patrol canvas"));
  map.state.moveTo(duration);
  map.picture.paint(map.state.owner, Int32Array.from(waits, waitColour));
  new ResizeObserver(() => drawWaits(map)).observe(map.canvas);
  find("#patrol output").value = `from ${clock(since)} on`;
  fillLegend(find("#patrol .legend"), [
    ["waits", `0 to ${timeSpan(2 * limit)}, white at one sweep`],
    ["tour", "tour"],
    [null, "○ the longest"],
  ]);
  find("#patrol .note").textContent =
    `One sweep of the largest territory takes ${timeSpan(limit)}. ` +
    (run.sight
      ? `That would be the limit with no sight, and these robots see ${metres(run.sight.metres)}.`
      : "That is the limit: a robot that must drive over each vertex cannot do better.");
  const columns = {
    Robot: ({ robot }) => nameCell(robot),
    Sweep: ({ sweep }) => timeSpan(sweep),
    Tour: (patroller) => metres(tourAt(patroller, duration)?.length),
    "Longest wait": ({ longest }) => `${timeSpan(longest)}, ${sweeps(longest)}`,
  };
  const holders = patrollers.filter(({ sweep }) => sweep != null);
  fillTable(find("#patrol table"), columns, holders);
}
