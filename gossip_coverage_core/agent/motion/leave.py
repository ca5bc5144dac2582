"""A robot that is leaving calls on a neighbour to hand its territory over, and then rests."""

import math

from .duty import Duty
from .trip import Trip


class LeaveFleet(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        memory, neighbours = self._memory, self._memory.neighbours.ids
        if not memory.leaving:
            return None
        if not self._destinations.territory.size:
            return Trip("rest", None, math.inf)
        if not (neighbours and self._contact.needs_driving):
            return None
        staying = [peer for peer in neighbours if not memory.ask.is_off_work(peer)]
        return self._destinations.call_on(self._rng.choice(staying or neighbours))
