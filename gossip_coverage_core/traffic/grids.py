"""The few operations on grids that a robot needs while it drives, which spare it SciPy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernel.network import Network
from ..support.arrays import Floats, Mask, Vertices


def is_set_or_outside(mask: Mask, spots: Floats) -> Mask:
    """At the cells nearest to (k, 2) columns and rows."""
    clipped = np.fmin(np.fmax(spots, 0), np.array(mask.shape[::-1]) - 1)
    columns, rows = (clipped + 0.5).astype(np.intp).T
    verdicts: Mask = mask[rows, columns] | (clipped != spots).any(axis=1)
    return verdicts


def sides(grid: NDArray[Any]) -> list[NDArray[Any]]:
    """Each cell's four neighbours. Beyond the edge, the cell itself stands in."""
    if not grid.size:
        return [grid] * 4
    rows, columns = map(np.arange, grid.shape)
    return [
        grid.take(places + step, axis, mode="clip")
        for axis, places in enumerate((rows, columns))
        for step in (-1, 1)
    ]


def windows(values: Floats, reach: int) -> Floats:
    """Along the last axis, each value with `reach` more to either side, in a further axis."""
    places = np.arange(values.shape[-1])[:, np.newaxis] + np.arange(-reach, reach + 1)
    return values.take(places, axis=-1, mode="clip")


def steps(usable: Mask) -> Vertices:
    """(2, m): the pairs of usable cells that touch, also at a corner. Only those are numbered."""
    number = np.full(usable.shape, -1, dtype=np.int32)
    number[usable] = np.arange(usable.sum())
    pairs = [
        (number[:, :-1], number[:, 1:]),
        (number[:-1], number[1:]),
        (number[:-1, :-1], number[1:, 1:]),
        (number[:-1, 1:], number[1:, :-1]),
    ]
    every = np.hstack([[one.ravel(), other.ravel()] for one, other in pairs])
    usable_steps: Vertices = every[:, (every >= 0).all(axis=0)]
    return usable_steps


def parts(usable: Mask) -> Vertices:
    """For each usable cell, a number that it shares with all that `steps` lead to."""
    ends = steps(usable)
    return Network.from_edges(int(usable.sum()), ends, np.ones(ends.shape[1])).components()
