"""`settled: station`. Waits at the centroid: searches are the robot's visits to its borders."""

from ...scenario import Robot, Scenario
from .duty import Duty
from .trip import Trip


class Station(Duty):
    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        return scenario.settled == "station"

    def trip(self, now: float, here: int) -> Trip | None:
        destinations = self._destinations
        if not destinations.is_settled(now):
            return None
        if self._memory.wariness.raised and not self._scenario.network and destinations.at_random():
            return destinations.roam(on_boundary=False)
        return destinations.wait_at_centroid(destinations.crossing)
