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
    """The two places lie in `both` territories, at most `gap` metres apart.

    None where the territories do not touch. A later time is worth a longer detour, as the pair
    then meets less often. `pace` is seconds a metre.
    """
    network = paths.subgraph(graph, both)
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
    here = int(np.abs(along - min(max(share, 0.0), between)).argmin())
    there = int(along.searchsorted(along[here] + gap, "right")) - 1
    return Pass(delays.item(choice), way.item(here), way.item(there))
