"""Stands in for a robot with a battery and no namespace, which starts on the scenario's dock.

    python docking_robot.py SCENARIO

With `docking: create3` it is a TurtleBot 4, with the vendor's own messages and the ways that its
sources show: the lidar is off on the dock and slow to start, the base reverses 0.15 m at most,
and it rejects a goal that it has reached or a dock that it cannot see.
"""

import contextlib
import math
import sys
import time
from types import SimpleNamespace

import numpy as np
import rclpy
from rclpy.action import ActionServer, GoalResponse
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data
from rclpy.task import Future
from sensor_msgs.msg import BatteryState
from stand_in_robot import StandIn

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.floor.raster import OCCUPIED

SPIN_UP = 7.0  # s. Longer than undocking takes.
LONGEST_REVERSE = 0.15  # m


class DockingRobot(StandIn):
    contact = 0.3  # m

    def __init__(self, node, scenario):
        super().__init__(node, scenario, scenario.robots[0])
        self.walls, self.dock = scenario.floor.occupancy == OCCUPIED, scenario.docks[0].pose
        self.battery = node.create_publisher(BatteryState, "battery_state", 1)
        self._has_left = False
        node.create_timer(1.0, self.report)

    @property
    def is_docked(self):
        return math.dist(self.pose[:2], self.dock[:2]) < self.contact

    def report(self):
        """It charges only once it has been away, or it would stay until it is full."""
        self._has_left |= not self.is_docked
        status = 1 if self.is_docked and self._has_left else 2
        self.battery.publish(BatteryState(percentage=0.7, power_supply_status=status))


class TurtleBot4(DockingRobot):
    contact = 0.03

    def __init__(self, node, scenario):
        from irobot_create_msgs.action import Dock, Undock
        from irobot_create_msgs.msg import DockStatus

        super().__init__(node, scenario)
        statuses = node.create_publisher(DockStatus, "dock_status", qos_profile_sensor_data)
        node.create_timer(1.0, lambda: statuses.publish(DockStatus(is_docked=self.is_docked)))
        self._left_at, self._room_behind, self._moves, self._done = math.inf, 0.0, None, None
        lidar = self.scans
        self.scans = SimpleNamespace(publish=lambda scan: self._has_lidar and lidar.publish(scan))
        self._offer(Dock, "dock", self._docks, lambda: self._sees_dock and not self.is_docked)
        self._offer(Undock, "undock", self._undocks, lambda: self.is_docked)

    @property
    def _has_lidar(self):
        return not self.is_docked and time.monotonic() > self._left_at + SPIN_UP

    @property
    def _sees_dock(self):
        return math.dist(self.pose[:2], self.dock[:2]) < 1.2

    def on_command(self, command):
        if self._room_behind <= 0:
            command.linear.x = max(command.linear.x, 0.0)
        if self._moves is None:
            super().on_command(command)

    def step(self):
        if self._moves:
            speeds = next(self._moves, None)
            self.command.linear.x, self.command.angular.z = map(float, speeds or (0, 0))
            self.commanded = time.monotonic()
            if speeds is None:
                self._moves = None
                self._done.set_result(None)
        before = self.pose
        super().step()
        ahead = math.copysign(math.dist(before[:2], self.pose[:2]), self.command.linear.x)
        self._room_behind = np.clip(self._room_behind + ahead, 0, LONGEST_REVERSE)
        if self.is_docked:
            self._left_at = time.monotonic()

    def _offer(self, kind, name, moves, accepts):
        async def execute(goal):
            self._moves, self._done = moves(), Future(executor=self.node.executor)
            await self._done
            goal.succeed()
            return kind.Result(is_docked=self.is_docked)

        def judge(_):
            return GoalResponse.ACCEPT if accepts() and not self._moves else GoalResponse.REJECT

        group = rclpy.callback_groups.ReentrantCallbackGroup()
        ActionServer(self.node, kind, name, execute, goal_callback=judge, callback_group=group)

    def _docks(self):
        while not self.is_docked:
            bearing = math.atan2(self.dock[1] - self.pose.y, self.dock[0] - self.pose.x)
            angle = math.remainder(bearing - self.pose.yaw, math.tau)
            yield 0.15 * (abs(angle) < 0.2), 2 * angle

    def _undocks(self):
        start = self.pose
        while math.dist(start[:2], self.pose[:2]) < 0.3:
            yield -0.25, 0
        while self.pose.yaw < start.yaw + 3.0:
            yield 0, 1


def main(source):
    rclpy.init()
    node, scenario = rclpy.create_node("stand_in"), load_scenario(source)
    is_create3 = scenario.robots[0].ros.get("docking") == "create3"
    (TurtleBot4 if is_create3 else DockingRobot)(node, scenario)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
