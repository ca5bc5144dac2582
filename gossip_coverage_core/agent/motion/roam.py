"""The paper's random destination, from the whole territory or from its open boundary."""

from .duty import Duty
from .trip import Trip


class Roam(Duty):
    def trip(self, now: float, here: int) -> Trip:
        return self._destinations.roam(on_boundary=self._scenario.motion == "boundary")
