"""A node's entry in /diagnostics."""

from collections import Counter
from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from . import topics
from .messages import status_message
from .timing import ros_time

PERIOD = 1.0  # s of real time


class Fault(str):
    """A problem that is reported as an error. Any other text is a warning."""


class Advisory(str):
    """A warning that leaves the fleet at work, and so does not make `status` exit 1."""


class Diagnostics:
    def __init__(self, node: Node, robot: str = "") -> None:
        self._node = node
        self._robot = robot
        self._name = f"{node.get_name()}: {robot}" if robot else node.get_name()
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)

    def publish(
        self,
        values: Mapping[str, object],
        dropped: Counter[str],
        problems: Sequence[str | None] = (),
    ) -> None:
        text = "; ".join(filter(None, problems))
        if not self._publisher.get_subscription_count():
            return
        counts = {f"dropped_{reason}": count for reason, count in sorted(dropped.items())}
        values = {**values, "dropped": sum(dropped.values()), **counts}
        now = ros_time(self._node)
        level = {"warning": bool(text), "error": any(isinstance(p, Fault) for p in problems)}
        self._publisher.publish(
            status_message(now, self._name, self._robot, text or "ok", values, **level)
        )
