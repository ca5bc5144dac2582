"""All that it takes to draw territories on a map, small enough to go in a run log."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ...site.floor import Floor

Cells = NDArray[np.int32]
"""Per pixel, the vertex that it belongs to, or one of the three codes below."""

UNCOVERED, UNKNOWN, WALL = -1, -2, -3
MAX_SIDE = 1600
"""Pixels. No screen shows more, so larger maps are scaled down."""


@dataclass(frozen=True, eq=False)
class FloorImage:
    cells: Cells
    """Row 0 is at the origin, as in an occupancy grid."""
    resolution: float
    """Metres per pixel."""
    origin: tuple[float, float]

    @classmethod
    def of(cls, floor: Floor) -> FloorImage:
        """The explored part of the map."""
        rows, columns = _explored(floor.occupancy)
        occupancy = floor.occupancy[rows, columns]
        step = math.ceil(max(occupancy.shape) / MAX_SIDE)
        cells = floor.vertex_of_pixel[rows, columns][::step, ::step].astype(np.int32)
        # The worst pixel of each block decides, or thin walls would vanish.
        for axis in (0, 1):
            starts = np.arange(0, occupancy.shape[axis], step)
            occupancy = np.maximum.reduceat(occupancy, starts, axis=axis)
        cells[occupancy < 0] = UNKNOWN
        cells[occupancy >= 100] = WALL
        x, y = floor.origin
        corner = (x + columns.start * floor.resolution, y + rows.start * floor.resolution)
        return cls(cells, floor.resolution * step, corner)

    def to_json(self) -> dict[str, Any]:
        height, width = self.cells.shape
        flat = self.cells.ravel()
        starts = np.flatnonzero(np.concatenate([[True], flat[1:] != flat[:-1]]))
        return {
            "resolution": self.resolution,
            "origin": list(self.origin),
            "width": width,
            "height": height,
            "values": flat[starts].tolist(),
            "lengths": np.diff(starts, append=flat.size).tolist(),
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any], vertex_count: int) -> FloorImage:
        """Raises ValueError, KeyError or TypeError where the fields are damaged."""
        height, width, resolution = fields["height"], fields["width"], float(fields["resolution"])
        x, y = map(float, fields["origin"])
        values = np.array(fields["values"], np.int32)
        if not (resolution > 0 and math.isfinite(resolution + x + y)):
            raise ValueError("the map's resolution or origin is out of range")
        if max(height, width) > MAX_SIDE or sum(fields["lengths"]) != height * width:
            raise ValueError("the map's pixels do not match its size")
        if values.min() < WALL or values.max() >= vertex_count:
            raise ValueError("the map names vertices that the graph lacks")
        return cls(np.repeat(values, fields["lengths"]).reshape(height, width), resolution, (x, y))


def _explored(occupancy: NDArray[np.int8]) -> tuple[slice, slice]:
    rows, columns = (np.flatnonzero(occupancy.max(axis=axis) >= 0) for axis in (1, 0))
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)
