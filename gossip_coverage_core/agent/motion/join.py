"""A robot that owns nothing calls on one that does, and their meeting gives it a share."""

from .duty import Duty
from .trip import Trip


class JoinFleet(Duty):
    def trip(self, now: float, here: int) -> Trip | None:
        if self._destinations.territory.size:
            return None
        anywhere = self._destinations.anywhere()
        owner = self._memory.ledger.owner(self._rng.choice([here, anywhere]))
        return self._destinations.call_on(owner)
