"""When two tours bring their robots closest, and where each should then turn aside to."""

from typing import NamedTuple

import numpy as np

from ...graphs import paths
from ...graphs.graph import Graph
from ...support.arrays import Floats, Vertices
from .appointments import Availability


class Pass(NamedTuple):
    delay: float
    own_place: int
    their_place: int


def closest_pass(
    graph: Graph,
    both: Vertices,
    own: Availability,
    theirs: Availability,
    delays: Floats,
    gap: float,
    pace: float,
) -> Pass | None:
    """Within `both` territories, at most `gap` metres apart. None where those do not touch.

    A later slot may cost more, as the pair then meets less often. `pace` is seconds a metre.
    """
    network = paths.subgraph(graph, both)
    known = paths.among(own.places, both) & paths.among(theirs.places, both)
    metres, fields = np.full(delays.size, np.inf), {}
    for slot in np.flatnonzero(known).tolist():
        if (place := own.places.item(slot)) not in fields:
            fields = {place: network.distances(paths.as_vertices([place]))}
        metres[slot] = fields[place][both.searchsorted(theirs.places[slot])]
    prices = (np.maximum(metres - gap, 0) * pace + own.penalty + theirs.penalty) / np.sqrt(delays)
    slot = int(prices.argmin())
    if metres[slot] == np.inf:
        return None
    way = network.path(own.places.item(slot), theirs.places.item(slot))
    assert way is not None
    along = network.distances(way[:1])[both.searchsorted(way)]
    between = max(along.item(-1) - gap, 0.0)
    # The robot with the shorter lap goes further: by half as much as would make the laps equal.
    share = between / 2 + (theirs.lap - own.lap) / pace / 8
    here = int(np.abs(along - min(max(share, 0.0), between)).argmin())
    there = int(along.searchsorted(along[here] + gap, "right")) - 1
    return Pass(delays.item(slot), way.item(here), way.item(there))
