"""A node's entry in /diagnostics."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from gossip_coverage_core.agent.protocol.frames import VERSION

from . import topics
from .messages import status_message
from .timing import ros_time

PERIOD = 1.0  # s of real time

_WARN_FOR = 10.0  # s after the last such frame
MISMATCHES = {
    "key": "with another fleet key, or none",
    "map": "from another map, cell size or priorities",
    "roster": "from a scenario that lists other robots",
    "version": f"from another release, which does not speak version {VERSION}: upgrade all robots",
}


class Fault(str):
    """A problem that is reported as an error. Any other text is a warning."""


class Diagnostics:
    def __init__(self, node: Node, robot: str = "") -> None:
        self._node = node
        self._robot = robot
        self._name = f"{node.get_name()}: {robot}" if robot else node.get_name()
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)
        self._dropped: Counter[str] = Counter()
        self._last_dropped: dict[str, float] = {}

    def publish(
        self,
        values: Mapping[str, object],
        dropped: Counter[str],
        problems: Sequence[str | None] = (),
    ) -> None:
        text = "; ".join(filter(None, [*problems, *self._mismatches(dropped)]))
        if not self._publisher.get_subscription_count():
            return
        counts = {f"dropped_{reason}": count for reason, count in sorted(dropped.items())}
        values = {**values, "dropped": sum(dropped.values()), **counts}
        now = ros_time(self._node)
        level = {"warning": bool(text), "error": any(isinstance(p, Fault) for p in problems)}
        self._publisher.publish(
            status_message(now, self._name, self._robot, text or "ok", values, **level)
        )

    def _mismatches(self, dropped: Counter[str]) -> list[str]:
        """Damage and loss are a radio's nature. These, though, need an operator."""
        now = time.monotonic()
        for reason in (dropped - self._dropped).keys() & MISMATCHES.keys():
            if reason not in self._last_dropped:
                self._node.get_logger().warning(f"dropping frames {MISMATCHES[reason]}")
            self._last_dropped[reason] = now
        self._dropped = dropped.copy()
        recent = (reason for reason, last in self._last_dropped.items() if now < last + _WARN_FOR)
        return [f"dropping frames {MISMATCHES[reason]}" for reason in recent]
