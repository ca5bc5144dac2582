// Closed floor: on the map, in the headline figures and in a table.

const ALARM = [192, 54, 44];
const LABEL_ROOM = [130, 60]; // Pixels across and down, in which one label speaks for all.

const closuresAt = (t) => (latest(run.closed, t)?.stories ?? []).map((k) => run.closures[k]);
const closedAtEnd = closuresAt(Infinity).length > 0;
const closedSince = (since) => clock(run.dates ? since : Math.max(0, since));
const closureName = ({ by, zone }) => (zone ? `${zone} closed` : `closed by ${by}`);
const middleOf = (points) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

/** A bar across each shut edge, an outline round each closed area, and who closed it. */
function drawClosures(map, t) {
  const labels = [];
  for (const closure of closuresAt(t)) {
    const { since, edges, polygon } = closure;
    const corners = polygon.map((corner) => map.onScreen(corner));
    const ends = edges.map((edge) => edge.map((vertex) => map.onScreen(run.points[vertex])));
    const bars = ends.map(([[x0, y0], [x1, y1]]) => {
      const [x, y, dx, dy] = [(x0 + x1) / 2, (y0 + y1) / 2, (x1 - x0) / 2, (y1 - y0) / 2];
      return `M${x - dy} ${y + dx}L${x + dy} ${y - dx}`;
    });
    const path = new Path2D(corners.length ? `M${corners.join("L")}z` : bars.join(""));
    Object.assign(map.pen, { strokeStyle: "white", lineWidth: 6 }).stroke(path);
    Object.assign(map.pen, { strokeStyle: rgb(ALARM), lineWidth: 3.5 }).stroke(path);
    const points = [...corners, ...ends.flat()];
    const at = [middleOf(points)[0], highest(points.map(([, y]) => y))];
    const isNear = (label) => at.every((value, k) => Math.abs(value - label.at[k]) < LABEL_ROOM[k]);
    if (!labels.some(isNear))
      labels.push({ at, name: closureName(closure), note: ` at ${closedSince(since)}` });
  }
  labels.forEach(({ at, name, note }) => map.addLabel(name, at, 4, { colour: ALARM, note }));
}

function closureFigure() {
  const most = highest(run.closed.map(({ size }) => size));
  return ["Closures", number(run.closures.length), `up to ${number(most)} vertices at once`];
}

function showClosures(seek) {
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
