"""A robot that has lost the network works on, but now and then drives off to find a signal.

First to where it last had one, then about its own territory, and only seldom beyond that.
"""

from ..contact.signal import Signal
from .destinations import Destinations
from .duty import Duty
from .trip import Trip

_CROSSINGS_BETWEEN_TRIES = 2.0
_TRIES_AT_HOME = 7
_SECONDS_TO_LISTEN = 5.0


class Reconnect(Duty):
    def __init__(self, destinations: Destinations, signal: Signal) -> None:
        super().__init__(destinations)
        self._signal = signal
        self._tries = 0
        self._tried_at = 0.0

    def trip(self, now: float, here: int) -> Trip | None:
        destinations, signal = self._destinations, self._signal
        lost_for = signal.lost_for(now)
        if self._tried_at < signal.heard_at:
            self._tries = 0
        # With nothing to work on, it has no reason to wait.
        busy = destinations.territory.size and not self._memory.leaving
        pause = _CROSSINGS_BETWEEN_TRIES * self._memory.travel.crossing if busy else 0.0
        if not lost_for or now < max(self._tried_at, signal.heard_at) + pause:
            return None
        self._tries, self._tried_at = self._tries + 1, now
        last = signal.heard_where
        if self._tries == 1 and last is not None and self._memory.floor.can_reach(last):
            spot = last
        elif busy and self._tries % (_TRIES_AT_HOME + 1):
            spot = destinations.draw(destinations.territory)
        else:
            spot = destinations.anywhere()
        return Trip("reconnect", self._memory.bypass.step_off(spot), _SECONDS_TO_LISTEN)

    def is_outdated(self, now: float, trip: Trip) -> bool:
        return not self._signal.lost_for(now)
