"""`settled: station`. A settled robot waits near its centroid, and leaves only for other duties.

It still meets its neighbours, as `Search` takes it to the border when one is overdue.
"""

from .duty import Duty
from .trip import Trip


class Station(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        destinations = self._destinations
        if not destinations.is_settled(now):
            return None
        if self._contact.must_wander and destinations.at_random():
            return destinations.roam(on_boundary=False)
        return destinations.wait_at_station(self._memory.travel.crossing)
