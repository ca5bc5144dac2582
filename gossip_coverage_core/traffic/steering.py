"""Hands a path to a controller in pieces that any controller can keep to.

A controller gets the next `LEASE` of the path at most, so a robot whose node has died soon stops.
Within that it gets as much as is safe, since DWB and MPPI slow down for a short path. They make for
its end, and so cut a bend: a piece ends before the arc to it would leave the path by much, or come
near to anything. Nor does a piece end beside the robot, where it would pass for being done.
Where no arc will do, the robot turns on the spot. In a tight place the piece moves a little away
from what the sensors see, as they know the robot's place best.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..site.pose import Pose
from ..support.arrays import Floats
from .grids import windows
from .polyline import (
    SPACING,
    angle_between,
    arcs,
    bearing,
    gap,
    gaps,
    lengths,
    step,
    straight,
    tangents,
)
from .terrain import Terrain

LEASE = 2.0
"""m."""

_RENEWAL = 2.0  # s after which a piece is sent again at the latest
_GLANCE = 8  # Points of the path that give its direction.
_ARC_POINTS = 8
_NUDGES = np.array([0, -1, 1, -2, 2, -3, 3]) * 0.04  # m to the side, the least first

# Metres.
_PRECISION = 0.1  # from the end of a path at which the robot should stop
_ONE_SPOT = 0.3
_LEAD = 0.2  # that a piece reaches past the controller's goal tolerance at least
_STRAY = 0.08  # by which the arc to a piece's end may leave the path
_ROOM, _LEAST_ROOM = 0.15, 0.07  # from the body to anything: to aim for, and to stop for
_ROOM_LOST = 0.02  # on such an arc, where the path itself has less

# Radians off the robot's heading.
_AHEAD = 0.6  # for a piece's end. For one further to the side, controllers stop and turn.
_ASIDE = 1.2  # from which a robot that has set off turns on the spot
_TURNED, _FACING = 0.3, 0.15  # after a turn: to the path's direction, and to the final heading
_BEYOND = 0.7  # past the path's direction, for a turn to aim at. Controllers creep up to their aim.
_WIDEST_AIM = 2.6  # With more, a controller might turn the other way.


@dataclass(frozen=True, eq=False)
class PathPiece:
    poses: Floats
    """(k, 3) x, y and yaw."""
    turning: bool = False
    """On the spot, to the last pose's yaw."""


class Steering:
    """For one path, which may grow. `tolerance` is how far short of a goal the controller stops."""

    def __init__(self, terrain: Terrain, tolerance: float, heading: float | None = None) -> None:
        self._terrain, self._tolerance, self._heading = terrain, tolerance, heading
        self._piece: PathPiece | None = None
        self._sent_at = 0.0
        self._turned_at: Floats | None = None
        self._has_started = self._is_last = self._is_there = False
        self.is_barred = False
        """The piece leads into something that is seen. Not every controller stops short of that."""

    def update(self, now: float, pose: Pose, ahead: Floats, seen: Floats) -> PathPiece | None:
        """The same piece until there is a new one, and None once the robot is there.

        `seen` are points on all that the robot's costmap shows.
        """
        here = np.array(pose[:2])
        reach = round(LEASE / SPACING)
        line = ahead[: reach + 2] if len(ahead) > reach else self._overshooting(ahead)
        if self._heading is None:
            line = self._nudged(line, seen)
        if len(line) * SPACING < 3 * self._tolerance and not self._is_there:
            self._is_there = math.dist(here, line[-1]) <= self._tolerance or len(ahead) == 1
            if self._is_there:
                self._piece = self._turned_at = None
        if self._is_there:
            return self._face(here, self._heading, pose.yaw, _FACING, beyond=0.0)
        nearest = self._nearest_end(here, line)
        count, is_cramped = self._safe_part(pose, line, seen, nearest)
        limit = _ASIDE if self._has_started else _AHEAD
        if is_cramped or (self._piece and self._piece.turning):
            limit = _TURNED
        turn = self._face(here, bearing(here, line[nearest]), pose.yaw, limit, _BEYOND)
        self.is_barred = not turn and gap(line[: nearest + 1], seen) < self._terrain.radius / 2
        return turn or self._lease(now, here, line[:count], is_last=count == len(line))

    def piece_done(self, pose: Pose) -> None:
        """The controller has reported success."""
        if self._piece and self._piece.turning:
            self._turned_at = np.array(pose[:2])
        elif self._is_last:
            self._is_there, self._turned_at = True, None
        self._piece = None

    def _face(
        self, here: Floats, heading: float | None, yaw: float, limit: float, beyond: float
    ) -> PathPiece | None:
        """No spot gets two turns: the controller may end one at once, or turn back after it."""
        has_turned = self._turned_at is not None and math.dist(here, self._turned_at) < _ONE_SPOT
        if heading is None or has_turned or angle_between(heading, yaw) <= limit:
            if self._piece and self._piece.turning:
                self._turned_at = here
            return None
        sent = self._piece if self._piece and self._piece.turning else None
        aim = _aim(yaw, heading, beyond, sent.poses[0, 2] if sent else heading)
        # A pose may drift in a turn, and beyond its tolerance a controller would drive.
        if (
            sent is None
            or math.dist(here, sent.poses[0, :2]) > _PRECISION
            or angle_between(aim, sent.poses[0, 2]) > _BEYOND / 2
        ):
            places = np.array([here, step(here, aim, 0.01)])
            self._piece = PathPiece(np.column_stack([places, [aim, aim]]), turning=True)
        return self._piece

    def _lease(self, now: float, here: Floats, piece: Floats, *, is_last: bool) -> PathPiece:
        if self._piece and not self._piece.turning and now < self._sent_at + _RENEWAL:
            end = self._piece.poses[-1, :2]
            gain = math.dist(here, piece[-1]) - math.dist(here, end)
            change = max(gain, math.dist(end, piece[-1]) / 1.5)
            if is_last == self._is_last and change < max(0.07, len(piece) * SPACING / 6):
                return self._piece
        dx, dy = tangents(piece).T
        yaws = np.arctan2(dy, dx)
        # The way that the robot will arrive, so that it has no turn to make there.
        yaws[-1] = bearing(piece[-2 * _GLANCE :][0], piece[-1])
        self._piece, self._sent_at = PathPiece(np.column_stack([piece, yaws])), now
        self._has_started, self._is_last = True, is_last
        return self._piece

    def _nearest_end(self, here: Floats, line: Floats) -> int:
        """The first point at which a piece may end. It counts from the robot too, and not only
        along the line, which may double back.
        """
        is_far = lengths(line) >= self._tolerance + _LEAD
        is_far &= np.linalg.norm(line - here, axis=1) >= self._tolerance + _LEAD / 2
        return int(is_far.argmax()) if is_far.any() else len(line) - 1

    def _safe_part(self, pose: Pose, line: Floats, seen: Floats, nearest: int) -> tuple[int, bool]:
        """How many of its points make a piece, and whether even the shortest lacks room."""
        here, line = np.array(pose[:2]), line[: max(nearest + 1, (lengths(line) < LEASE).sum())]
        ways = arcs(here, pose.yaw, line, _ARC_POINTS).reshape(-1, 2)
        on_path = np.minimum.accumulate(self._room(np.vstack([here, line]), seen))[1:] - _ROOM_LOST
        room = self._room(ways, seen).reshape(len(line), -1).min(axis=1)
        stray = gaps(ways, line).reshape(len(line), -1).max(axis=1)
        is_safe = room >= np.minimum(on_path, _ROOM)
        is_safe &= stray <= max(_STRAY, math.dist(here, line[0]) + SPACING)
        is_safe &= np.abs(np.angle((line - here) @ [1, 1j] * np.exp(-1j * pose.yaw))) <= _AHEAD
        unsafe = np.flatnonzero(~is_safe[nearest:])
        count = nearest + max(unsafe.item(0), 1) if unsafe.size else len(line)
        return count, bool(room[nearest] < min(on_path[nearest], _LEAST_ROOM))

    def _room(self, places: Floats, seen: Floats) -> Floats:
        """Metres between the robot's body there and a wall or an obstacle."""
        radius = self._terrain.radius
        nearest = gaps(places, seen, radius + 2 * _ROOM)
        room: Floats = np.minimum(self._terrain.clearance(places), nearest) - radius
        return room

    def _nudged(self, line: Floats, seen: Floats) -> Floats:
        enough = self._terrain.radius + _ROOM
        if len(line) < 2 or gap(line, seen) >= enough:
            return line
        left = tangents(line)[:, ::-1] * [-1, 1]
        left /= np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-9)
        options = (line + _NUDGES[:, np.newaxis, np.newaxis] * left).reshape(-1, 2)
        on_map = self._terrain.clearance(options) + _NUDGES.max()
        room = np.minimum(np.minimum(gaps(options, seen), on_map), enough).reshape(-1, len(line))
        # The whole body has to pass, so each point minds its neighbours' room too.
        room = windows(room, _GLANCE // 2).min(axis=-1)
        nudges = windows(_NUDGES[room.argmax(axis=0)], _GLANCE // 2).mean(axis=-1)
        nudged: Floats = line + nudges[:, np.newaxis] * left
        return nudged

    def _overshooting(self, ahead: Floats) -> Floats:
        """Goes on past the end where there is room, so that the controller stops at the end."""
        if len(ahead) < 2:
            return ahead
        end, heading = ahead[-1], bearing(ahead[-_GLANCE:][0], ahead[-1])
        more = straight(end, step(end, heading, max(self._tolerance - _PRECISION, 0.0)))[1:]
        fits = self._terrain.clearance(more) >= self._terrain.radius + _PRECISION
        return np.concatenate([ahead, more[np.logical_and.accumulate(fits)]])


def _aim(yaw: float, heading: float, beyond: float, last_aim: float) -> float:
    """The yaw to ask for. A turn right round keeps to the side on which it has begun."""
    angle = math.remainder(heading - yaw, math.tau)
    side = math.remainder(last_aim - yaw, math.tau) if abs(angle) > _WIDEST_AIM else angle
    return yaw + math.copysign(min(abs(angle) + beyond, _WIDEST_AIM), side) if beyond else heading
