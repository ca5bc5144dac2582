"""How much room there is at each pixel, and along straight lines."""

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats, Mask
from ...support.lazy import ndimage
from .raster import bands

Room = NDArray[np.uint16]
"""The squared distance in pixels to the nearest obstacle: whole numbers, so every CPU agrees.

It runs from centre to centre, as in Nav2's inflation layer, and is 0 on an obstacle.
"""

MAX_HORIZON = 255
"""Pixels. Its square still fits a `Room`."""

_SAMPLES_AT_ONCE = 2**20


def measure_room(free: Mask, horizon: int) -> Room:
    """Exact up to `horizon` pixels, where it levels off. The map's edge counts as an obstacle."""
    room = np.empty(free.shape, dtype=np.uint16)
    for rows in bands(free.shape):
        first = max(rows.start - horizon, 0)
        distance = ndimage.distance_transform_edt(np.pad(free[first : rows.stop + horizon], 1))
        own = distance[1 + rows.start - first : 1 + rows.stop - first, 1:-1]
        room[rows] = np.rint(np.minimum(own, horizon) ** 2)
    return room


def least_room(room: Room, starts: Floats, ends: Floats) -> Room:
    """The least room on each straight line between (k, 2) spots."""
    least = np.empty(len(starts), dtype=np.uint16)
    steps = np.ceil(2 * np.abs(ends - starts).max(axis=1)).astype(int) + 1
    for count in np.unique(steps):
        lines = np.flatnonzero(steps == count)
        for some in np.array_split(lines, 1 + len(lines) * count // _SAMPLES_AT_ONCE):
            least[some] = _least_sampled(room, starts[some], ends[some], count)
    return least


def _least_sampled(room: Room, starts: Floats, ends: Floats, steps: int) -> Room:
    along = (np.arange(steps + 1) / steps)[:, np.newaxis, np.newaxis]
    samples = starts + along * (ends - starts)
    # Samples lie at most half a pixel apart, so squares of that size around them cover the line.
    low, high = (samples - 0.25).astype(int), (samples + 0.25).astype(int)
    corners = [room[y[..., 1], x[..., 0]] for x in (low, high) for y in (low, high)]
    least: Room = np.min(corners, axis=(0, 1))
    return least
