"""Stands before an obstacle until it has gone, or has stayed long enough to close the floor."""

import math

from ...agent.motion.destinations import Destinations
from ...agent.motion.duty import Duty
from ...agent.motion.trip import Trip
from .detector import BlockageDetector


class Watch(Duty):
    urgent = True

    def __init__(self, destinations: Destinations, detector: BlockageDetector) -> None:
        super().__init__(destinations)
        self._detector = detector

    def trip(self, now: float, here: int) -> Trip | None:
        return Trip("watch", None, math.inf) if self._detector.watching else None

    def is_due(self, now: float) -> bool:
        return bool(self._detector.watching)
