"""Nav2's `BasicNavigator`, with only the clients that coverage uses.

It would make over a hundred DDS endpoints. Each costs memory here and in every process that
discovers it, and much of that stays taken when the endpoint is destroyed.
"""

from typing import Any

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from gossip_coverage_core.support.errors import InputError

CLIENTS = {
    "follow_path": "follow_path_client",
    "backup": "backup_client",
    "spin": "spin_client",
    "drive_on_heading": "drive_on_heading_client",
    "dock_robot": "docking_client",
    "undock_robot": "undocking_client",
}
"""Its attribute for each action. Humble's has only the first three."""

_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Feedback and status are repeated anyway, so DDS need not acknowledge them."""


def basic_navigator(namespace: str) -> Any:
    try:
        import nav2_simple_commander.robot_navigator as module
    except ImportError as error:
        raise InputError(
            f"the nav2 navigator cannot import {error.name}: install nav2_simple_commander and "
            "source your ROS 2, or set navigator:=builtin"
        ) from None

    class Lean(module.BasicNavigator):  # type: ignore[misc]
        def create_client(self, kind: Any, service: str, **options: Any) -> Any:
            """Its own are for maps and costmaps."""
            is_ours = service.partition("/")[0] in CLIENTS
            return super().create_client(kind, service, **options) if is_ours else None

        def create_subscription(self, *_: Any, **__: Any) -> None:
            """To `amcl_pose`, or to /clock."""

    module.ActionClient = _client_if_used
    try:
        return Lean("coverage_commander", namespace)
    finally:
        module.ActionClient = ActionClient


def _client_if_used(node: Node, kind: Any, action: str) -> ActionClient | None:
    if action not in CLIENTS:
        return None
    return ActionClient(
        node, kind, action, feedback_sub_qos_profile=_LATEST, status_sub_qos_profile=_LATEST
    )
