"""Tells floor from the other things that a map reads as free: grey, stray rays and a margin."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Mask
from ...support.lazy import ndimage
from .clearance import MAX_HORIZON, measure_room
from .raster import FREE, OCCUPIED, UNKNOWN, Labels, Raster, bands, window


class NoFloor(IntEnum):
    """Why a pixel that map_server reads as free is no floor. 0 stands for no such reason."""

    GREY = 1
    RAY = 2
    MARGIN = 3


Reasons = NDArray[np.uint8]

_PATCH = 0.4
"""m. A map that has no white square of this side has no white floor."""
_BLOCK = 0.1
"""m. Rays are told at this resolution, as a finer one takes far more time and memory."""
_WALL_BLUR = 0.15
"""m. Unknown pixels this near to a wall are its soft edge, or its back."""
_RAY_REACH = 0.5
"""m. A ray is so narrow that unexplored space is nowhere further away than this."""
_FAN_REACH = 1.25
"""m. Half of the widest window through which a fan of rays is told."""
_FAN_FRONTIER = 4
"""A fan has this many times more unexplored space than wall around it."""
_SPECK = 1.0
"""m². Less unexplored space than this is a gap between scans, and says nothing of its edges."""
_LEAST_BUILDING = 4.0
"""m²."""
_CORNERS_TOO = np.ones((3, 3), dtype=bool)


def has_grey_floor(raster: Raster, grey: Mask) -> bool:
    """Whether the map was drawn with its floor in grey, on nothing or on white paper."""
    white = (raster.occupancy == FREE) & ~grey
    side = max(1, round(_PATCH / raster.resolution))
    if _rim(white).all():
        parts = ndimage.label(white)[0]
        paper = parts == parts[0, 0]
        rooms = ndimage.label(grey)[0]
        largest = np.bincount(rooms[grey]).argmax()
        if not _is_building(raster, rooms == largest, int(paper.sum())):
            return False
        white &= ~paper
    return not ndimage.minimum_filter(white, side, mode="constant").any()


def explored(raster: Raster) -> tuple[Raster, Reasons]:
    """The map with its grey and its stray rays unknown, and which pixels those were."""
    occupancy, reasons = raster.occupancy.copy(), np.zeros(raster.occupancy.shape, np.uint8)
    if raster.grey is not None:
        occupancy[raster.grey], reasons[raster.grey] = UNKNOWN, NoFloor.GREY
    box = _box_around(occupancy == FREE, round(2 * _RAY_REACH / raster.resolution) + 1)
    side = max(1, int(_BLOCK / raster.resolution + 1e-6))
    blocks = _in_blocks(occupancy[box], side)
    if (rays := _rays(blocks, side * raster.resolution)) is not None:
        rays |= ndimage.binary_dilation(rays, _CORNERS_TOO) & (blocks == UNKNOWN)
        free = occupancy[box] == FREE
        free &= rays.repeat(side, axis=0).repeat(side, axis=1)[: len(free), : free.shape[1]]
        occupancy[box][free], reasons[box][free] = UNKNOWN, NoFloor.RAY
    return replace(raster, occupancy=occupancy, grey=None), reasons


def _in_blocks(occupancy: NDArray[np.int8], side: int) -> NDArray[np.int8]:
    """A coarser map. A block is a wall if it holds any, and else is as its first pixel."""
    blocks = occupancy[::side, ::side].copy()
    for row, column in np.ndindex(side, side):
        walls = occupancy[row::side, column::side] > FREE
        blocks[: len(walls), : walls.shape[1]][walls] = OCCUPIED
    return blocks


def _rays(occupancy: NDArray[np.int8], resolution: float) -> Mask | None:
    """Free dead ends that have unexplored space for sides, where floor has walls."""
    free, unknown = occupancy == FREE, occupancy == UNKNOWN
    if not unknown.any():
        return None
    walls = ndimage.maximum_filter(occupancy > FREE, 2 * round(_WALL_BLUR / resolution) + 1) & ~free
    frontier = unknown & ~walls & ndimage.binary_dilation(free)
    if not frontier.any():
        return None
    frontier &= _without_specks(unknown, _SPECK / resolution**2)
    outline = _Outline(free, walls, frontier, resolution)
    return outline.narrow_rays() | outline.fans()


@dataclass(frozen=True, eq=False)
class _Outline:
    """Free space, and the two things that bound it."""

    free: Mask
    walls: Mask
    frontier: Mask
    resolution: float

    def narrow_rays(self) -> Mask:
        return self._dead_ends(self._cores(_RAY_REACH), _RAY_REACH, least_frontier=1)

    def fans(self) -> Mask:
        """Stray rays so dense that they merge.

        They count only beside walled floor that is at least half their size.
        """
        cores, count = ndimage.label(self._cores(_FAN_REACH), _CORNERS_TOO)
        walled, around = (_contact(cores, count, other) for other in (self.walls, cores == 0))
        sure = (_FAN_FRONTIER * walled > around)[cores] & (cores > 0)
        fans = self._dead_ends(sure, _FAN_REACH, _FAN_FRONTIER)
        rest = self.free & ~fans
        edge = ndimage.binary_dilation(rest)
        is_walled = np.sum(edge & self.walls) > np.sum(edge & self.frontier)
        return fans if is_walled and fans.sum() < 2 * rest.sum() else np.zeros_like(fans)

    def _cores(self, reach: float) -> Mask:
        """The free space that is further than this from the frontier."""
        inner = self.free & ~_within(self.frontier, self._pixels(reach))
        return _without_specks(inner, _SPECK / 4 / self.resolution**2)

    def _dead_ends(self, cores: Mask, reach: float, least_frontier: float) -> Mask:
        """Free space beyond `reach` of the cores, which has far more frontier than wall."""
        if not cores.any():
            return cores
        steps = int(self._pixels(reach)) + 2
        sure = ndimage.binary_dilation(cores, _CORNERS_TOO, iterations=steps, mask=self.free)
        doubtful, count = ndimage.label(self.free & ~sure, _CORNERS_TOO)
        open_sides, walled = (_contact(doubtful, count, by) for by in (self.frontier, self.walls))
        is_ray = open_sides > least_frontier * walled
        is_ray &= ~_joins_two(doubtful, count, ndimage.label(sure)[0])
        is_ray[0] = False
        rays: Mask = is_ray[doubtful]
        return rays

    def _pixels(self, metres: float) -> float:
        return min(metres / self.resolution, MAX_HORIZON - 1)


def _contact(parts: Labels, count: int, other: Mask) -> NDArray[np.int64]:
    """For each part, how many of its pixels touch `other`."""
    return np.bincount(parts[ndimage.binary_dilation(other)], minlength=count + 1)


def _within(pixels: Mask, reach: float) -> Mask:
    """The image's edge must not count as unexplored space, so the image is padded first."""
    pad = int(reach) + 1
    near: Mask = measure_room(np.pad(~pixels, pad, constant_values=True), pad) <= reach * reach
    return near[pad:-pad, pad:-pad]


def _without_specks(mask: Mask, least: float) -> Mask:
    parts = ndimage.label(mask, _CORNERS_TOO)[0]
    sizes = np.zeros(parts.max() + 1, dtype=np.int64)
    for rows in bands(parts.shape):
        sizes += np.bincount(parts[rows].ravel(), minlength=len(sizes))
    large: Mask = mask & (sizes >= least)[parts]
    return large


def _joins_two(parts: Labels, count: int, areas: Labels) -> Mask:
    """For each part, whether it touches two different areas."""
    beside = ndimage.maximum_filter(areas, 3)
    touches = (parts > 0) & (beside > 0)
    pairs = np.unique(parts[touches].astype(np.int64) << 32 | beside[touches])
    joins: Mask = np.bincount(pairs >> 32, minlength=count + 1) > 1
    return joins


def margin_of(raster: Raster, region: Labels) -> Mask:
    """For each region, whether it is open to the image's edge around a building that is not.

    `region` numbers the connected floor at each pixel, grown to the walls.
    """
    area = np.bincount(region[region >= 0])
    rim = _rim(region)
    on_rim = np.bincount(rim[rim >= 0], minlength=len(area))
    is_open: Mask = on_rim >= np.sqrt(area)  # A door in a cropped map is far less.
    if not is_open.all() and on_rim[is_open].sum() >= len(rim) / 3:
        enclosed = np.argmax(np.where(is_open, 0, area))
        if _is_building(raster, region == enclosed, int(area[is_open].max())):
            return is_open
    return np.zeros_like(is_open)


def _is_building(raster: Raster, inside: Mask, pixels_around: int) -> bool:
    """A building is large or has most of the walls, unlike a hollow pillar or a booth."""
    pixels = int(inside.sum())
    if pixels >= pixels_around / 10:
        return True
    if pixels < max(pixels_around / 250, _LEAST_BUILDING / raster.resolution**2):
        return False
    box = _box_around(inside, round(0.5 / raster.resolution) + 1)
    walls = raster.occupancy == OCCUPIED
    return bool(walls[box].sum() >= walls.sum() / 3)


def _box_around(mask: Mask, pad: int) -> tuple[slice, slice]:
    rows, columns = (np.flatnonzero(np.any(mask, axis=axis)) for axis in (1, 0))
    corners = [(columns[k], rows[k]) for k in (0, -1)] if len(rows) else [(0, 0)]
    return window(np.array(corners, dtype=float), pad)


def _rim(image: NDArray[np.generic]) -> NDArray[np.integer]:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])
