"""Tells the agent the date, which it judges."""

import ctypes
import math
from collections.abc import Callable

from gossip_coverage_core.agent.events import Event
from gossip_coverage_core.features.timekeeping import DATE_PERIOD, DateRead

from ..ros.context import Context

_STEP = 1.0  # s by which the clock must jump to count as set
_TIMEX_BYTES = 512  # More than Linux's `struct timex` has anywhere.
_TIME_ERROR = 5


class DateReader:
    def __init__(self, context: Context, deliver: Callable[[Event], None]) -> None:
        self._context, self._deliver = context, deliver
        self._offset, self._due = math.inf, 0.0

    def update(self) -> None:
        """Tells it the first time, now and then, and when the clock has been set."""
        context = self._context
        if context.scenario.time_zone is None:
            self._due = 0.0
        elif (date := context.date()) is not None:
            now = context.watch.now()
            if now >= self._due or abs(date - now - self._offset) > _STEP:
                self._offset, self._due = date - now, now + DATE_PERIOD
                self._deliver(DateRead(date, context.watch.simulated or is_synchronised()))


def is_synchronised() -> bool:
    """Whether the kernel says that a time server keeps its clock. A request of zeros only asks."""
    adjtimex = getattr(ctypes.CDLL(None), "adjtimex", None)
    return (
        adjtimex is not None
        and 0 <= adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES)) < _TIME_ERROR
    )
