"""Time, as the nodes need it."""

import time
from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

_ROUNDING = 1e-6  # s


def ros_time(node: Node) -> float:
    """Seconds, for stamps. Simulated time reads zero until /clock is first heard."""
    return float(node.get_clock().now().nanoseconds / 1e9)


def wall_timer(node: Node, period: float, callback: Callable[[], None]) -> None:
    """A timer that runs whether or not /clock does."""
    node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


class Stopwatch:
    """Seconds since the node's clock began to run.

    It never steps back when a simulator is reset, and ignores NTP setting the date.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self._reading = 0.0
        self._elapsed = 0.0

    @property
    def problem(self) -> str | None:
        waiting = self.simulated and not ros_time(self._node)
        return "use_sim_time is set, and /clock has not started" if waiting else None

    def now(self) -> float:
        reading = ros_time(self._node) if self.simulated else time.monotonic()
        if self._reading:
            self._elapsed += max(reading - self._reading, 0.0)
        self._reading = reading
        return self._elapsed

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Simulated time moves only in a callback, so a timer would wake the node a second time."""
        due = period

        def when_due() -> None:
            nonlocal due
            if (late := self.now() + _ROUNDING - due) >= 0:
                due += period * (late // period + 1)
                callback()

        if self.simulated:
            self._node.after_each_callback.append(when_due)
        else:
            wall_timer(self._node, period, callback)
