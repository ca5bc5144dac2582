// Who owns each vertex, and when it was last visited, at any moment of the run.

import { CLOSED, UNCLAIMED } from "../../drawing/web/floor.js";
import { countUntil, run, vertexAt } from "./common.js";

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

export class FloorState {
  owner = new Int32Array(run.points.length).fill(UNCLAIMED);
  applied = 0;

  moveTo(t) {
    const due = countUntil(run.handovers, t);
    if (due < this.applied) {
      this.owner.fill(UNCLAIMED);
      this.applied = 0;
    }
    for (const { vertices, owners } of run.handovers.slice(this.applied, due)) {
      for (const [k, vertex] of vertices.entries()) this.owner[vertex] = owners[k];
    }
    this.applied = due;
  }

  lastVisits(t) {
    let visited = new Float64Array(run.points.length);
    for (const { track } of run.robots.filter((robot) => robot.track)) {
      for (let k = 0; track.t[k] <= t; k++) {
        const vertex = track.vertex[k];
        if (vertex >= 0) visited[vertex] = Math.max(visited[vertex], track.t[k]);
      }
    }
    if (run.sight) visited = lastSeen(visited);
    // Floor that opens again starts afresh.
    const closed = new Set();
    for (const { t: then, vertices, owners } of run.closed.length ? run.handovers : []) {
      if (then > t) break;
      vertices.forEach((vertex, k) => {
        if (owners[k] === CLOSED) closed.add(vertex);
        else if (closed.delete(vertex)) visited[vertex] = Math.max(visited[vertex], then);
      });
    }
    for (const dock of run.docks) visited[vertexAt(dock, t)] = t;
    return visited;
  }
}
