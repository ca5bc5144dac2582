"""What every reason to drive somewhere has in common."""

from abc import ABC, abstractmethod

from ...scenario import Robot, Scenario
from .destinations import Destinations
from .trip import Trip


class Duty(ABC):
    """Only `trip` must be written. The other methods are for a duty that has more to say."""

    urgent = False
    """Whether `is_due` is asked, which is after every event. A duty may switch it on and off."""

    def __init__(self, destinations: Destinations) -> None:
        self._destinations = destinations
        self._scenario = destinations.scenario
        self._robot = destinations.robot
        self._memory = destinations.memory
        self._neighbours = destinations.memory.neighbours
        self._rng = destinations.rng

    @classmethod
    def applies(cls, scenario: Scenario, robot: Robot) -> bool:
        """Whether this robot has the duty at all."""
        return True

    @abstractmethod
    def trip(self, now: float, here: int) -> Trip | None:
        """Where to go next. None declines, and the next duty in the list is asked."""

    def is_due(self, now: float) -> bool:
        """Whether it cuts short the trip of a duty further down the list."""
        return True

    def follow(self, now: float) -> None:  # noqa: B027
        """The ledger or the closures have changed."""

    def arrive(self, now: float, trip: Trip) -> None:  # noqa: B027
        """The drive is over, and the wait begins."""

    def is_outdated(self, now: float, trip: Trip) -> bool:
        """Whether its own trip has lost its reason."""
        return False

    def complete(self, now: float, trip: Trip, *, reached: bool) -> None:
        """The wait is over. A confined robot may have stopped short of the destination."""
        if trip.peer is not None:
            self._neighbours.waited_in_vain(now, trip.peer)

    def fail(self, now: float, trip: Trip, reason: str, *, for_good: bool) -> None:  # noqa: B027
        """The navigator has given up, or the action has failed, which is not tried again."""
