"""The robot's pose from AMCL, and a first pose for an AMCL that has none."""

import math
from collections.abc import Callable

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from std_msgs.msg import Header
from std_srvs.srv import Empty

from gossip_coverage_core.site.pose import Pose

from ....ros.messages import LATCHED, pose_message, pose_of
from ....ros.runtime.polled import PolledSubscription, ServiceClient

_YAW_SPREAD = math.radians(12)  # A standard deviation, as in the paper.

# Seconds.
_CHECK_PERIOD = 1.0
GRACE = 5.0
"""A localised AMCL has answered by then, so one that has not may be given a pose."""
_SETTLING = 3.0
"""Scans narrow a given pose down for so long before the robot drives on it."""


class Amcl:
    """AMCL is silent while the robot stands, so only its publisher shows whether it is alive."""

    def __init__(
        self, node: Node, start: Pose | None, spread: float, frame: Callable[[], str]
    ) -> None:
        """With no `start`, only a restarted AMCL is given a pose: the last one known.

        `spread` is the standard deviation in metres that goes with a given pose, and `frame`
        names the map's.
        """
        self._node, self._start, self._frame = node, start, frame
        self._variances = spread**2, spread**2, _YAW_SPREAD**2
        self._topic = node.resolve_topic_name("amcl_pose")
        self._initial_pose = node.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
        self._use_scan = ServiceClient(node, Empty, "request_nomotion_update")
        self._poses: PolledSubscription | None = None
        self._publishers: set[bytes] = set()
        self._running = self._localised = self._given = False
        self._now = self._next_check = self._settled_at = 0.0
        self._give_at = math.inf
        self.pose: Pose | None = None
        self.heard = 0.0

    @property
    def problem(self) -> str | None:
        if not self._running:
            return f"nothing publishes {self._topic}: start a localiser, and check the namespace"
        if not (self._localised and self.pose):
            return f"no pose on {self._topic}: check that AMCL has a map, scans and an initial pose"
        return None

    @property
    def lacks_pose(self) -> bool:
        return self._running and (self._given or not self._localised)

    @property
    def settling(self) -> str | None:
        settling = self._given or self._now < self._settled_at
        return "AMCL is settling on its initial pose" if settling and self._running else None

    def update(self, now: float, last_known: Pose | None, *, is_needed: bool) -> None:
        """While its transform comes, a localised AMCL is not listened to, as that costs CPU."""
        self._now = now
        if self._running and self._localised and not (is_needed or self.settling):
            if self._poses:
                self._poses.close()
            self._poses = self.pose = None
            return
        if self._poses is None:
            self._poses = PolledSubscription(
                self._node, PoseWithCovarianceStamped, "amcl_pose", LATCHED
            )
        for message in self._poses.take():
            self._on_pose(message)
        if now < self._settled_at:
            self.refresh()
        if now >= self._next_check:
            self._next_check = now + _CHECK_PERIOD
            self._look_for_restart()
            if self._running and not self._localised:
                self._localise(last_known or self._start)

    def refresh(self) -> None:
        """Has a localised AMCL use the next scan and publish, although the robot stands."""
        self._use_scan.call()

    def give(self, pose: Pose) -> None:
        self._give_at, self._given = math.inf, True
        message = PoseWithCovarianceStamped(header=Header(frame_id=self._frame()))
        message.pose.pose = pose_message(pose).pose
        message.pose.covariance[[0, 7, 35]] = self._variances
        self._initial_pose.publish(message)

    def _look_for_restart(self) -> None:
        endpoints = self._node.get_publishers_info_by_topic(self._topic)
        publishers = {bytes(endpoint.endpoint_gid) for endpoint in endpoints}
        if self._publishers and publishers - self._publishers:
            self._localised, self._give_at = False, math.inf
        self._running = bool(publishers)
        self._publishers = publishers or self._publishers

    def _localise(self, pose: Pose | None) -> None:
        if self._use_scan.call():
            self._give_at = min(self._give_at, self._now + GRACE)
        if pose and self._now >= self._give_at:
            self.give(pose)

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        pose = pose_of(message.pose.pose)
        if not all(abs(value) < 1e8 for value in pose):
            return
        if self._given:
            self._given, self._settled_at = False, self._now + _SETTLING
        self.pose, self.heard, self._localised = pose, self._now, True
