"""A pose that odometry alone carries on."""

import cmath
import math

from gossip_coverage_core.site.pose import Pose


class Reckoning:
    def __init__(self, frame: str, odometry: Pose, pose: Pose) -> None:
        """The robot is at `pose` on the map now that it is at `odometry` in `frame`."""
        self.frame = frame
        self._yaw = pose.yaw - odometry.yaw
        self._origin = complex(pose.x, pose.y) - self._turned(odometry)

    def pose(self, odometry: Pose) -> Pose:
        place = self._origin + self._turned(odometry)
        return Pose(place.real, place.imag, math.remainder(odometry.yaw + self._yaw, math.tau))

    def _turned(self, odometry: Pose) -> complex:
        return complex(odometry.x, odometry.y) * cmath.exp(1j * self._yaw)
