"""The steps of one goal: off the dock, along the route, and round to a heading or onto a dock."""

import math
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..agent.events import DOCK_TAKEN
from ..scenario import Dock
from ..site.pose import Pose
from ..support.arrays import Floats
from .driver import DriveResult
from .others import ON_DOCK
from .peer import Peer
from .pilot import Manoeuvre, Pilot
from .polyline import angle_between, gap, step, straight
from .terrain import Terrain

_ALIGNED = 0.5  # rad off a heading

_Result = TypeVar("_Result")
_Steps = Generator[Floats | Manoeuvre, Pose, _Result]
"""Each is a route or a manoeuvre. Once that has been driven, the generator is sent the pose."""


class Errand(NamedTuple):
    route: Floats
    heading: float | None = None
    dock: Dock | None = None


class _FailureError(Exception):
    pass


class Errands:
    """No success is taken on trust: the pose must bear it out.

    Docking begins `approach` metres before a dock's pose.
    """

    def __init__(
        self, pilot: Pilot, terrain: Terrain, docks: Sequence[Dock], approach: float
    ) -> None:
        self._pilot, self._terrain, self._docks, self._approach = pilot, terrain, docks, approach
        self.current: Errand | None = None
        self._steps: _Steps[None] | None = None
        self._may_be_docked = True
        """A node that has just started cannot know."""

    def start(self, errand: Errand) -> None:
        self.current, self._steps = errand, None

    def cancel(self) -> None:
        self.current = self._steps = None
        self._pilot.halt()

    def update(
        self, now: float, pose: Pose, peers: Mapping[int, Peer], pose_age: float = 0.0
    ) -> DriveResult | None:
        """An outcome once the errand's last step is done, or any has failed."""
        errand, outcome = self.current, None
        if errand and self._steps is None:
            self._steps = self._plan(pose, errand)
            outcome = self._next_step(self._steps, None)
        if outcome is None:
            outcome = self._pilot.update(now, pose, peers, pose_age)
            if errand is None or self._steps is None:
                return None
            if outcome and outcome.failure is None:
                outcome = self._next_step(self._steps, pose)
            elif outcome is None and errand.dock and self._is_taken(errand.dock, pose):
                outcome = self._pilot.give_up(DOCK_TAKEN)
        if outcome:
            self.current = self._steps = None
            if self._dock_under(pose):
                self._pilot.halt()
        return outcome

    def _next_step(self, steps: _Steps[None], pose: Pose | None) -> DriveResult | None:
        try:
            todo = next(steps) if pose is None else steps.send(pose)
        except StopIteration:
            return DriveResult()
        except _FailureError as failure:
            return self._pilot.give_up(str(failure))
        if isinstance(todo, Manoeuvre):
            self._pilot.make(todo)
        else:
            self._pilot.follow(todo)
        return None

    def _plan(self, pose: Pose, errand: Errand) -> _Steps[None]:
        route, heading, dock = errand
        if held := self._dock_under(pose):
            if dock and dock.name == held.name:
                yield from self._dock(pose, dock)
                return
            pose = yield from self._undock(pose, held)
            route = _from_outside(route, pose, held)
        self._may_be_docked = False
        if dock:
            staging = self._staging(Pose(*dock.pose))
            route = np.vstack([_from_outside(route[::-1], staging, dock)[::-1], staging])
            heading = dock.pose[2]
        pose = yield route
        if heading is not None:
            pose = yield from self._turn(pose, heading)
        if dock:
            yield from self._dock(pose, dock)

    def _turn(self, pose: Pose, heading: float) -> _Steps[Pose]:
        """A goal checker that takes any yaw ends the controller's turn at once."""
        pose = yield Manoeuvre(np.array([pose[:2]]), heading)
        if angle_between(heading, pose.yaw) > _ALIGNED and "spin" in self._pilot.actions:
            angle = math.remainder(heading - pose.yaw, math.tau)
            pose = yield Manoeuvre(np.array([pose[:2]]), action="spin", goal=angle)
        if angle_between(heading, pose.yaw) > _ALIGNED:
            raise _FailureError(
                "Nav2 does not turn to a heading: set yaw_goal_tolerance to 0.3 or less, or "
                "start its behavior_server"
            )
        return pose

    def _dock(self, pose: Pose, dock: Dock) -> _Steps[None]:
        line = straight(np.array(pose[:2]), np.array(dock.pose[:2]))
        if gap(line[:-2], self._pilot.tracker.marks) < self._terrain.radius / 2:
            raise _FailureError("something stands on the dock")
        self._may_be_docked = True
        action = next(iter(self._offered("dock_service", "dock_robot")), None)
        pose = yield Manoeuvre(line, dock.pose[2], action, dock, docking=True)
        if (miss := math.dist(pose[:2], dock.pose[:2])) > ON_DOCK:
            raise _FailureError(
                f"{action or 'follow_path'} reported success {miss:.1f} m from the dock "
                f"{dock.name}: check its pose in the scenario, and localisation"
            )

    def _undock(self, pose: Pose, dock: Dock) -> _Steps[Pose]:
        """A docking server that has restarted finds nothing to do. With no action, just drive."""
        for action in self._offered("undock_service", "undock_robot", "backup"):
            line = np.array([pose[:2], self._staging(pose)])
            pose = yield Manoeuvre(line, None, action, math.dist(*line), docking=True)
            if math.dist(pose[:2], dock.pose[:2]) > ON_DOCK or action == "undock_service":
                break
        return pose

    def _dock_under(self, pose: Pose) -> Dock | None:
        for dock in self._docks if self._may_be_docked else ():
            near = math.dist(pose[:2], dock.pose[:2]) <= ON_DOCK
            # A robot may dock backward.
            if near and angle_between(2 * pose.yaw, 2 * dock.pose[2]) < 2.5 * _ALIGNED:
                return dock
        return None

    def _is_taken(self, dock: Dock, pose: Pose) -> bool:
        is_ours, place = self._dock_under(pose) == dock, np.array(dock.pose[:2])
        return not is_ours and self._pilot.driver.others_around(place).hold(place)

    def _staging(self, docked: Pose) -> Floats:
        """Straight behind that pose, as far as the floor allows."""
        place = np.array(docked[:2])
        line = straight(place, step(place, docked.yaw, -self._approach))
        room = self._terrain.clearance(line)
        fits = np.logical_and.accumulate(room >= min(room[0], self._terrain.radius + 0.1) - 0.01)
        staging: Floats = line[fits][-1]
        return staging

    def _offered(self, *actions: str) -> list[str]:
        return [action for action in actions if action in self._pilot.actions]


def _from_outside(route: Floats, place: Sequence[float] | Floats, dock: Dock) -> Floats:
    """Drops the start of a route from a dock, as far as that is nearer to it than `place` is."""
    outside = np.linalg.norm(route - dock.pose[:2], axis=1) >= math.dist(place[:2], dock.pose[:2])
    return route[int(np.argmax(outside)) :] if outside.any() else route[-1:]
