"""The robot's laser scans, laid into the map frame as its localiser has it."""

from collections import deque

import numpy as np
from rclpy.node import Node, NodeNameNonExistentError
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Scan

from ....ros.messages import seconds_of
from ....ros.runtime.polled import PolledSubscription
from .settings import Settings
from .transforms import Transforms

_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_SEARCH_PERIOD = 5.0  # s between looks for the topic. Each goes through all that DDS has found.
_POSES_KEPT = 10


class Scans:
    """With no `scan_topic`, they are those that the local costmap listens to."""

    def __init__(self, node: Node, settings: Settings, transforms: Transforms) -> None:
        self._node, self._settings, self._transforms = node, settings, transforms
        self._scans: PolledSubscription | None = None
        self._next_search = 0.0
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=_POSES_KEPT)
        """With their stamps, as a scan is older than the latest pose."""

    def update(self, now: float, pose: Pose) -> None:
        """`pose` is that of the latest transforms."""
        if links := self._transforms.chain(self._settings.map_frame, self._settings.base_frame):
            moving = [link for link in links if self._transforms.heard[link.child] <= now]
            self._poses.append((moving[-1].stamp if moving else 0.0, pose))
        if self._scans is None and now >= self._next_search:
            self._next_search = now + _SEARCH_PERIOD
            if topic := self._settings.scan_topic or self._costmaps_topic():
                self._scans = PolledSubscription(self._node, LaserScan, topic, _LATEST)

    def take(self) -> Scan | None:
        """Each new one once, if its place on the map is known."""
        if not (self._scans and self._poses and (messages := self._scans.take())):
            return None
        scan = messages[-1]
        axes = self._transforms.axes(self._settings.base_frame, scan.header.frame_id.lstrip("/"))
        if axes is None:
            return None
        stamp = seconds_of(scan.header.stamp)
        _, pose = min(reversed(self._poses), key=lambda each: abs(each[0] - stamp))
        origin, forward, left = np.exp(1j * pose.yaw) * np.array(axes)
        ranges = np.array(scan.ranges, dtype=float)
        angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
        hit = (ranges > scan.range_min) & (ranges < scan.range_max) & np.isfinite(angles)
        beams = ranges[hit] * (np.cos(angles[hit]) * forward + np.sin(angles[hit]) * left)
        return Scan(complex(pose.x, pose.y) + origin, beams)

    def _costmaps_topic(self) -> str | None:
        namespace = self._node.resolve_topic_name("local_costmap")
        try:
            heard = self._node.get_subscriber_names_and_types_by_node("local_costmap", namespace)
        except NodeNameNonExistentError:
            return None
        return min((t for t, kinds in heard if "sensor_msgs/msg/LaserScan" in kinds), default=None)
