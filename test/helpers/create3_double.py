"""A TurtleBot 4 and its AMCL for a `Rig`, with the ways that their sources show.

The lidar is off on the dock, and takes a while to start. AMCL sends its transform only with scans,
and lays a pose that it is given on the next one, however far the robot has gone by then. The base
rejects a goal that it has reached, and turns round as it undocks.
"""

import cmath
import math

import numpy as np
from nav2_rig import SUCCEEDED, link
from std_msgs.msg import Bool

from gossip_coverage_core.site.pose import Pose

ODOMETRY = Pose(3.0, -1.0, 2.0)
"""Where the odometry's frame lies on the map."""


class Create3Double:
    """`dock_status` is a Bool here, as the `ros` extra lacks the vendor's message."""

    def __init__(self, rig, tf, dock):
        self._rig, self._tf, self._dock = rig, tf, dock
        self.pose, self.sees_dock, self.spin_up = dock, True, 6.0
        self._left_at, self._poses_used, self._frame = 0.0, 0, None
        self._status = rig.node.create_publisher(Bool, "dock_status", 1)
        rig.amcl.has_scans = False
        rig.offer(
            "dock", lambda _: self._docks() if self.sees_dock and not self.is_docked else None
        )
        rig.offer("undock", lambda _: self._undocks() if self.is_docked else None)
        rig.each_tick.append(self._step)

    @property
    def is_docked(self):
        return math.dist(self.pose[:2], self._dock[:2]) < 0.02

    @property
    def amcl_is_right(self):
        return self._rig.amcl.has_scans and np.allclose(self._frame, ODOMETRY, atol=0.01)

    def place(self, pose):
        """Off the dock, and localised."""
        self.pose, self._frame, self._left_at = pose, ODOMETRY, -math.inf
        self._rig.amcl.has_scans = True
        self._rig.amcl.move_to(*pose)

    def restart_amcl(self):
        self._frame = None
        self._rig.amcl.restart()

    def _step(self):
        rig, amcl, stamp = self._rig, self._rig.amcl, round(self._rig.now * 10)
        if self.is_docked:
            self._left_at = rig.now
        if stamp % 10 == 0:
            self._status.publish(Bool(data=self.is_docked))
        amcl.has_scans = rig.now > self._left_at + self.spin_up
        odometry = _within(ODOMETRY, self.pose)
        self._tf.append(link("odom", "base_link", *odometry, stamp))
        if amcl.has_scans and len(amcl.initial_poses) > self._poses_used:
            self._poses_used, yaw = len(amcl.initial_poses), amcl.pose.yaw - odometry.yaw
            origin = complex(*amcl.pose[:2]) - complex(*odometry[:2]) * cmath.exp(1j * yaw)
            self._frame = Pose(origin.real, origin.imag, math.remainder(yaw, math.tau))
            amcl.move_to(*amcl.pose)
        if amcl.has_scans and self._frame:
            self._tf.append(link("map", "odom", *self._frame, stamp))

    def _docks(self):
        yield from self._moves(self._dock)
        return SUCCEEDED, {"is_docked": True}

    def _undocks(self):
        x, y, yaw = self.pose
        x, y = x - 0.4 * math.cos(yaw), y - 0.4 * math.sin(yaw)
        yield from self._moves((x, y, yaw))
        yield from self._moves((x, y, yaw + 3.1))
        return SUCCEEDED, {"is_docked": False}

    def _moves(self, goal):
        for pose in np.linspace(self.pose, goal, 20).tolist():
            self.pose = Pose(*pose)
            yield


def _within(frame, pose):
    place = (complex(*pose[:2]) - complex(*frame[:2])) * cmath.exp(-1j * frame.yaw)
    return Pose(place.real, place.imag, pose.yaw - frame.yaw)
