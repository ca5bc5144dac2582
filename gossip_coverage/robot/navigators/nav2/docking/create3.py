"""The iRobot Create 3, which is also the base of a TurtleBot 4."""

from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from gossip_coverage_core.support.errors import InputError

from .....ros.runtime.polled import PolledSubscription, interface

LONGEST_REVERSE = 0.1
"""m. It has no cliff sensors at the back, and so stops after about 0.15."""

NO_MESSAGES = "docking is create3, and irobot_create_msgs is missing: install it, and source it"
ABSENT = (
    "the Create 3 offers no dock and undock, or no dock_status: switch it on, and check its "
    "namespace, ROS_DOMAIN_ID and RMW_IMPLEMENTATION"
)

STATUS = "dock_status"
_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def status_type() -> Any:
    return interface("irobot_create_msgs.msg", "DockStatus")


def require_messages() -> None:
    if status_type() is None:
        raise InputError(NO_MESSAGES)


class DockSensor:
    def __init__(self, node: Node, *, is_fitted: bool) -> None:
        kind = status_type() if is_fitted else None
        self._statuses = PolledSubscription(node, kind, STATUS, _LATEST) if kind else None
        self.is_docked: bool | None = None
        """None until the robot has said."""

    def update(self) -> None:
        for status in self._statuses.take() if self._statuses else ():
            self.is_docked = status.is_docked

    def finds_needless(self, action: str) -> bool:
        """A Create 3 rejects a goal that it has already reached."""
        return (action, self.is_docked) in (("dock", True), ("undock", False))
