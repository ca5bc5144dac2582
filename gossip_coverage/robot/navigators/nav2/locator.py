"""Where the robot is: by the transform from the map to its base, or else by `amcl_pose`."""

from rclpy.node import Node

from gossip_coverage_core.site.pose import Pose

from ....ros.timing import ros_time
from .amcl import Amcl
from .settings import Settings
from .transforms import Transforms

_STALE = 3.0  # s without news of a transform, after which the robot must not drive


class Locator:
    def __init__(self, node: Node, settings: Settings, start: Pose | None) -> None:
        self._node, self._frames = node, (settings.map_frame, settings.base_frame)
        self._now = 0.0
        self.transforms = Transforms(node, settings.tf_topic)
        start = start if settings.set_initial_pose else None
        self.amcl = Amcl(node, start, settings.initial_pose_spread, settings.map_frame)
        self.pose: Pose | None = None
        self.age = 0.0
        """Seconds."""
        self.problem: str | None = None
        """Why the robot must not drive on that pose."""

    def update(self, now: float) -> None:
        self._now = now
        self.transforms.update(now)
        links, pose = self.transforms.chain(*self._frames), self.transforms.pose(*self._frames)
        if not links or pose is None:
            self.amcl.update(now, self.pose, is_needed=True)
            self._fall_back()
            return
        heard = self.transforms.heard
        oldest = min(links, key=lambda link: heard[link.child])
        has_stopped = now - heard[oldest.child] > _STALE
        self.amcl.update(now, self.pose, is_needed=has_stopped)
        # A localiser dates its link ahead, and a stamp that is far off is of another clock.
        clock = ros_time(self._node)
        delays = (clock - link.stamp for link in links if heard[link.child] <= now)
        self.pose = pose
        self.age = max((delay for delay in delays if 0 <= delay < _STALE), default=0.0)
        self.problem = self.amcl.settling
        if has_stopped:
            self.problem = (
                f"the transform from {oldest.parent} to {oldest.child} has stopped: check "
                "the localiser, its scans and odometry"
            )

    def refresh(self) -> None:
        """For when the robot has stopped, as `amcl_pose` lacks the last of its way."""
        if not self.transforms.chain(*self._frames):
            self.amcl.refresh()

    def _fall_back(self) -> None:
        self.pose, self.age = self.amcl.pose or self.pose, self._now - self.amcl.heard
        self.problem = self.amcl.settling
        if self.amcl.problem:
            top, base = self._frames
            missing = f"no transform from {top} to {base} on {self.transforms.topic}"
            self.problem = f"{missing}, and {self.amcl.problem}"
