"""Hands a path to a controller in pieces that any controller can keep to.

A controller gets the next `LEASE` of the path at most, so a robot whose node has died soon stops.
Before a bend it gets less: DWB and MPPI make for the farthest point that they are given, and would
cut the corner. Nor does a piece ever come back to its start, which would pass for being done.
A path that begins off the robot's heading is preceded by a turn on the spot. In a tight place the
piece moves a little away from what the sensors see, as they know the robot's place best.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..kernel.driving import bulges
from ..site.pose import Pose
from ..support.arrays import Floats
from .grids import windows
from .polyline import SPACING, angle_between, bearing, gap, gaps, lengths, step, straight, tangents
from .terrain import Terrain

LEASE = 2.0
"""m."""

_TIGHT = 0.2  # m between the robot's body and an obstacle, under which it is led more closely
_RENEWAL = 2.0  # s after which a piece is sent again at the latest
_PRECISION = 0.1  # m from the end of a path at which the robot should stop
_GLANCE = 8  # Points of the path that give its direction.
_NUDGES = np.array([0, -1, 1, -2, 2, -3, 3]) * 0.04  # m to the side, the least first
_ONE_SPOT = 0.3  # m
_TURNED, _FACING = 0.25, 0.15  # rad off the path's direction, and off the final heading


class _Limits(NamedTuple):
    lead: float
    """Metres that a piece reaches past the controller's goal tolerance at least."""
    bulge: float
    """Metres by which a piece, or an arc to its end, may leave the robot's straight way there."""
    turn_first: float
    turn_midway: float
    """Radians off the path's direction from which the robot turns on the spot."""


_LOOSE, _CLOSE = _Limits(0.45, 0.1, 0.6, 1.4), _Limits(0.2, 0.04, 0.35, 0.8)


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
        self._order: PathPiece | None = None
        self._ordered_at = 0.0
        self._turned_at: Floats | None = None
        self._has_started = self._is_last = self._is_there = False

    def update(self, now: float, pose: Pose, ahead: Floats, seen: Floats) -> PathPiece | None:
        """The same order until there is a new one, and None once the robot is there.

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
                self._order = self._turned_at = None
        if self._is_there:
            return self._face(here, self._heading, pose.yaw, _FACING)
        direction = bearing(here, line[: _GLANCE + 1][-1])
        near = np.concatenate([[here], line[: reach * 3 // 4]])
        room = min(self._terrain.clearance(near).min(), gap(near, seen)) - self._terrain.radius
        limits = _CLOSE if room < _TIGHT else _LOOSE
        limit = limits.turn_midway if self._has_started else limits.turn_first
        if self._order and self._order.turning:
            limit = _TURNED
        return self._face(here, direction, pose.yaw, limit) or self._lease(now, pose, line, limits)

    def order_done(self, pose: Pose) -> None:
        """The controller has reported success."""
        if self._order and self._order.turning:
            self._turned_at = np.array(pose[:2])
        elif self._is_last:
            self._is_there, self._turned_at = True, None
        self._order = None

    def _face(
        self, here: Floats, heading: float | None, yaw: float, limit: float
    ) -> PathPiece | None:
        """No spot gets two turns: the controller may end one at once, or turn back after it."""
        has_turned = self._turned_at is not None and math.dist(here, self._turned_at) < _ONE_SPOT
        if heading is None or has_turned or angle_between(heading, yaw) <= limit:
            if self._order and self._order.turning:
                self._turned_at = here
            return None
        if self._order is None or not self._order.turning:
            places = np.array([here, step(here, heading, 0.01)])
            self._order = PathPiece(np.column_stack([places, [heading, heading]]), turning=True)
        return self._order

    def _lease(self, now: float, pose: Pose, line: Floats, limits: _Limits) -> PathPiece:
        here, piece = pose[:2], line[: self._straight_part(pose, line, limits)]
        is_last = len(piece) == len(line)
        if self._order and not self._order.turning and now < self._ordered_at + _RENEWAL:
            end = self._order.poses[-1, :2]
            gain = math.dist(here, piece[-1]) - math.dist(here, end)
            change = max(gain, math.dist(end, piece[-1]) / 1.5)
            if is_last == self._is_last and change < max(0.07, len(piece) * SPACING / 6):
                return self._order
        dx, dy = tangents(piece).T
        yaws = np.arctan2(dy, dx)
        # The way that the robot will arrive, so that it has no turn to make there.
        yaws[-1] = bearing(piece[-2 * _GLANCE :][0], piece[-1])
        self._order, self._ordered_at = PathPiece(np.column_stack([piece, yaws])), now
        self._has_started, self._is_last = True, is_last
        return self._order

    def _straight_part(self, pose: Pose, line: Floats, limits: _Limits) -> int:
        """How many of its points make a piece."""
        shortest = self._tolerance + limits.lead + SPACING
        points = zip(lengths(line).tolist(), bulges(line, *pose).tolist(), strict=True)
        for count, (along, bulge) in enumerate(points):
            if along >= LEASE or (bulge > limits.bulge and along > shortest):
                return count
        return len(line)

    def _nudged(self, line: Floats, seen: Floats) -> Floats:
        enough = self._terrain.radius + _TIGHT * 3 / 4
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
