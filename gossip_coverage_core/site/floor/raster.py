"""Pixel grids in the map frame, and the few operations that every step needs.

A *spot* is a position (column, row) measured in pixels: the first pixel's centre is (0.5, 0.5).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...support.arrays import Floats, Mask

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
"""The values of nav_msgs/OccupancyGrid."""

SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
"""Steps (row, column) to touching pixels. A diagonal step could slip through a thin wall."""

Labels = NDArray[np.int32]
"""A number for each pixel, or -1 for none."""

_BAND_PIXELS = 2**21


class Bounds(NamedTuple):
    """A rectangle in the map frame."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, xy: ArrayLike) -> "Bounds":
        points = np.asarray(xy)
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def __str__(self) -> str:
        return f"x {self.left:g} to {self.right:g}, y {self.bottom:g} to {self.top:g}"


@dataclass(frozen=True, eq=False)
class Raster:
    """A map or a mask, as map_server would publish it."""

    yaml_path: Path
    resolution: float
    """Metres per pixel."""
    origin: tuple[float, float]
    """x, y of the lower left corner."""
    occupancy: NDArray[np.int8]
    """0 is free, 100 occupied and -1 unknown. Row 0 lies at the origin."""
    grey: Mask | None = field(default=None, kw_only=True)
    """The free pixels that have a map saver's shade for unexplored space, if there are any."""

    @property
    def bounds(self) -> Bounds:
        return Bounds.around(self.metres(np.array([(0, 0), self.occupancy.shape[::-1]])))

    def pixel_at(self, x: float, y: float) -> tuple[int, int] | None:
        """Row and column, or None off the map."""
        column = (x - self.origin[0]) / self.resolution
        row = (y - self.origin[1]) / self.resolution
        height, width = self.occupancy.shape
        return (int(row), int(column)) if 0 <= row < height and 0 <= column < width else None

    def metres(self, spots: Floats) -> Floats:
        """(k, 2) spots as x, y in the map frame."""
        xy: Floats = np.array(self.origin) + spots * self.resolution
        return xy

    def pixel_centres(self, rows: slice) -> tuple[Floats, Floats]:
        """x as a row and y as a column, which broadcast to the pixels of `rows`."""
        height, width = self.occupancy.shape
        x = self.origin[0] + (np.arange(width) + 0.5) * self.resolution
        y = self.origin[1] + (np.arange(height)[rows] + 0.5) * self.resolution
        return x[np.newaxis, :], y[:, np.newaxis]


def bands(shape: tuple[int, ...]) -> Iterator[slice]:
    """Runs of rows to work on in turn, so that temporary arrays stay small on a huge map."""
    step = max(1, _BAND_PIXELS // shape[1])
    for start in range(0, shape[0], step):
        yield slice(start, min(start + step, shape[0]))


def window(spots: Floats, margin: int) -> tuple[slice, slice]:
    """Rows and columns of the box around (k, 2) spots, with `margin` more pixels on each side."""
    left, bottom = np.maximum(spots.min(axis=0).astype(int) - margin, 0)
    right, top = spots.max(axis=0).astype(int) + margin + 1
    return slice(int(bottom), int(top)), slice(int(left), int(right))


def spots_of(mask: NDArray[np.bool_], box: tuple[slice, slice]) -> Floats:
    """The centres of the pixels set in `mask`, which covers `box` of the whole map."""
    rows, columns = np.nonzero(mask)
    return np.column_stack([columns + box[1].start + 0.5, rows + box[0].start + 0.5])
