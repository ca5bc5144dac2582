"""Keeps edges from crossing walls, where two pieces touch around a corner.

Such an edge goes if other edges make a short way round. If not, the corner gets a vertex.
"""

import numpy as np

from ...graphs import paths
from ...graphs.graph import Graph
from ...support.arrays import Floats, Mask
from ...support.lazy import ndimage
from .cells import Indices, spread, touching
from .clearance import Room, least_room
from .raster import Labels, spots_of, window


def join_in_sight(piece: Labels, spots: Floats, room: Room, span: int) -> tuple[Floats, Indices]:
    """The spots, with any new ones, and the edges. Splits `piece` in place.

    `span` is the width of a cell in pixels. Pieces only ever shrink, so this ends.
    """
    while True:
        edges = touching(piece)
        hidden = _out_of_sight(edges, spots, room)
        clear = Graph.from_edges(len(spots), edges[~hidden], 1.0)
        added: list[Floats] = []
        changed: set[int] = set()
        for edge, pair in zip(np.flatnonzero(hidden), edges[hidden].tolist(), strict=True):
            if not changed.isdisjoint(pair) or _has_way_round(clear, *pair):
                continue
            box = window(spots[pair], span)
            if doorway := _doorway(piece, room, box, pair, spots):
                index, spot = doorway
                _split(piece, box, index, spots[index], spot, len(spots) + len(added))
                added.append(spot)
                changed.update(pair)
            else:
                hidden[edge] = False
        if not added:
            return spots, edges[~hidden]
        spots = np.vstack([spots, *added])


def _out_of_sight(edges: Indices, spots: Floats, room: Room) -> Mask:
    starts, ends = spots[edges[:, 0]], spots[edges[:, 1]]
    # Most edges lie well inside the free discs around their two ends, and need no closer look.
    columns, rows = spots.astype(int).T
    radii = (np.sqrt(room[rows, columns].astype(float)) - 2)[edges]
    doubtful = (radii.min(axis=1) < 0) | (radii.sum(axis=1) ** 2 < ((ends - starts) ** 2).sum(1))
    hidden = np.zeros(len(edges), dtype=bool)
    hidden[doubtful] = least_room(room, starts[doubtful], ends[doubtful]) == 0
    return hidden


def _has_way_round(graph: Graph, u: int, v: int) -> bool:
    """In three edges or fewer: the other sides of a lattice square."""
    return bool(v in paths.ball(graph, u, 3.5))


def _doorway(
    piece: Labels, room: Room, box: tuple[slice, slice], pair: list[int], spots: Floats
) -> tuple[int, Floats] | None:
    """The roomiest spot where the two touch, in the piece whose vertex is further from it.

    None where they touch only under their vertices, which then stand side by side.
    """
    options = []
    for index, other in (pair, pair[::-1]):
        contact = (piece[box] == index) & ndimage.binary_dilation(piece[box] == other)
        pixels = spots_of(contact, box)
        if (apart := ~_under(spots[index], pixels)).any():
            options.append((index, pixels[apart][np.argmax(room[box][contact][apart])]))
    return max(options, key=lambda each: ((each[1] - spots[each[0]]) ** 2).sum(), default=None)


def _under(spot: Floats, pixels: Floats) -> Mask:
    """A spot on a corner stands on four pixels."""
    under: Mask = np.abs(pixels - spot).max(axis=1) < 1
    return under


def _split(
    piece: Labels, box: tuple[slice, slice], index: int, old: Floats, new: Floats, new_index: int
) -> None:
    """Hands `new_index` the part of a piece that is nearer to `new` than to `old`."""
    whole = piece[box] == index
    pixels = spots_of(whole, box)
    seeds = np.full(len(pixels), -1)
    seeds[_under(old, pixels)] = index
    seeds[_under(new, pixels)] = new_index
    parts = np.full(whole.shape, -1, dtype=np.int32)
    parts[whole] = seeds
    spread(parts, whole)
    piece[box][whole] = parts[whole]
