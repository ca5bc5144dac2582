"""When two tours bring their robots closest, and where each should then turn aside to."""

from typing import NamedTuple

import numpy as np

from ...graphs import paths
from ...graphs.waiting_places import WaitingPlaces
from ...support.arrays import Floats, Vertices
from .appointments import Availability

_FARTHEST_SHIFT = 3.0
"""Metres by which one robot may go further, and the other less far, to wait out of the way."""


class Pass(NamedTuple):
    delay: float
    own_place: int
    their_place: int


def closest_pass(
    places: WaitingPlaces,
    both: Vertices,
    own: Availability,
    theirs: Availability,
    delays: Floats,
    gap: float,
    pace: float,
) -> Pass | None:
    """The two places lie in `both` territories, at most `gap` metres apart.

    None where the territories do not touch. A later time is worth a longer detour, as the pair
    then meets less often. `pace` is seconds a metre.
    """
    network = paths.subgraph(places.bypass.graph, both)
    known = paths.among(own.places, both) & paths.among(theirs.places, both)
    metres, fields = np.full(delays.size, np.inf), {}
    for choice in np.flatnonzero(known).tolist():
        if (place := own.places.item(choice)) not in fields:
            fields = {place: network.distances(paths.as_vertices([place]))}
        metres[choice] = fields[place][both.searchsorted(theirs.places[choice])]
    prices = (np.maximum(metres - gap, 0) * pace + own.penalty + theirs.penalty) / np.sqrt(delays)
    choice = int(prices.argmin())
    if metres[choice] == np.inf:
        return None
    way = network.path(own.places.item(choice), theirs.places.item(choice))
    assert way is not None
    along = network.distances(way[:1])[both.searchsorted(way)]
    between = max(along.item(-1) - gap, 0.0)
    # The robot with the shorter round goes further: by half of what would make the rounds equal.
    share = between / 2 + (theirs.round_time - own.round_time) / pace / 8
    fair = min(max(share, 0.0), between)
    return Pass(delays.item(choice), *_out_of_the_way(places, way, along, fair, gap))


def _out_of_the_way(
    places: WaitingPlaces, way: Vertices, along: Floats, fair: float, gap: float
) -> tuple[int, int]:
    """Two vertices of the way, up to `gap` apart. The first is about `fair` metres along it."""
    shifts = np.abs(along - fair)
    firsts = shifts.argsort(kind="stable")[: max(int((shifts < _FARTHEST_SHIFT).sum()), 1)]
    # Further on, the way is too short to leave the two their distance.
    last = max(along.item(-1) - gap, along.item(firsts[0]))
    firsts = firsts[along[firsts] <= last]
    seconds = along.searchsorted(along[firsts] + gap, "right") - 1
    pairs = zip(way[firsts].tolist(), way[seconds].tolist(), strict=True)
    return min(pairs, key=lambda pair: sum(map(places.hindrance, pair)))
