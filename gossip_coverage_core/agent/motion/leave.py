"""A robot that is leaving calls on a neighbour to hand its territory over, and then rests."""

import math

from .duty import Duty
from .trip import Trip


class LeaveFleet(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        memory, on_other_map = self._memory, self._destinations.silence.on_other_map
        if not memory.leaving:
            return None
        if not self._destinations.territory.size:
            is_removed = any(each.id == self._robot.id for each in self._scenario.removed)
            if is_removed or here in memory.kept_clear:
                return self._destinations.rest(here, "rest")
            return Trip("rest", None, math.inf)
        neighbours = [peer for peer in memory.neighbours.ids if peer not in on_other_map]
        if not (neighbours and self._contact.needs_driving):
            return None
        staying = [peer for peer in neighbours if not memory.ask.is_off_work(peer)]
        return self._destinations.call_on(self._rng.choice(staying or neighbours))

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return trip.peer is None and not self._memory.leaving
