"""Adds a vertex wherever two pieces touch around a corner, so that no edge crosses a wall."""

import numpy as np
from scipy import ndimage

from ..arrays import Floats
from .cells import Indices, spread, touching
from .clearance import Room, least_room
from .raster import Labels, spots_of, window


def join_in_sight(piece: Labels, spots: Floats, room: Room, span: int) -> tuple[Floats, Indices]:
    """Splits pieces, in place, until all that touch see each other. Returns spots and edges.

    `span` is the width of a cell in pixels. Pieces only ever shrink, so this ends.
    """
    while True:
        edges = touching(piece)
        added: list[Floats] = []
        changed: set[int] = set()
        for pair in _out_of_sight(edges, spots, room).tolist():
            if changed.isdisjoint(pair):
                box = window(spots[pair], span)
                index, spot = _doorway(piece, room, box, pair, spots)
                if _split(piece, box, index, spots[index], spot, len(spots) + len(added)):
                    added.append(spot)
                    changed.update(pair)
        if not added:
            return spots, edges
        spots = np.vstack([spots, *added])


def _out_of_sight(edges: Indices, spots: Floats, room: Room) -> Indices:
    starts, ends = spots[edges[:, 0]], spots[edges[:, 1]]
    # Nearly all edges lie well inside the free discs around their two ends, and need no closer look.
    radius = np.sqrt(room[spots[:, 1].astype(int), spots[:, 0].astype(int)].astype(float)) - 2
    doubtful = np.flatnonzero(radius[edges].sum(axis=1) ** 2 < ((ends - starts) ** 2).sum(axis=1))
    doubtful = np.union1d(doubtful, np.flatnonzero((radius[edges] < 0).any(axis=1)))
    return edges[doubtful[least_room(room, starts[doubtful], ends[doubtful]) == 0]]


def _doorway(
    piece: Labels, room: Room, box: tuple[slice, slice], pair: list[int], spots: Floats
) -> tuple[int, Floats]:
    """The roomiest spot where the two touch, in the piece whose vertex is further from it."""
    options = []
    for index, other in (pair, pair[::-1]):
        contact = (piece[box] == index) & ndimage.binary_dilation(piece[box] == other)
        spot = spots_of(contact, box)[np.argmax(room[box][contact])]
        options.append((((spot - spots[index]) ** 2).sum(), index, spot))
    _, index, spot = max(options, key=lambda option: option[0])
    return index, spot


def _split(
    piece: Labels, box: tuple[slice, slice], index: int, old: Floats, new: Floats, new_index: int
) -> bool:
    """Hands `new_index` the part of a piece that is nearer to `new`. False if there is no room."""
    if np.abs(new - old).max() < 1:
        return False
    whole = piece[box] == index
    pixels = spots_of(whole, box)
    seeds = np.full(len(pixels), -1)
    seeds[np.abs(pixels - old).max(axis=1) < 1] = index
    seeds[(pixels == new).all(axis=1)] = new_index
    parts = np.full(whole.shape, -1, dtype=np.int32)
    parts[whole] = seeds
    spread(parts, whole)
    piece[box][whole] = parts[whole]
    return True
