"""Turns a route from cell to cell into a curve that a robot can drive with no stop.

Stairs become diagonals, corners become arcs, and the whole moves a little off the walls. The curve
still passes through every cell of the route.
"""

import math

import numpy as np

from ..support.arrays import Floats
from .grids import windows
from .polyline import SPACING, arcs, bearing, lengths, resample, step
from .terrain import Terrain

_CUT = 0.3  # m before a corner at which the curve leaves the route, at most
_STAIR = 0.75  # m. A shorter stretch between a left and a right bend is a stair.
_STRAIGHT, _REVERSAL = 0.05, math.radians(135)  # rad. A robot stops to turn back.
_LEAST_ROOM, _ROOM = 0.07, 0.15  # m from the body to a wall: that an arc must keep, and to aim for
_PROBE = 0.1  # m to each side, at which the room is compared
_BLUR = 5  # points to each side, over which a move off a wall is spread
_ROUNDS = 4


def curve(route: Floats, terrain: Terrain) -> Floats:
    """Points `SPACING` apart, with the same two ends."""
    corners = _corners(route)
    if len(corners) < 2:
        return corners
    corners = _corners(_without_stairs(corners, terrain))
    bends, cuts = _bends(corners), _cuts(corners)
    parts = [corners[:1]]
    for k, (bend, cut) in enumerate(zip(bends.tolist(), cuts.tolist(), strict=True)):
        parts.append(_arc(corners[k : k + 3], 0.0 if abs(bend) > _REVERSAL else cut, terrain))
    line = _distinct(np.vstack([*parts, corners[-1:]]))
    return resample(_off_the_walls(resample(line, SPACING), terrain), SPACING)


def _distinct(line: Floats) -> Floats:
    distinct: Floats = line[np.diff(lengths(line), prepend=-1.0) > 1e-6]
    return distinct


def _corners(line: Floats) -> Floats:
    """Its two ends, and the points at which it bends."""
    line = _distinct(line)
    keep = np.ones(len(line), dtype=bool)
    keep[1:-1] = np.abs(_bends(line)) > _STRAIGHT
    corners: Floats = line[keep]
    return corners


def _bends(line: Floats) -> Floats:
    """Radians to the left, at each point but the ends."""
    stretches = np.diff(line, axis=0) @ [1, 1j]
    bends: Floats = np.angle(stretches[1:] * stretches[:-1].conj())
    return bends


def _cuts(corners: Floats) -> Floats:
    """For each corner, how much of the stretches on both sides of it is its own."""
    halves = np.diff(lengths(corners)) / 2
    cuts: Floats = np.minimum(np.minimum(halves[1:], halves[:-1]), _CUT)
    return cuts


def _cut_points(corner: Floats, cut: float) -> Floats:
    """`corner` is three points. Returns two, that far before and after the middle one."""
    return np.array([step(corner[1], bearing(corner[1], end), cut) for end in corner[::2]])


def _without_stairs(corners: Floats, terrain: Terrain) -> Floats:
    bends = _bends(corners)
    bends[np.abs(bends) > _REVERSAL] = 0.0
    is_stair = (bends[1:] * bends[:-1] < 0) & (np.diff(lengths(corners))[1:-1] < _STAIR)
    parts = [corners[:1]]
    for k, cut in enumerate(_cuts(corners).tolist()):
        diagonal = _cut_points(corners[k : k + 3], cut)
        on_stairs = is_stair[max(k - 1, 0) : k + 1].any() and bends[k]
        fits = on_stairs and _has_room(resample(diagonal, SPACING), terrain, _ROOM)
        parts.append(diagonal if fits else corners[k + 1 : k + 2])
    return np.vstack([*parts, corners[-1:]])


def _arc(corner: Floats, cut: float, terrain: Terrain) -> Floats:
    """The widest that has room, and else the corner itself."""
    while cut >= SPACING:
        start, end = _cut_points(corner, cut)
        arc = np.vstack([start, arcs(start, bearing(*corner[:2]), end[np.newaxis], 8)[0]])
        if _has_room(arc, terrain, _LEAST_ROOM):
            return arc
        cut /= 2
    return corner[1:2]


def _has_room(line: Floats, terrain: Terrain, metres: float) -> bool:
    """Less will do, where the line's ends have no more either."""
    room = terrain.clearance(line) - terrain.radius
    is_open = not terrain.closed or terrain.closed_gap(line, SPACING).all()
    return bool(is_open and room.min() >= min(metres, room[0] - 0.01, room[-1] - 0.01))


def _off_the_walls(line: Floats, terrain: Terrain) -> Floats:
    along, probes = lengths(line), _PROBE * np.eye(2)
    freedom = np.clip(np.minimum(along, along[-1] - along) / (2 * _CUT), 0.0, 1.0)
    for _ in range(_ROUNDS):
        room = terrain.clearance(line)
        slope = [terrain.clearance(line + way) - terrain.clearance(line - way) for way in probes]
        wanted = np.clip(terrain.radius + _ROOM - room, 0.0, None) * slope / (2 * _PROBE)
        moved = line + (windows(wanted, _BLUR).mean(axis=-1) * freedom).T
        gains = terrain.clearance(moved) >= np.minimum(room, terrain.radius + _LEAST_ROOM)
        line = np.where(gains[:, np.newaxis], moved, line)
    return line
