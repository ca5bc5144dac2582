"""Reads charging from a battery's current, for as long as its level bears that out."""

import math

_FALL = 0.025  # of the charge, which is more than a gauge wavers


class CurrentSign:
    """ROS has the current positive while a battery charges, but some drivers have it otherwise."""

    def __init__(self) -> None:
        self._was_positive = self._is_belied = False
        self._peak = -math.inf
        """The highest level since the current turned positive."""
        self.shows_charging = False

    @property
    def is_trusted(self) -> bool:
        """A current that has never been positive may be unmeasured, or only that of the load."""
        return self._was_positive and not self._is_belied

    def read(self, level: float, current: float) -> None:
        is_positive = current > 0
        self._peak = max(self._peak, level) if is_positive else -math.inf
        self._was_positive |= is_positive
        self._is_belied |= level < self._peak - _FALL
        self.shows_charging = is_positive and not self._is_belied
