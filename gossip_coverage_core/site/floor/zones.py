"""Parts of the floor that a scenario singles out: to keep out of, or to care more about."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from .raster import FREE, OCCUPIED, Bounds, Raster, bands


@dataclass(frozen=True)
class Polygon:
    corners: Sequence[Sequence[float]]
    """x, y in the map frame."""

    @property
    def bounds(self) -> Bounds:
        return Bounds.around(self.corners)

    def share(self, x: Floats, y: Floats) -> Floats:
        """1 inside and 0 outside, by the even-odd rule. `x` and `y` broadcast."""
        inside = np.zeros(np.broadcast(x, y).shape, dtype=bool)
        following = [*self.corners[1:], self.corners[0]]
        for (x0, y0), (x1, y1) in zip(self.corners, following, strict=True):
            if y0 != y1:
                crossing = x0 + (y - y0) * ((x1 - x0) / (y1 - y0))
                inside ^= ((y0 <= y) != (y1 <= y)) & (x < crossing)
        return inside.astype(np.float64)


@dataclass(frozen=True)
class MaskZone:
    """A zone painted on a mask. As in Nav2, the mask has a resolution and an origin of its own."""

    mask: Raster

    @property
    def bounds(self) -> Bounds:
        return self.mask.bounds

    def share(self, x: Floats, y: Floats) -> Floats:
        """The mask's value from 0 to 1, and 0 where it is unknown or does not reach."""
        height, width = self.mask.occupancy.shape
        column = (x - self.mask.origin[0]) / self.mask.resolution
        row = (y - self.mask.origin[1]) / self.mask.resolution
        on_mask = (row >= 0) & (row < height) & (column >= 0) & (column < width)
        value = self.mask.occupancy[
            np.clip(row, 0, height - 1).astype(int), np.clip(column, 0, width - 1).astype(int)
        ]
        share: Floats = np.where(on_mask, np.maximum(value, 0) / OCCUPIED, 0.0)
        return share


Zone = Polygon | MaskZone


@dataclass(frozen=True)
class Priority:
    zone: Zone
    value: float


def touches_free(zone: Zone, raster: Raster, least_share: float) -> bool:
    left, bottom, right, top = zone.bounds
    for rows in bands(raster.occupancy.shape):
        x, y = raster.pixel_centres(rows)
        in_x, in_y = (left <= x[0]) & (x[0] <= right), (bottom <= y[:, 0]) & (y[:, 0] <= top)
        free = raster.occupancy[rows][np.ix_(in_y, in_x)] == FREE
        if np.any(free & (zone.share(x[:, in_x], y[in_y]) >= least_share)):
            return True
    return False


def priority_at(priorities: Sequence[Priority], x: Floats, y: Floats) -> Floats:
    """Starts at 1 everywhere. Each zone is then painted over the ones before it."""
    painted = np.ones(np.broadcast(x, y).shape)
    for priority in priorities:
        share = priority.zone.share(x, y)
        painted = painted * (1 - share) + priority.value * share
    return painted
