"""Looks again at edges that robots have found shut, where they touch this robot's territory.

The longer an edge has been shut, the longer between looks, up to `closing.recheck` seconds.
"""

import math

import numpy as np

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from ...graphs import paths
from .detector import BlockageDetector, place_to_look_from
from .known import KnownClosures

_FIRST_SECONDS = 60.0
_SECONDS_TO_LOOK = 2.0


class Recheck(Duty):
    def __init__(
        self, destinations: Destinations, known: KnownClosures, detector: BlockageDetector
    ) -> None:
        super().__init__(destinations)
        self._known, self._detector = known, detector
        recheck = self._scenario.closing.recheck
        # The robot needs up to a crossing to get there.
        self._longest = max(recheck - self._memory.travel.crossing, recheck / 2)
        self._edges: dict[int, tuple[int, int]] = {}
        """Those to look at: where to stand, which is at or beside the own end, and the far end."""

    def follow(self, now: float) -> None:
        floor = self._memory.floor
        if not (self._known.observed.closed or self._edges):
            return
        edges = np.setdiff1d(list(self._known.observed.closed), self._known.ordered.closed_edges)
        ends = floor.whole.edges[edges.astype(int)]
        own = paths.among(ends, self._destinations.territory)
        self._edges = {
            int(edge): self._view(int(u), int(v)) if u_is_own else self._view(int(v), int(u))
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
        self._detector.look()
        self._count_as_seen(now, trip)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:
        self._count_as_seen(now, trip)

    def _view(self, near: int, far: int) -> tuple[int, int]:
        """Rather than leave floor closed for good, the robot stands on a dock for a moment."""
        spot = place_to_look_from(self._memory, near)
        return near if spot is None else spot, far

    def _count_as_seen(self, now: float, trip: Trip) -> None:
        """Even if the robot could not tell, or it would try for ever."""
        for edge, (near, _) in self._edges.items():
            if near == trip.destination:
                self._detector.looked[edge] = now

    def _due(self, edge: int) -> float:
        observation = self._known.observed.closed.get(edge)
        if observation is None:
            return math.inf
        looked = max(self._detector.looked.get(edge, -math.inf), observation.time)
        return looked + min(max(looked - observation.time, _FIRST_SECONDS), self._longest)

    def _set_alarm(self, now: float) -> None:
        """Robots also look in passing, so the time may have moved on when the alarm rings."""
        due = min(map(self._due, self._edges), default=math.inf)
        self.urgent = due <= now
        self._memory.alarms.set(math.inf if self.urgent else due, self._set_alarm)


class RecheckAtRest(Recheck):
    """Outside working hours, a robot goes to look only while a dock is shut off."""

    def trip(self, now: float, here: int) -> Trip | None:
        return super().trip(now, here) if self.is_due(now) else None

    def is_due(self, now: float) -> bool:
        memory = self._memory
        rests = memory.ask.rests_until() is not None
        return rests and not all(map(memory.floor.can_reach, memory.kept_clear))
