"""Until the robot is settled it seeks, whatever `motion` says.

A guest is a robot whose post lies in this one's territory. It waits there for its floor.
"""

import math

from ...agent.motion.destinations import Destinations
from ...agent.motion.trip import Trip
from ...graphs import paths
from .duty import RebalancingDuty

_LINKS_TO_CALL = 3.0


class Rearrange(RebalancingDuty):
    def __init__(self, destinations: Destinations) -> None:
        super().__init__(destinations)
        self._missed: dict[int, float] = {}
        self._incoming = self._post = -1
        self._in_vain: Trip | None = None

    def trip(self, now: float, here: int) -> Trip | None:
        if self._posts.is_over:
            return None
        incoming = self._incoming_to_meet()
        if not incoming and (self._destinations.is_settled(now) or self._patrols_meanwhile(now)):
            return None
        take_turns = self._in_vain is self._destinations.last_trip and self._neighbours.unsettled()
        if not incoming or take_turns or self._seek.is_in_a_busy_crowd(now):
            return self._seek.trip(now, here)
        away = paths.distances(self._memory.graph, [here])
        self._incoming = min(
            incoming, key=lambda g: (self._missed.get(g, -math.inf), away[incoming[g]])
        )
        self._post = incoming[self._incoming]
        return self._trip_to("welcome", self._post, _LINKS_TO_CALL)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        if trip.purpose != "welcome":
            return False
        still_ours = self._memory.ledger.owner(self._post) == self._robot.id
        return not still_ours or self._posts.of(self._incoming) != self._post

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        super().complete(now, trip, reached=reached)
        if trip.purpose == "welcome":
            self._missed[self._incoming], self._in_vain = now, trip

    def _patrols_meanwhile(self, now: float) -> bool:
        """A fleet that takes turns to charge is seldom settled. Its appointments must do."""
        if not (self._memory.patrol and self._scenario.docks):
            return False
        return now > self._destinations.upheaval_ends

    def _incoming_to_meet(self) -> dict[int, int]:
        """One that is a neighbour is met as neighbours are."""
        if self._scenario.network or not self._posts.is_in_force:
            return {}
        heard = self._neighbours.heard
        return {
            newcomer: post
            for newcomer, post in self._posts.incoming().items()
            if newcomer not in heard
        }
