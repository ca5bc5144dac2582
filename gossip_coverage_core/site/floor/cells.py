"""Cuts the floor along a coarse grid. Each connected piece inside a cell becomes a vertex.

Keeping only the cells that are wholly free would close most doors.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats, Mask
from ...support.lazy import ndimage
from .clearance import Room
from .raster import SIDES, Labels, bands

Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Axis:
    """How the rows, or the columns, of a map fall into cells."""

    cell: Indices
    """The cell of each pixel."""
    bounds: Indices
    """The first pixel of each cell, and then the number of pixels."""

    @classmethod
    def lay(cls, has_floor: Mask, pixels_per_cell: float) -> "Axis":
        """Cells start where the floor does, so that a border around the image changes nothing."""
        centres = np.arange(len(has_floor)) - np.argmax(has_floor) + 0.5
        cell = np.floor(centres / pixels_per_cell).astype(np.int64)
        cell -= cell[0]
        return cls(cell, np.searchsorted(cell, np.arange(cell[-1] + 2)))

    def to_middle(self) -> Floats:
        """From each pixel's centre to the middle of its cell, in pixels."""
        middle = (self.bounds[:-1] + self.bounds[1:]) / 2
        offset: Floats = middle[self.cell] - (np.arange(len(self.cell)) + 0.5)
        return offset


@dataclass(frozen=True, eq=False)
class Cells:
    rows: Axis
    columns: Axis

    @classmethod
    def lay(cls, free: Mask, pixels_per_cell: float) -> "Cells":
        return cls(*(Axis.lay(np.any(free, axis=axis), pixels_per_cell) for axis in (1, 0)))


def cut(drivable: Mask, cells: Cells) -> Labels:
    """Numbers the pieces cell by cell, from the origin along x."""
    piece = np.empty(drivable.shape, dtype=np.int32)
    cuts = cells.columns.bounds[1:-1]
    uncut = np.arange(drivable.shape[1]) + cells.columns.cell
    count = 0
    for bottom, top in pairwise(cells.rows.bounds):
        numbered, found = ndimage.label(np.insert(drivable[bottom:top].T, cuts, False, axis=0))
        local = numbered[uncut].T
        piece[bottom:top] = np.where(local > 0, local + (count - 1), -1)
        count += found
    return piece


def place(piece: Labels, room: Room, cells: Cells, ample_room: int) -> Floats:
    """A spot for each piece: as much room as it has, up to ample, then nearest the middle."""
    to_x, to_y = cells.columns.to_middle(), cells.rows.to_middle()
    beyond_any_offset = np.max(to_x**2) + np.max(to_y**2) + 1
    chosen = []
    for bottom, top in pairwise(cells.rows.bounds):
        rows, columns = np.nonzero(piece[bottom:top] >= 0)
        rows += bottom
        score = to_x[columns] ** 2 + to_y[rows] ** 2
        score -= np.minimum(room[rows, columns], ample_room).astype(float) * beyond_any_offset
        best = _first_minima(score, piece[rows, columns])
        chosen.append((rows[best], columns[best]))
    rows, columns = np.concatenate(chosen, axis=1)
    spots = np.column_stack([columns + 0.5, rows + 0.5])
    return _centred(spots, np.column_stack([to_x[columns], to_y[rows]]), piece)


def _first_minima(score: Floats, group: Labels) -> Indices:
    """For each of a run of consecutive groups, the index of its lowest score."""
    if not len(group):
        return np.empty(0, dtype=np.int64)
    group = group - group.min()
    lowest = np.full(group.max() + 1, np.inf)
    np.minimum.at(lowest, group, score)
    ties = np.flatnonzero(score == lowest[group])
    return ties[np.unique(group[ties], return_index=True)[1]]


def _centred(spots: Floats, to_middle: Floats, piece: Labels) -> Floats:
    """The middle of a cell may be a corner of four pixels. Move there if the piece has them all."""
    near = np.abs(to_middle).max(axis=1, keepdims=True) <= 0.5
    x, y = spots.astype(int).T
    far_x, far_y = (spots + 2 * to_middle * near).astype(int).T
    whole = np.all([piece[j, i] == piece[y, x] for j in (y, far_y) for i in (x, far_x)], axis=0)
    centred: Floats = spots + to_middle * near * whole[:, np.newaxis]
    return centred


def touching(piece: Labels) -> Indices:
    """(m, 2) pairs of pieces that touch, sorted, each once."""
    found = []
    for rows in bands(piece.shape):
        band = piece[rows.start : rows.stop + 1]
        for one, other in ((band[:, :-1], band[:, 1:]), (band[:-1], band[1:])):
            border = (one != other) & (one >= 0) & (other >= 0)
            a, b = one[border].astype(np.int64), other[border].astype(np.int64)
            found.append(np.unique(np.minimum(a, b) << 32 | np.maximum(a, b)))
    return np.column_stack(np.divmod(np.unique(np.concatenate(found)), 2**32))


def spread(piece: Labels, over: Mask, within: Cells | None = None) -> None:
    """Grows all pieces at one pace over the unclaimed pixels of `over`, in place."""
    waiting = []
    for rows in bands(piece.shape):
        y, x = np.nonzero(over[rows] & (piece[rows] < 0))
        waiting.append(np.array([y + rows.start, x], dtype=np.int32))
    growing = True
    while growing:
        growing = False
        for index, (y, x) in enumerate(waiting):
            piece[y, x] = claim = _piece_beside(piece, y, x, within)
            waiting[index] = waiting[index][:, claim < 0]
            growing |= bool(np.any(claim >= 0))


def _piece_beside(piece: Labels, y: Labels, x: Labels, within: Cells | None) -> Labels:
    claim = np.full(len(y), -1, dtype=np.int32)
    for step_y, step_x in SIDES:
        next_y = np.clip(y + step_y, 0, piece.shape[0] - 1)
        next_x = np.clip(x + step_x, 0, piece.shape[1] - 1)
        beside = piece[next_y, next_x]
        if within:
            beside[within.rows.cell[next_y] != within.rows.cell[y]] = -1
            beside[within.columns.cell[next_x] != within.columns.cell[x]] = -1
        np.maximum(claim, beside, out=claim)
    return claim
