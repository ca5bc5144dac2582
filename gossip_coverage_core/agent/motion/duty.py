"""A duty is one reason to drive somewhere. The agent asks each in turn for a trip."""

from abc import ABC, abstractmethod

from .destinations import Destinations
from .trip import Trip


class Duty(ABC):
    """Only `trip` must be written. The other methods are for a duty that has more to say."""

    urgent = False
    """Whether `is_due` is asked, which is after every event. A duty may switch it on and off."""

    def __init__(self, destinations: Destinations) -> None:
        self._destinations = destinations
        self._memory = destinations.memory
        self._contact = destinations.contact
        self._scenario = self._memory.scenario
        self._robot = self._memory.robot
        self._rng = destinations.rng

    @abstractmethod
    def trip(self, now: float, here: int) -> Trip | None:
        """Where to go next. None declines, and the next duty in the list is asked."""

    def is_due(self, now: float) -> bool:
        """Whether it cuts short the trip of a duty further down the list."""
        return True

    def arrive(self, now: float, trip: Trip) -> None:  # noqa: B027
        """The drive is over, and the wait begins."""

    def acted(self, now: float, trip: Trip) -> None:  # noqa: B027
        """The trip's action has succeeded."""

    def is_outdated(self, now: float, trip: Trip) -> bool:
        """Whether its own trip has lost its reason."""
        return False

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:  # noqa: B027
        """The wait is over. A confined robot may have stopped short of the destination."""

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:  # noqa: B027
        """The navigator has given up. Or the action has failed, which is `for_good`."""
