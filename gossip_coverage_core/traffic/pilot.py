"""Turns the driver's claims into jobs for the robot's base, and copes with those that fail."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..scenario import Dock, Robot
from ..site.pose import Pose
from ..support.arrays import Floats
from .claim import PathClaim
from .driver import Driver, DriveResult
from .obstacle_tracker import Costmap, ObstacleTracker
from .peer import Peer
from .polyline import angle_between, bearing, gap, step
from .pose_check import PoseCheck
from .steering import PathPiece, Steering
from .terrain import Terrain

ATTEMPTS = 3

_BARRED = "the costmap shows a wall or a robot on the path: check localisation"
_NEAR_ENOUGH = 0.5  # m beyond the controller's tolerance, at which its success is not believed
_PROGRESS = 0.15  # m
_MOVED = 0.07  # m by which the localiser's error may change before a piece is sent again
_IN_VIEW = 0.6  # rad off the robot's heading
# Metres between the robot's body and an obstacle.
_WEDGED, _WEDGED_AFTER_FAILURE = 0.03, 0.12
# Seconds.
_HELD, _STALLED, _ACTION_STALLED = 4.0, 25.0, 90.0
_LONG_TURN = 6.0  # Nav2's stock progress checker allows 10, for a turn and half a metre.
_BETWEEN_RECOVERIES, _BETWEEN_CLEARINGS = 10.0, 2.5


class Ending(NamedTuple):
    kind: Literal["reached", "failed", "interrupted"]
    """`failed` means that the base tried, and `interrupted` that it is not working."""
    reason: str = ""


@dataclass(eq=False)
class Nav2Job:
    action: str
    """By Nav2's name for it."""
    goal: Any
    """For `follow_path` a `PathPiece`, replaced as the robot goes. Else a dock, m or rad.

    Places are moved by the localiser's error, so that the robot ends up where they were meant.
    """
    ending: Ending | None = None
    """Set by whoever runs the job."""


@dataclass(frozen=True, eq=False)
class Manoeuvre:
    """A short, exact move along `line`. The controller makes it, unless it names an action."""

    line: Floats
    heading: float | None = None
    action: str | None = None
    goal: Any = None
    docking: bool = False


class Pilot:
    """Its host runs `job`, shows it costmaps and `pose_check` scans, and corrects poses by that."""

    def __init__(self, terrain: Terrain, robot: Robot) -> None:
        self._terrain = terrain
        self.driver, self.tracker = Driver(terrain, robot), ObstacleTracker(terrain)
        self.pose_check = PoseCheck(terrain.floor)
        self.job: Nav2Job | None = None
        self.tolerance = 0.25
        """Metres short of a goal at which the controller stops."""
        self.actions: Collection[str] = ()
        """Those that the base offers."""
        self.longest_reverse = math.inf
        """Metres that the base will go backward."""
        self.paths = Counter({"succeeded": 0, "failed": 0})
        self.failures: list[str] = []
        """Why each path has failed since one last succeeded."""
        self._claim: PathClaim | None = None
        self._steering = Steering(terrain, self.tolerance)
        self._piece: PathPiece | None = None
        self._manoeuvre: Manoeuvre | None = None
        self._is_recovery = False
        """The manoeuvre is the pilot's own, and has no outcome."""
        self._attempts = 0
        self._now = self._progressed_at = self._next_back_out = self._next_glance = 0.0
        self._pose = self._progress = Pose(0.0, 0.0, 0.0)

    def follow(self, route: Floats) -> None:
        self._manoeuvre, self._attempts = None, 0
        self.driver.follow(route)
        self._take_up_claim()

    def make(self, manoeuvre: Manoeuvre) -> None:
        """It has an outcome, as a route has."""
        self._manoeuvre, self._is_recovery = manoeuvre, False
        self.driver.reserve(manoeuvre.line, docking=manoeuvre.docking)
        self._take_up_claim()

    def halt(self) -> None:
        self._manoeuvre = None
        self.driver.halt()
        self._take_up_claim()

    def give_up(self, reason: str) -> DriveResult:
        self._manoeuvre = None
        self.driver.give_up(reason)
        self._take_up_claim()
        return DriveResult(reason)

    def park(self, now: float, peers: Mapping[int, Peer]) -> None:
        """Takes the place of `update` while the robot cannot drive. It keeps its goal."""
        if self.job:
            self.paths["failed"] += 1
        self.driver.park(now, peers)
        self._take_up_claim()

    def update(
        self, now: float, pose: Pose, peers: Mapping[int, Peer], pose_age: float = 0.0
    ) -> DriveResult | None:
        self._now, self._pose = now, pose
        tracker = self.tracker
        tracker.age(now)
        self.pose_check.age(now)
        outcome = self._review() or self.driver.update(
            now, np.array(pose[:2]), peers, tracker.marks, tracker.foreign_marks, pose_age
        )
        self._take_up_claim()
        if outcome is None and self._claim:
            outcome = self._steer(self._claim)
        elif outcome is None:
            self._glance()
        if outcome:
            self._manoeuvre = None
        self._take_up_claim()
        self._clear_stale_marks()
        if outcome and outcome.blocked and not self.pose_check.is_sure:
            return DriveResult(f"{outcome.failure}, unless the robot's pose is wrong")
        return outcome

    def see(self, now: float, costmap: Costmap, pose: Pose) -> None:
        """`pose` is corrected, and the costmap is as Nav2 has it."""
        costmap = replace(costmap, frame=self.pose_check.corrected(costmap.frame))
        self.tracker.see(now, costmap, pose, self.driver.others.places)

    @property
    def is_docking(self) -> bool:
        """An action moves the robot onto a dock or off it, or is about to."""
        return bool(self._manoeuvre and self._manoeuvre.docking and self._manoeuvre.action)

    @property
    def hindrance(self) -> str | None:
        """Why the robot may be standing, though it has a goal."""
        if self.job is None:
            return _BARRED if self._claim and self._steering.is_barred else self.driver.hindrance
        if self.job.action == "follow_path" and self.job.goal.turning:
            return "it is turning on the spot"
        return f"Nav2 is running {self.job.action}"

    def look(self, segments: Floats) -> NDArray[np.int8]:
        """A costmap keeps what no beam happens to clear, so one that waits has it look afresh."""
        if not self.pose_check.is_sure:
            return np.full(len(segments), -1, dtype=np.int8)
        others = self.driver.others
        verdicts = self.tracker.look(
            self._now, segments, np.vstack([others.places, *others.silent])
        )
        if self.job is None and (verdicts == 1).any():
            self.tracker.clear(self._now, _BETWEEN_CLEARINGS)
        return verdicts

    def _take_up_claim(self) -> None:
        if self.driver.claim is not self._claim:
            self._claim, self.job = self.driver.claim, None
            heading = self._manoeuvre.heading if self._manoeuvre else None
            self._steering = Steering(self._terrain, self.tolerance, heading)
            self._progress, self._progressed_at = self._pose, self._now

    def _review(self) -> DriveResult | None:
        job = self.job
        if job is None:
            return None
        if job.ending is None:
            return self._check_progress(job)
        if job.ending.kind == "interrupted":
            self.park(self._now, {})
            return None
        self.job = None
        if job.ending.kind == "failed":
            return self._fail(job.ending.reason)
        if job.action != "follow_path":
            return self._succeed()
        end = self.pose_check.corrected(Pose(*job.goal.poses[-1]))
        if math.dist(self._pose[:2], end[:2]) > self.tolerance + _NEAR_ENOUGH:
            return self._fail("Nav2 reported success far from the goal: check its map frame")
        self._steering.piece_done(self._pose)
        return None

    def _check_progress(self, job: Nav2Job) -> DriveResult | None:
        if math.dist(self._pose[:2], self._progress[:2]) > _PROGRESS:
            self._progress, self._progressed_at = self._pose, self._now
        patience = _STALLED if job.action == "follow_path" else _ACTION_STALLED
        if self._now < self._progressed_at + patience:
            return None
        return self._fail(
            f"the robot has not moved in {patience:g} s of {job.action}: check that its base "
            "gets cmd_vel, and of the right type"
        )

    def _steer(self, claim: PathClaim) -> DriveResult | None:
        manoeuvre = self._manoeuvre
        if manoeuvre and manoeuvre.action:
            self.job = self.job or Nav2Job(manoeuvre.action, self._for_nav2(manoeuvre.goal))
            return None
        if (
            not (self.job or manoeuvre)
            and self.tracker.room(self._pose) < _WEDGED
            and self._back_out()
        ):
            return None
        if manoeuvre:
            claim.move_to(np.array(self._pose[:2]))
        piece = self._steering.update(self._now, self._pose, claim.ahead, self.tracker.obstacles)
        if piece is None:
            return self._succeed()
        if self._steering.is_barred and not manoeuvre:
            return self._hold()
        goal = self._for_nav2(piece)
        if self.job is None or self._needs_new_job(self.job.goal, piece):
            self.job = Nav2Job("follow_path", goal)
        elif piece is not self._piece or _has_moved(goal, self.job.goal):
            self.job.goal = goal
        self._piece = piece
        return None

    def _needs_new_job(self, sent: PathPiece, piece: PathPiece) -> bool:
        """A new job halts the robot for a moment, but restarts Nav2's progress checker."""
        if sent.turning == piece.turning:
            return False
        return piece.turning or self._now > self._progressed_at + _LONG_TURN

    def _hold(self) -> DriveResult | None:
        """What the costmap shows on the path may be stale, or the pose wrong."""
        if self.job:
            self.job, self._progressed_at = None, self._now
        self.tracker.clear(self._now, _BETWEEN_CLEARINGS)
        return self._fail(_BARRED) if self._now > self._progressed_at + _HELD else None

    def _for_nav2(self, goal: Any) -> Any:
        if isinstance(goal, PathPiece):
            return replace(goal, poses=self.pose_check.for_localiser(goal.poses))
        if isinstance(goal, Dock):
            (pose,) = self.pose_check.for_localiser(np.array([goal.pose])).tolist()
            return replace(goal, pose=tuple(pose))
        return goal

    def _succeed(self) -> DriveResult | None:
        manoeuvre, self._manoeuvre = self._manoeuvre, None
        outcome = self.driver.path_ended(reached=True)
        if manoeuvre:
            return None if self._is_recovery else DriveResult()
        self.paths["succeeded"] += 1
        self.failures.clear()
        return outcome

    def _fail(self, reason: str) -> DriveResult | None:
        manoeuvre, self._manoeuvre = self._manoeuvre, None
        self.driver.path_ended(reached=False)
        if manoeuvre:
            return None if self._is_recovery else DriveResult(reason)
        self.paths["failed"] += 1
        self.failures = [*self.failures[-ATTEMPTS:], reason]
        self._attempts += 1
        if self._attempts >= ATTEMPTS:
            self._attempts = 0
            return self.driver.give_up(f"Nav2 failed {ATTEMPTS} times: {reason}")
        # Without a step back, each attempt would end a little nearer to whatever is in the way.
        wedged = len(self.failures) > 1 or self.tracker.room(self._pose) < _WEDGED_AFTER_FAILURE
        if not (wedged and self._back_out()):
            self.tracker.clear(self._now, _BETWEEN_CLEARINGS)
        return None

    def _back_out(self) -> bool:
        if self._now < self._next_back_out or not self.tracker.is_fresh(self._now):
            return False
        self._next_back_out = self._now + _BETWEEN_RECOVERIES
        distance = self.tracker.way_back(self._pose, self.longest_reverse)
        if distance is None:
            return False
        action = "backup" if distance < 0 else "drive_on_heading"
        if action not in self.actions:
            return False
        here = np.array(self._pose[:2])
        line = np.array([here, step(here, self._pose.yaw, distance)])
        self._recover(Manoeuvre(line, action=action, goal=abs(distance)))
        return True

    def _glance(self) -> None:
        """Turns to what bars the way, as only the sensors can tell whether it is still there."""
        barrier, here = self.driver.barrier, np.array(self._pose[:2])
        if barrier is None:
            return
        heading = bearing(here, barrier)
        if angle_between(heading, self._pose.yaw) <= _IN_VIEW:
            self.tracker.clear(self._now, _BETWEEN_CLEARINGS)
        elif self._now >= self._next_glance:
            self._next_glance = self._now + 2 * _BETWEEN_RECOVERIES
            self._recover(Manoeuvre(here[np.newaxis], heading))

    def _recover(self, manoeuvre: Manoeuvre) -> None:
        self.make(manoeuvre)
        self._is_recovery = True

    def _clear_stale_marks(self) -> None:
        """Clearing holds the controller up, so one that drives does so only where it must."""
        stale_marks = self.tracker.stale_marks
        if not len(stale_marks) or self._manoeuvre:
            return
        if (
            self._claim is None
            or gap(self._claim.ahead[:40], stale_marks) < 2 * self._terrain.radius
        ):
            self.tracker.clear(self._now, _BETWEEN_CLEARINGS)


def _has_moved(piece: PathPiece, sent: PathPiece) -> bool:
    return bool(np.abs(piece.poses - sent.poses)[:, :2].max() > _MOVED)
