"""Plain action clients, for all that `BasicNavigator` lacks or cannot do with a deadline."""

import contextlib
import importlib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, Protocol

from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ....ros.runtime.polled import ServiceClient

_TYPES = {
    "follow_path": ("FollowPath", "nav2_msgs"),
    "backup": ("BackUp", "nav2_msgs"),
    "drive_on_heading": ("DriveOnHeading", "nav2_msgs"),
    "spin": ("Spin", "nav2_msgs"),
    "dock_robot": ("DockRobot", "nav2_msgs", "opennav_docking_msgs"),
    "undock_robot": ("UndockRobot", "nav2_msgs", "opennav_docking_msgs"),
    "dock": ("Dock", "irobot_create_msgs"),
    "undock": ("Undock", "irobot_create_msgs"),
}
"""Each action's type, and the packages that may have it. Humble's docking server brings its own."""

_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Feedback and status are repeated anyway, so DDS need not acknowledge them."""

GLANCE = 0.1
"""Seconds of real time for which a wait spins before it looks at its deadline."""


class Channel(Protocol):
    """The way to one action's server. Its properties are those of the last goal."""

    @property
    def handle(self) -> Any: ...

    @property
    def result(self) -> Any:
        """A future."""

    @property
    def feedback(self) -> object: ...

    def send(self, fields: Mapping[str, Any]) -> bool:
        """Waits for the answer, and says whether the goal is accepted."""

    def spin_once(self, timeout: float) -> None: ...


@cache
def action_type(action: str) -> Any:
    """None where it is not installed."""
    name, *packages = _TYPES[action]
    for package in packages:
        with contextlib.suppress(ImportError, AttributeError):
            return getattr(importlib.import_module(f"{package}.action"), name)
    return None


def cancel_service(action: str) -> str:
    """Every action has it, with the same type, so it shows cheaply whether a server is there."""
    return f"{action}/_action/cancel_goal"


class ActionClients:
    """On a node of their own, so that they cost nothing while the robot follows paths.

    Each takes eight DDS endpoints, and so is made only once its server is there. It is not left
    until its first goal, as a server drops its answer to a client that it has yet to discover.
    """

    def __init__(
        self, namespace: str, actions: Iterable[str], check_deadline: Callable[[], None]
    ) -> None:
        self._node = Node(
            "coverage_actions",
            namespace=namespace,
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("use_sim_time", value=False)],
        )
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._check_deadline = check_deadline
        self._cancellers = {
            action: ServiceClient(self._node, CancelGoal, cancel_service(action))
            for action in actions
        }
        self._channels: dict[str, _PlainChannel] = {}

    def connect(self, actions: Iterable[str]) -> frozenset[str]:
        """To those of them that are offered, which it returns."""
        offered = frozenset(filter(self.is_offered, actions))
        for action in offered:
            self.channel(action)
        return offered

    def is_offered(self, action: str) -> bool:
        return self._cancellers[action].is_there and action_type(action) is not None

    def channel(self, action: str) -> Channel:
        if action not in self._channels:
            self._channels[action] = _PlainChannel(
                self._node, self._executor, action, self._check_deadline
            )
        return self._channels[action]

    def cancel_all(self, action: str) -> None:
        """Whoever sent them. A goal whose acceptance came too late has no handle."""
        if self._cancellers[action].call():  # No id means every goal.
            self._executor.spin_once(timeout_sec=GLANCE)

    def disconnect(self, action: str) -> None:
        """A discovery server may lose a client for good, and a new one then gets through."""
        if channel := self._channels.pop(action, None):
            channel.close()

    def close(self) -> None:
        self._executor.shutdown()
        for channel in self._channels.values():
            channel.close()
        self._node.destroy_node()


class _PlainChannel:
    def __init__(
        self,
        node: Node,
        executor: SingleThreadedExecutor,
        action: str,
        check_deadline: Callable[[], None],
    ) -> None:
        self._executor, self._check_deadline = executor, check_deadline
        self._kind = kind = action_type(action)
        self._client = ActionClient(
            node, kind, action, feedback_sub_qos_profile=_LATEST, status_sub_qos_profile=_LATEST
        )
        self.handle: Any = None
        self.result: Any = None
        self.feedback: object = None

    def send(self, fields: Mapping[str, Any]) -> bool:
        """Fields that this release's goal lacks are left out."""
        known = self._kind.Goal.get_fields_and_field_types()
        goal = self._kind.Goal(**{name: fields[name] for name in fields if name in known})
        self._spin_until(self._client.server_is_ready)
        answer = self._client.send_goal_async(goal, self._hear)
        self._spin_until(answer.done)
        self.handle = answer.result()
        if self.handle.accepted:
            self.result = self.handle.get_result_async()
        return bool(self.handle.accepted)

    def spin_once(self, timeout: float) -> None:
        self._executor.spin_once(timeout_sec=timeout)

    def close(self) -> None:
        self._client.destroy()

    def _hear(self, feedback: object) -> None:
        self.feedback = feedback

    def _spin_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            self._check_deadline()
            self.spin_once(GLANCE)
