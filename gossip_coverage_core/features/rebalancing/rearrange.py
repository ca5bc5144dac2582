"""Brings floor to incoming robots, and otherwise seeks until settled, whatever `motion` says.

A robot on patrol does not wait until it is settled, as its patrol keeps it in touch.

An incoming robot is one whose post lies in this robot's territory. It waits there for its floor.
"""

import math

from ...agent.motion.destinations import Destinations
from ...agent.motion.trip import Trip
from ...graphs import paths
from .centre_search import CentreSearch
from .duty import RebalancingDuty

_LINKS_TO_CALL = 3.0


class Rearrange(RebalancingDuty):
    def __init__(self, destinations: Destinations, search: CentreSearch) -> None:
        super().__init__(destinations, search)
        self._missed: dict[int, float] = {}
        self._newcomer = self._post = -1
        self._welcome: Trip | None = None
        """Its latest trip to an incoming robot."""
        self._in_vain: Trip | None = None

    def trip(self, now: float, here: int) -> Trip | None:
        if self._posts.is_over:
            return None
        incoming = self._incoming_to_meet()
        may_work = self._destinations.is_settled(now) or self._memory.ask.can_work_unsettled(now)
        if may_work and not incoming:
            return None
        missed_one = self._in_vain is self._destinations.last_trip
        neighbours_turn = missed_one and self._memory.agreements.unsettled()
        if not incoming or neighbours_turn or self._seek.is_in_a_busy_crowd(now):
            return self._seek.trip(now, here)
        away = paths.distances(self._memory.graph, [here])
        self._newcomer = min(
            incoming, key=lambda r: (self._missed.get(r, -math.inf), away[incoming[r]])
        )
        self._post = incoming[self._newcomer]
        self._welcome = self._trip_to("welcome", self._post, _LINKS_TO_CALL)
        return self._welcome

    def is_outdated(self, now: float, trip: Trip) -> bool:
        if trip is not self._welcome:
            return False
        still_ours = self._memory.ledger.owner(self._post) == self._robot.id
        return not still_ours or self._posts.of(self._newcomer) != self._post

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        if trip is self._welcome:
            self._missed[self._newcomer], self._in_vain = now, trip

    def _incoming_to_meet(self) -> dict[int, int]:
        """Not a neighbour, as seeking will find it, nor one on another map, which cannot trade."""
        if not (self._contact.needs_driving and self._posts.is_in_force):
            return {}
        neighbours, apart = self._memory.neighbours.ids, self._destinations.silence.on_other_map
        incoming = self._posts.incoming().items()
        return {r: post for r, post in incoming if r not in neighbours and r not in apart}
