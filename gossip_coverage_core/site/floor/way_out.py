"""The way onto the covered floor from where a robot may stand but not drive, as in a dock."""

import math

import numpy as np

from ...graphs import paths
from ...support.arrays import Floats, Mask
from .clearance import Room, least_room, measure_room
from .detour import pixel_steps, straightened
from .raster import spots_of


def way_out(free: Mask, goals: Mask, start: Floats, needed_room: int) -> Floats | None:
    """Spots from `start` to the nearest of the `goals`, over `free` pixels. None if there is none.

    It keeps the robot's room from the walls, or as much as the robot has at the start.
    """
    room = measure_room(free, math.isqrt(needed_room) + 1)
    column, row = start.astype(int)
    for least in dict.fromkeys((min(needed_room, int(room[row, column])), 1)):
        if goals.any() and (way := _shortest(room, least, goals, start)) is not None:
            return way
    return None


def _shortest(room: Room, least: int, goals: Mask, start: Floats) -> Floats | None:
    everywhere = slice(0, room.shape[0]), slice(0, room.shape[1])
    ends = spots_of(goals, everywhere)
    line = np.array([start, ends[np.argmin(((ends - start) ** 2).sum(axis=1))]])
    if least_room(room, line[:1], line[1:])[0] >= least:
        return line
    allowed = (room >= least) | goals
    pixels, steps = spots_of(allowed, everywhere), pixel_steps(allowed, np.ones_like(room))
    first = int(np.argmin(np.abs(pixels - start).sum(axis=1)))
    last = paths.nearest(steps, first, np.flatnonzero(goals[allowed]).astype(np.int32))
    path = paths.shortest_path(steps, first, last)
    return None if path is None else straightened(pixels[path], np.minimum(room, least))
