"""Follows paths through Nav2's `BasicNavigator`, as it is shipped."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import rclpy
from rclpy.action import ActionClient
from rclpy.logging import LoggingSeverity
from rclpy.node import Node
from rclpy.parameter import Parameter

from gossip_coverage_core.support.errors import InputError

from ....ros.timing import wall_timer


def basic_navigator(namespace: str) -> Any:
    try:
        from nav2_simple_commander.robot_navigator import BasicNavigator
    except ImportError as error:
        raise InputError(
            f"the nav2 navigator cannot import {error.name}: install nav2_simple_commander and "
            "source your ROS 2, or set navigator:=builtin"
        ) from None
    return BasicNavigator("coverage_commander", namespace)


class PathFollower:
    """A `Channel`. A process can have just one, as `BasicNavigator` spins the global executor.

    `followPath` has no timeout. But it spins its node while it waits for an answer, so a timer
    there calls `check_deadline`, which may end the wait with an exception.
    """

    def __init__(self, namespace: str, check_deadline: Callable[[], None]) -> None:
        self._nav2 = nav2 = basic_navigator(namespace)
        nav2.set_parameters([Parameter("use_sim_time", value=False)])  # /clock would only cost CPU.
        nav2.get_logger().set_level(LoggingSeverity.WARN)  # It announces every path.
        self._destroy_unused()
        wall_timer(nav2, 1.0, check_deadline)
        rclpy.get_global_executor().add_node(nav2)
        self.fields = frozenset(inspect.signature(nav2.followPath).parameters)
        """Those of a goal that it can set. Before Lyrical, the progress checker is not one."""

    @property
    def is_ready(self) -> bool:
        return bool(self._nav2.follow_path_client.server_is_ready())

    @property
    def handle(self) -> Any:
        return self._nav2.goal_handle

    @property
    def result(self) -> Any:
        """Each call of `isTaskComplete` would leave a callback on it, to hold up the next path."""
        return self._nav2.result_future

    @property
    def feedback(self) -> object:
        return self._nav2.getFeedback()

    def send(self, fields: Mapping[str, Any]) -> bool:
        before = self.handle
        try:
            return bool(self._nav2.followPath(**fields))  # From Kilted a task or None.
        except AttributeError:
            # Nav2 1.4.0 to 1.4.2 look for the error code of a rejection in the wrong class.
            if self.handle is before or (self.handle and self.handle.accepted):
                raise
            return False

    def spin_once(self, timeout: float) -> None:
        rclpy.spin_once(self._nav2, timeout_sec=timeout)

    def close(self) -> None:
        rclpy.get_global_executor().remove_node(self._nav2)
        self._nav2.follow_path_client.destroy()
        Node.destroy_node(self._nav2)  # Its own would destroy the unused clients a second time.

    def _destroy_unused(self) -> None:
        """It makes over a hundred DDS endpoints, and rclpy would look at each for every message."""
        nav2 = self._nav2
        for client in list(nav2.waitables):
            if isinstance(client, ActionClient) and client is not nav2.follow_path_client:
                client.destroy()
        for client in list(nav2.clients):
            nav2.destroy_client(client)
        for subscription in list(nav2.subscriptions):
            nav2.destroy_subscription(subscription)
        for service in list(nav2.services):
            nav2.destroy_service(service)
