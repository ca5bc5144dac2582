"""Stands before an obstacle until it has gone, or has stayed long enough to close the floor."""

import math

from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip


class Watch(Duty):
    urgent = True

    def trip(self, now: float, here: int) -> Trip | None:
        return Trip("watch", None, math.inf) if self._memory.detector.watching else None

    def is_due(self, now: float) -> bool:
        return bool(self._memory.detector.watching)
