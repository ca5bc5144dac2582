"""A robot that is leaving calls on a neighbour to hand its territory over, and then rests."""

import math

from .duty import Duty
from .trip import Trip


class Leave(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        if not self._memory.leaving:
            return None
        if not self._destinations.territory.size:
            return Trip("rest", None, math.inf)
        if not self._neighbours.heard or self._scenario.network:
            return None
        heirs, bookings = list(self._neighbours.heard), self._memory.reservations
        staying = [peer for peer in heirs if not (bookings and bookings.is_off_work(peer))]
        return self._destinations.call_on(self._rng.choice(staying or heirs))
