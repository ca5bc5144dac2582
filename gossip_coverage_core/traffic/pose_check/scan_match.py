"""Lays a laser scan over the map's walls, and finds where it fits best.

Places are complex numbers, x + iy, in the map frame.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernel import driving
from ...site.floor.raster import FREE, OCCUPIED, Raster
from ...support.arrays import Floats, Mask
from .. import grids

Places = NDArray[np.complex128]

_RANGE = 10.0
"""m. Longer beams are left out."""
_SEARCH = 2.4
"""m to each side, within which a better place is sought."""

_SPACING = 0.15  # m between the points that are used, so that each stands for as much wall
_MOST_POINTS = 120
_NEAR_WALL, _ON_WALL = 0.3, 0.15  # m at which a point begins to score, and counts as explained
_POINTS_PER_METRE = 4.0  # A shift must gain so much. Along a bare corridor, there is then none.
_MOST_TURN = 0.25  # rad
_LEVER = 3.0  # m. A step of the search turns the scan by as much as it shifts it, at this range.
_FINEST = 0.04  # m a pixel
_LEEWAY = 1.5  # m that the sensor may move before the walls are measured anew

_MOVES = np.array([complex(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])
_TURNS = np.array([0.0, -1.0, 1.0])
_AXIS = np.arange(-_SEARCH, _SEARCH + 0.1, 0.2)
_EVERYWHERE = np.add.outer(_AXIS, 1j * _AXIS).ravel()


class Scan(NamedTuple):
    sensor: complex
    """Where the localiser puts it."""
    beams: Places
    """The way from there to all that it has hit."""


class Fit(NamedTuple):
    """The scan, turned about its sensor and then shifted."""

    shift: complex = 0j
    turn: float = 0.0
    score: float = 0.0
    """About how many of its points then lie on walls."""


class NearbyWalls:
    """The distance to the nearest face of a wall, for all that can be scanned around one place."""

    def __init__(self, raster: Raster, centre: complex) -> None:
        self._centre = centre
        factor = math.ceil(_FINEST / raster.resolution)
        self.resolution = factor * raster.resolution
        size = 2 * math.ceil((_RANGE + _SEARCH + _LEEWAY + 1) / self.resolution)
        middle = (np.array([centre.real, centre.imag]) - raster.origin) / raster.resolution
        low = np.rint(middle).astype(int) - size * factor // 2
        self._origin = tuple((raster.origin + low * raster.resolution).tolist())
        first, last = np.maximum(low, 0), np.maximum(low + size * factor, 0)
        part = raster.occupancy[first[1] : last[1], first[0] : last[0]]
        faces = np.argwhere((part == OCCUPIED) & np.any(grids.sides(part == FREE), axis=0))
        mask = np.zeros((size, size), dtype=bool)
        mask[tuple(((faces + (first - low)[::-1]) // factor).T)] = True
        self._squares = _squared_distances(mask, math.ceil(_NEAR_WALL / self.resolution) + 1)

    def covers(self, sensor: complex) -> bool:
        return abs(sensor - self._centre) < _LEEWAY

    def distances(self, places: Places) -> Floats:
        """In metres. They level off a little beyond `_NEAR_WALL`."""
        xy = np.ascontiguousarray(places).reshape(-1, 1).view(float)
        metres = driving.clearance(self._squares, self._origin, self.resolution, xy)
        return metres.reshape(places.shape)


class Match:
    """Of one scan to the walls."""

    def __init__(self, walls: NearbyWalls, scan: Scan) -> None:
        self._walls, self._sensor = walls, scan.sensor
        beams = scan.beams[np.abs(scan.beams) < _RANGE]
        beams = beams[np.sort(np.unique(np.round(beams / _SPACING), return_index=True)[1])]
        self._beams = beams[:: len(beams) // (_MOST_POINTS + 1) + 1]
        self.size = len(self._beams)

    def best_of(self, shift: complex, turn: float) -> Fit:
        """Of the pose as it is, and as an earlier scan has corrected it."""
        turns = np.append(0.06 * _TURNS, turn)
        return self._best(np.array([0j, shift]), turns, math.inf)

    def best_within(self, limit: float = _SEARCH) -> Fit:
        """Of all shifts of up to so many metres."""
        return self.refined(self._best(_EVERYWHERE, 0.06 * _TURNS, limit), limit)

    def refined(self, fit: Fit, limit: float) -> Fit:
        """Climbs to the nearest peak of the score, with a shift of at most `limit` metres."""
        for step in (0.1, 0.025):
            while True:
                turns = np.clip(fit.turn + step / _LEVER * _TURNS, -_MOST_TURN, _MOST_TURN)
                better = self._best(fit.shift + step * _MOVES, turns, limit)
                if better.score <= fit.score + 1e-6:
                    break
                fit = better
        return fit

    def on_walls(self, fit: Fit) -> int:
        """How many beams end on a wall."""
        return int(self._ends_on_wall(fit).sum())

    def through_walls(self, fit: Fit) -> int:
        """How many beams pass through a wall, and end on none.

        This is what shows a pose to be wrong. People and clutter can only cut beams short.
        """
        beams = self._turned(fit)[~self._ends_on_wall(fit)]
        steps = 2 * math.ceil(np.abs(beams).max(initial=0.0) / self._walls.resolution)
        rays = self._sensor + fit.shift + np.outer(beams, np.linspace(0, 1, steps))
        return int((self._walls.distances(rays) <= 0).any(axis=1).sum())

    def _ends_on_wall(self, fit: Fit) -> Mask:
        return self._walls.distances(self._sensor + fit.shift + self._turned(fit)) < _ON_WALL

    def _turned(self, fit: Fit) -> Places:
        beams: Places = self._beams * np.exp(1j * fit.turn)
        return beams

    def _best(self, shifts: Places, turns: Floats, limit: float) -> Fit:
        shifts = shifts[np.abs(shifts) <= limit]
        places = np.add.outer(self._sensor + shifts, np.outer(np.exp(1j * turns), self._beams))
        scores = np.clip(1 - self._walls.distances(places) / _NEAR_WALL, 0, None).sum(axis=2)
        scores -= _POINTS_PER_METRE * np.abs(shifts)[:, np.newaxis]
        shift, turn = np.unravel_index(scores.argmax(), scores.shape)
        return Fit(complex(shifts[shift]), float(turns[turn]), float(scores[shift, turn]))


def _squared_distances(mask: Mask, horizon: int) -> NDArray[np.uint16]:
    """In pixels, to the nearest that is set, up to `horizon`."""
    squares = np.where(mask, 0, horizon**2).astype(np.uint16)
    for _ in range(2):
        before, squares = squares, squares.copy()
        for step in range(1, horizon):
            np.minimum(squares[step:], before[:-step] + step**2, out=squares[step:])
            np.minimum(squares[:-step], before[step:] + step**2, out=squares[:-step])
        squares = np.ascontiguousarray(squares.T)
    return squares
