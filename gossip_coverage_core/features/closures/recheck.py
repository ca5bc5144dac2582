"""Looks again at floor that robots have closed on the edge of this territory.

The longer it has been closed, the less often: but never less than `closing.recheck` says.
"""

import math

import numpy as np

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from ...graphs import paths

_FIRST_SECONDS = 60.0
_SECONDS_TO_LOOK = 2.0


class Recheck(Duty):
    def __init__(self, destinations: Destinations) -> None:
        super().__init__(destinations)
        recheck = self._scenario.closing.recheck
        self._longest = max(recheck - destinations.crossing, recheck / 2)  # It has to get there.
        self._edges: dict[int, tuple[int, int]] = {}
        """Those to look at, with the end in this territory first."""

    def follow(self, now: float) -> None:
        floor = self._memory.floor
        if not (floor.observed.closed or self._edges):
            return
        edges = np.setdiff1d(list(floor.observed.closed), floor.ordered.closed_edges)
        ends = floor.whole.edges[edges.astype(int)]
        own = paths.among(ends, self._destinations.territory)
        self._edges = {
            int(edge): (int(u), int(v)) if u_is_own else (int(v), int(u))
            for edge, (u, v), (u_is_own, v_is_own) in zip(edges, ends, own, strict=True)
            if u_is_own or v_is_own
        }
        self._set_alarm(now)

    def trip(self, now: float, here: int) -> Trip | None:
        if not self.urgent:
            return None
        due = dict(ends for edge, ends in self._edges.items() if self._due(edge) <= now)
        if not due:
            self._set_alarm(now)
            return None
        near = paths.nearest(self._memory.graph, here, paths.as_vertices(list(due)))
        heading = None
        if (xy := self._memory.graph.xy) is not None:
            heading = math.atan2(*(xy[due[near]] - xy[near])[::-1])
        return Trip("recheck", near, _SECONDS_TO_LOOK, heading=heading)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return all(near != trip.destination for near, _ in self._edges.values())

    def arrive(self, now: float, trip: Trip) -> None:
        self._memory.detector.look()
        self._count_as_seen(now, trip)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        self._count_as_seen(now, trip)

    def _count_as_seen(self, now: float, trip: Trip) -> None:
        """Even if the robot could not tell, or it would try for ever."""
        for edge, (near, _) in self._edges.items():
            if near == trip.destination:
                self._memory.detector.looked[edge] = now

    def _due(self, edge: int) -> float:
        observation = self._memory.floor.observed.closed.get(edge)
        if observation is None:
            return math.inf
        looked = max(self._memory.detector.looked.get(edge, -math.inf), observation.time)
        return looked + min(max(looked - observation.time, _FIRST_SECONDS), self._longest)

    def _set_alarm(self, now: float) -> None:
        """Robots also look in passing, so the time may have moved on when the alarm rings."""
        due = min(map(self._due, self._edges), default=math.inf)
        self.urgent = due <= now
        self._memory.alarms.set(math.inf if self.urgent else due, self._set_alarm)
