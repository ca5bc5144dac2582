"""How long ago a state was saved, by clocks that may be wrong.

Within one boot the uptime tells. Across a boot only the date does, and a computer with no battery
for its clock boots into the past, and learns the date later or never.
"""

import logging
import math

from ..agent.snapshot import Timestamp

SIMULATION = "simulation"
"""The `boot` of a timestamp whose `uptime` is simulated time."""

_STEP = 1.0  # s by which a clock must jump to count as set
_log = logging.getLogger(__name__)


class StateAge:
    """How old the state was that an agent started from. The figure only ever rises."""

    def __init__(self, saved: Timestamp | None) -> None:
        self.seconds = 0.0
        self._saved = saved
        self._start: Timestamp | None = None
        """When the agent started, as the clocks last had it."""
        self._date_is_wrong = False

    def follow(self, now: Timestamp, running_for: float) -> bool:
        """Whether the clocks have just been set, or are read for the first time."""
        date = None if now.date is None else now.date - running_for
        before, start = self._start, Timestamp(date, now.boot, now.uptime - running_for)
        if before and not _was_set(before, start):
            return False
        self._start = start
        if self._saved:
            self._count(self._saved, start, is_first=before is None)
        return True

    def stamp(self, now: Timestamp) -> Timestamp | None:
        """For a state that is saved now. A date that is known to be wrong is left out."""
        if self._start is None:  # Its times still count from when it was last saved.
            return self._saved
        return now._replace(date=None) if self._date_is_wrong else now

    def _count(self, saved: Timestamp, start: Timestamp, *, is_first: bool) -> None:
        seconds, doubt = _age(saved, start)
        self._date_is_wrong = is_first and doubt is _BEHIND
        if is_first and doubt:
            _log.warning(
                "cannot tell how long the robot was off, as %s. It counts %.0f s, so checkpoints, "
                "delayed tasks and the ends of closures may come late",
                doubt,
                seconds,
            )
        elif not is_first and seconds > self.seconds + _STEP:
            _log.warning("the clock has been set: the saved state was %.0f s old", seconds)
        elif seconds < self.seconds - _STEP and start.boot != saved.boot:
            _log.warning(
                "the clock has been set back: the saved state was taken for %.0f s old, so "
                "delayed tasks and the ends of closures may come early",
                self.seconds,
            )
        self.seconds = max(self.seconds, seconds)


_BEHIND = "the computer's date is in the past: set it, by NTP for example"


def _age(saved: Timestamp, now: Timestamp) -> tuple[float, str | None]:
    """Seconds. Where they are only a lower bound, also the reason."""
    uptime = now.uptime - saved.uptime
    if now.boot and now.boot == saved.boot:
        return (uptime, None) if uptime > -_STEP else (0.0, "the clock has started again")
    if SIMULATION in (now.boot, saved.boot):
        return 0.0, "only one of the two runs is in simulated time"
    # A container may have a boot of its own, and yet the uptime of its host.
    least = (uptime if uptime >= 0 else now.uptime) if now.boot and saved.boot else 0.0
    if now.date is None or now.date - (saved.date or -math.inf) < least - _STEP:
        return least, _BEHIND
    if saved.date is None:
        return least, "the computer's date was not set when the state was saved"
    return max(now.date - saved.date, least), None


def _was_set(before: Timestamp, after: Timestamp) -> bool:
    date = (after.date or 0.0) - (before.date or 0.0)
    return max(abs(date), abs(after.uptime - before.uptime)) > _STEP
