"""Where the robot is: by the transform from the map to its base, or else by `amcl_pose`.

A robot may switch its lidar off on the dock, and AMCL is silent without scans. Such a robot goes
by its odometry until it has left the dock, and the localiser has taken over again.
"""

import math
from collections.abc import Callable, Sequence

from rclpy.node import Node

from gossip_coverage_core.site.pose import Pose

from ....ros.timing import ros_time
from .amcl import GRACE, Amcl
from .docking.reckoning import Reckoning
from .settings import Settings
from .tf_messages import Transform
from .transforms import Transforms

# Seconds.
_STALE = 3.0  # without news of a transform, after which the robot must not drive
_SPIN_UP = 20.0  # that a lidar and the localiser have, once the robot has left its dock


class Locator:
    def __init__(
        self,
        node: Node,
        settings: Settings,
        start: Pose | None,
        docked_start: Callable[[], Pose | None],
    ) -> None:
        """`docked_start` is the pose of a robot that has none yet, if it stands on a dock."""
        self._node, self._frames = node, (settings.map_frame, settings.base_frame)
        self._docked_start = docked_start
        self._now = self._at_dock_at = 0.0
        self._odometry_since = math.inf
        self.transforms = transforms = Transforms(node, settings.tf_topic)
        start = start if settings.set_initial_pose else None
        self.amcl = Amcl(
            node, start, settings.initial_pose_spread, lambda: transforms.named(settings.map_frame)
        )
        self._reckoning: Reckoning | None = None
        self._amcl_missed_a_move = False
        self.pose: Pose | None = None
        self.age = 0.0
        """Seconds."""
        self.problem: str | None = None
        """Why the robot must not drive on that pose."""

    @property
    def is_reckoning(self) -> bool:
        """The pose is good only for leaving the dock."""
        return self._reckoning is not None

    @property
    def is_localised(self) -> bool:
        return not (self.problem or self.is_reckoning)

    def update(self, now: float, *, is_at_dock: bool, is_docking: bool) -> None:
        """`is_docking` while an action moves the robot onto a dock or off it."""
        self._now = now
        self.transforms.update(now)
        if self._reckoning is None and (is_at_dock or self.pose is None):
            self._reckoning = self._begin_reckoning()
        if is_at_dock or self.pose is None:
            self._at_dock_at = now
        if self._reckoning:
            self._reckon(self._reckoning, is_docking=is_docking)
        else:
            self._locate(now)

    def refresh(self) -> None:
        """For when the robot has stopped, as `amcl_pose` lacks the last of its way."""
        if not self.transforms.chain(*self._frames):
            self.amcl.refresh()

    def _locate(self, now: float) -> None:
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

    def _fall_back(self) -> None:
        self.pose, self.age = self.amcl.pose or self.pose, self._now - self.amcl.heard
        self.problem = self.amcl.settling
        if self.amcl.problem:
            top, base = self._frames
            missing = f"no transform from {top} to {base} on {self.transforms.topic}"
            self.problem = f"{missing}, and {self.amcl.problem}"

    def _begin_reckoning(self) -> Reckoning | None:
        """Where the localiser is silent, and odometry is not."""
        links = self.transforms.chain(*self._frames)
        odometry = links[1:] if links else self.transforms.above(self._frames[1])
        if not self.transforms.moving(odometry) or not self._are_fresh(odometry):
            return None
        self._odometry_since = min(self._odometry_since, self._now)
        pose = None
        if links and not self._are_fresh(links):
            pose = self.transforms.pose(*self._frames)
        elif not links and self.pose is None and self._now > self._odometry_since + GRACE:
            pose = self._docked_start()
        moved = self.transforms.pose(odometry[0].parent, self._frames[1])
        return Reckoning(odometry[0].parent, moved, pose) if pose and moved else None

    def _reckon(self, reckoning: Reckoning, *, is_docking: bool) -> None:
        amcl, odometry = self.amcl, (reckoning.frame, self._frames[1])
        if moved := self.transforms.pose(*odometry):
            self.pose = reckoning.pose(moved)
        # AMCL lays a given pose on its next scan, however far the robot has gone by then.
        if is_docking:
            self._amcl_missed_a_move |= amcl.lacks_pose
        elif self._amcl_missed_a_move and self.pose:
            self._amcl_missed_a_move = False
            amcl.give(self.pose)
        amcl.update(self._now, self.pose, is_needed=True)
        self.age, self.problem = 0.0, None
        links = self.transforms.chain(*self._frames)
        is_back = self._are_fresh(links) if links else not amcl.problem
        if is_back and not (is_docking or amcl.settling):
            self._reckoning = None
        elif not self._are_fresh(self.transforms.chain(*odometry) or ()):
            self.problem = f"the transform from {reckoning.frame} has stopped: check odometry"
        elif self._now > self._at_dock_at + _SPIN_UP:
            self.problem = (
                "it has left its dock, and the localiser is still silent: check that the lidar "
                "starts, and the localiser"
            )

    def _are_fresh(self, links: Sequence[Transform]) -> bool:
        return all(self._now - self.transforms.heard[link.child] <= _STALE for link in links)
