"""Draws the fleet for RViz. `site_markers` adds closed floor, docks and checkpoints."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from gossip_coverage_core.graphs.partition import adjacent_pairs
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.arrays import Floats
from gossip_coverage_core.traffic import Peer

from ..drawing.colours import INK, Colour, territory_colours
from ..record.fleet_record import FleetRecord
from .shapes import BODIES, FLOOR, LINES, OVERLAY, WHITE, Pen, pale, replacing_all, solid
from .site_markers import SitePainter

_RED: Colour = (0.85, 0.1, 0.1)
_LOW = 0.15  # of a full charge
_MAX_TASKS = 256  # To draw all of a burst would keep the monitor from logging it.
_TASK_COLOURS: dict[str, Colour] = {
    "requested": WHITE,
    "accepted": (1.0, 0.6, 0.0),
    "waiting": (0.55, 0.35, 0.8),
    "cancelled": (0.6, 0.6, 0.6),
    "done": (0.1, 0.6, 0.2),
}


class Painter:
    def __init__(
        self, scenario: Scenario, xy: Floats, record: FleetRecord, real_second: float
    ) -> None:
        self._graph = scenario.graph
        self._xy = xy
        self._pen = Pen(xy, float(scenario.cell_size))
        self._site = SitePainter(xy, record, self._pen)
        self._record = record
        self._link_shown = max(1.0, real_second / 4)  # Long enough to see, before the two part.
        self._outcome_shown = 5 * real_second
        self._colours: dict[int, Colour] = {}

    def territories(self, caption: str) -> MarkerArray:
        referee = self._record.referee
        pairs = adjacent_pairs(self._graph, referee.owner)
        self._colours = territory_colours(referee.claims, pairs, self._colours)
        markers = [
            self._pen.cells("territories", i, self._xy[claim], FLOOR, pale(self._colours[i]))
            for i, claim in referee.claims.items()
        ]
        cross = np.array([[-1, -1], [1, 1], [-1, 1], [1, -1]]) * self._pen.cell * 0.35
        ends = self._xy[list(referee.centroids.values()), None] + cross
        markers.append(self._pen.lines("centroids", 0, ends, INK))
        above = (
            self._xy[:, 0].mean(),
            self._xy[:, 1].max() + self._pen.cell + 2 * self._pen.text_height,
        )
        markers.append(self._pen.text("cost", 0, *above, caption, _RED))
        return replacing_all([*markers, *self._site.floor()])

    def activity(
        self, now: float, robots: Mapping[int, Peer], routes: Mapping[int, Floats]
    ) -> MarkerArray:
        markers = [self._links(now, robots), *self._tasks(now), *self._site.activity(now, robots)]
        for robot, peer in robots.items():
            markers += self._robot(robot, peer)
            if robot in routes:
                segments = np.repeat(routes[robot], 2, axis=0)[1:-1]
                markers.append(self._pen.lines("paths", robot, segments, INK, width=0.06))
        return replacing_all(markers)

    def idleness(self, now: float) -> MarkerArray:
        """From white, just visited, to red, the longest wait. Closed floor is left out."""
        closed = self._record.referee.closed
        ages = np.delete(self._record.idleness.ages(now), closed)
        marker = self._pen.cells("idleness", 0, np.delete(self._xy, closed, axis=0), OVERLAY, _RED)
        freshness = 1 - 0.7 * ages / ages.max(initial=1.0)
        marker.colors = [ColorRGBA(r=1.0, g=f, b=f, a=1.0) for f in freshness.tolist()]
        return replacing_all([marker])

    def _robot(self, robot: int, peer: Peer) -> Iterator[Marker]:
        x, y, yaw = peer.pose
        size = self._pen.text_height * 1.2
        yield solid("robots", robot, Marker.CYLINDER, (size, size, 0.1), INK, peer.pose, BODIES)
        front = Pose(x + size / 4 * math.cos(yaw), y + size / 4 * math.sin(yaw), yaw)
        colour = self._colours.get(robot, WHITE)
        scale = (size / 2, size / 4, 0.2)
        yield solid("headings", robot, Marker.CUBE, scale, colour, front, BODIES)
        status = self._record.statuses.get(robot)
        if status is None or status.charge is None:
            yield self._pen.label("names", robot, peer.pose, peer.name, gap=0.8)
        else:
            name, colour = f"{peer.name} {status.charge:.0%}", _RED if status.charge < _LOW else INK
            yield self._pen.label("names", robot, peer.pose, name, gap=0.8, colour=colour)

    def _links(self, now: float, robots: Mapping[int, Peer]) -> Marker:
        ends = [
            robots[robot].pose[:2]
            for pair, met in self._record.last_met.items()
            if now < met + self._link_shown and robots.keys() >= set(pair)
            for robot in pair
        ]
        return self._pen.lines("links", 0, np.array(ends), _RED, width=0.2)

    def _tasks(self, now: float) -> Iterator[Marker]:
        size = self._pen.text_height
        tasks = enumerate(self._record.tasks.values())
        shown = [(i, s) for i, s in tasks if s.open or now < s.since + self._outcome_shown]
        shown.sort(key=lambda each: not each[1].open)
        for index, state in shown[:_MAX_TASKS]:
            place = Pose(state.task.x, state.task.y, math.pi / 4)
            colour = _TASK_COLOURS.get(state.status, _RED)
            yield solid("tasks", index, Marker.CUBE, (size, size, 0.1), colour, place, LINES)
            if text := ": ".join(
                filter(None, (state.task.name, state.reason and state.status, state.reason))
            ):
                yield self._pen.label("reasons", index, place, text, gap=0.8)
