"""The robot's laser scans, laid into the map frame as its localiser has it."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Scan

from ....ros.messages import seconds_of
from ....ros.runtime.polled import PolledSubscription
from .sensors import sensors_of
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
        self._search: Iterator[None] | None = None
        self._next_search = 0.0
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=_POSES_KEPT)
        """With their stamps, as a scan is older than the latest pose."""

    def update(self, now: float, pose: Pose) -> None:
        """`pose` is that of the latest transforms."""
        if links := self._transforms.chain(self._settings.map_frame, self._settings.base_frame):
            moving = self._transforms.moving(links)
            self._poses.append((moving[-1].stamp if moving else 0.0, pose))
        if self._scans is None and self._search is None and now >= self._next_search:
            self._search = self._subscribe()
        if self._search is not None and next(self._search, True):
            self._search, self._next_search = None, now + _SEARCH_PERIOD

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

    def _subscribe(self) -> Iterator[None]:
        topic = self._settings.scan_topic
        if not topic and (sensors := (yield from sensors_of(self._node, "local_costmap"))):
            topic = min((t for t, kind in sensors.topics.items() if kind is LaserScan), default="")
        if topic:
            self._scans = PolledSubscription(self._node, LaserScan, topic, _LATEST)
