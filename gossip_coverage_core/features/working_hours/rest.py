"""Outside working hours, takes a robot that wants no dock to its resting place."""

from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip


class Rest(Duty):
    """It is `urgent` for as long as the rest lasts."""

    def trip(self, now: float, here: int) -> Trip | None:
        return self._destinations.rest(here, "off duty") if self.urgent else None

    def is_due(self, now: float) -> bool:
        """A robot that has reached a task or a checkpoint finishes there."""
        last = self._destinations.last_trip
        return not (last and last.target and last.destination == self._memory.floor.here)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return not self.urgent
