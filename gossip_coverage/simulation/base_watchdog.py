"""`base_watchdog`: stops a robot in Gazebo once its commands have stopped, as a real base would.

Gazebo's differential drive keeps to its last command for ever, also when Nav2 has crashed.
"""

import time
from functools import partial

from geometry_msgs.msg import Twist
from rclpy.node import Node

from ..ros.parameters import declare, declare_speedup
from ..ros.runtime.process import run_node
from ..ros.timing import wall_timer
from .worlds.world import COMMAND_TIMEOUT


class BaseWatchdog:
    """It runs on real time, as the controller's loop does."""

    def __init__(self, node: Node) -> None:
        topics = declare(node, "topics", ["cmd_vel"], "The command topic of each robot.")
        self._timeout = COMMAND_TIMEOUT / declare_speedup(node)
        self._brakes = {topic: node.create_publisher(Twist, topic, 1) for topic in topics}
        self._moving: dict[str, float] = {}
        """When each robot that is under way was last commanded."""
        for topic in topics:
            node.create_subscription(Twist, topic, partial(self._on_command, topic), 1)
        wall_timer(node, self._timeout / 5, self._stop_overdue)

    def close(self) -> None:
        """The simulator ends together with this node, so no robot is left to stop."""

    def _on_command(self, topic: str, command: Twist) -> None:
        if command.linear.x or command.angular.z:
            self._moving[topic] = time.monotonic()
        else:  # This node hears its own stop too.
            self._moving.pop(topic, None)

    def _stop_overdue(self) -> None:
        for topic, commanded in self._moving.items():
            if time.monotonic() > commanded + self._timeout:
                self._brakes[topic].publish(Twist())


def main() -> None:
    run_node("base_watchdog", BaseWatchdog)


if __name__ == "__main__":
    main()
