"""How a robot's drives to one dock have failed so far: at the dock, or on the way there.

Only a failure at the dock says anything about the dock. One on the way may be due to traffic, or to
the robot itself.
"""

import math

AT_THE_DOCK = 1.5  # m along the graph
_PROGRESS = 1.0  # m
_ATTEMPTS = 3


class Approach:
    def __init__(self) -> None:
        self._at_the_dock = self._on_the_way = 0
        self._nearest = math.inf
        self._stuck_since = math.inf
        self.has_queued = False
        """It then keeps its place in the queue, even while it drives back for another try."""

    @property
    def dock_has_failed(self) -> bool:
        return self._at_the_dock >= _ATTEMPTS

    def stuck_for(self, now: float) -> float:
        """Seconds in which several drives have failed, and brought the robot no nearer. Else 0."""
        return now - self._stuck_since if self._on_the_way >= _ATTEMPTS else 0.0

    def failed(self, now: float, metres_left: float, *, entering: bool) -> None:
        """`entering` is for a drive that was to end on the dock, and not in a bay."""
        if entering and metres_left < AT_THE_DOCK:
            self._at_the_dock += 1
        elif metres_left < self._nearest - _PROGRESS or not self._on_the_way:
            self._on_the_way, self._nearest, self._stuck_since = 1, metres_left, now
        else:
            self._on_the_way += 1

    def got_there(self) -> None:
        self._on_the_way = 0
