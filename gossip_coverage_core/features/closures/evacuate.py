"""A robot in an area that has been closed leaves it by the shortest way."""

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from .detector import BlockageDetector
from .known import KnownClosures

_SECONDS_SHUT_IN = 60.0


class Evacuate(Duty):
    """A closure over the robot ends the trip that it is on, so this is asked at once.

    Where floor closes by the clock, it also ends a stay at a task, a checkpoint or a dock.
    """

    def __init__(
        self, destinations: Destinations, known: KnownClosures, detector: BlockageDetector
    ) -> None:
        super().__init__(destinations)
        self._known, self._detector = known, detector

    def follow(self) -> None:
        self.urgent = any(each.is_shut for each in self._known.timed)

    def is_due(self, now: float) -> bool:
        return self._memory.floor.is_in_a_closed_area

    def trip(self, now: float, here: int) -> Trip | None:
        floor = self._memory.floor
        if floor.can_reach(here):
            return None
        path = floor.way_out()
        if path is None:
            return Trip("shut in", here, _SECONDS_SHUT_IN)
        return Trip("evacuate", int(path[-1]), 0.0, path=path)

    def arrive(self, now: float, trip: Trip) -> None:
        self._detector.look()
