"""The way along an edge whose straight line passes too near an obstacle."""

import numpy as np

from ...graphs import paths
from ...graphs.graph import Graph
from ...support.arrays import Floats, Mask
from .clearance import Room, least_room
from .raster import spots_of


def detour(room: Room, allowed: Mask, box: tuple[slice, slice], ends: Floats) -> Floats:
    """The spots at which to turn between `ends`, over the `allowed` pixels of `box`."""
    pixels = spots_of(allowed, box)
    first, last = (int(np.argmin(np.abs(pixels - end).sum(axis=1))) for end in ends)
    path = paths.shortest_path(pixel_steps(allowed, room[box]), first, last)
    if path is None:
        raise ValueError("a route must follow the edges of the graph")
    return straightened(np.vstack([ends[0], pixels[path], ends[1]]), room)[1:-1]


def pixel_steps(allowed: Mask, room: Room) -> Graph:
    """Steps between touching pixels. Tight places cost more, which keeps the way off the walls."""
    count = int(allowed.sum())
    number = np.full(allowed.shape, -1)
    number[allowed] = np.arange(count)
    one = np.concatenate([number[:, :-1].ravel(), number[:-1].ravel()])
    other = np.concatenate([number[:, 1:].ravel(), number[1:].ravel()])
    both = (one >= 0) & (other >= 0)
    one, other = one[both], other[both]
    cost = 1 / room[allowed].astype(float)
    return Graph.from_edges(count, np.column_stack([one, other]), cost[one] + cost[other])


def straightened(spots: Floats, room: Room) -> Floats:
    """Cuts every corner that can be cut without coming nearer to an obstacle."""
    room_on_step = least_room(room, spots[:-1], spots[1:])
    kept = [0]
    while (here := kept[-1]) < len(spots) - 1:
        ahead = spots[here + 1 :]
        direct = least_room(room, np.broadcast_to(spots[here], ahead.shape), ahead)
        no_worse = direct >= np.minimum.accumulate(room_on_step[here:])
        kept.append(here + 1 + int(np.flatnonzero(no_worse)[-1]))
    return spots[kept]
