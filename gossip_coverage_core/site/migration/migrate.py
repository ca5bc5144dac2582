"""Finds where a stored partition's vertices were. A new vertex gets the nearest one's owner."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ...graphs import partition, paths
from ...graphs.graph import Graph
from ...support.arrays import Floats, Owners, Vertices
from ...support.lazy import spatial
from .alignment import align
from .building import same_building
from .mend import mend

Readings = Callable[[], Sequence[Graph]]
"""Makes the graphs that the present files give, in each way of reading them."""

_LEAST_MATCHED, _LEAST_WHOLE = 0.8, 0.95
_COST_TOLERANCE = 0.05
_ANCHOR_CELLS = 3
_SPARE_SHIFTS = (0, 2, 12)
"""To try in turn. The more freedom an alignment has, the likelier it is to find a false one."""


@dataclass(frozen=True, eq=False)
class Stored:
    """A partition of another graph, and all that its file tells of that graph."""

    fingerprint: str
    owner: Owners
    xy: Floats | None = None
    """Files of the first release have no positions."""
    cost: float | None = None
    anchors: Sequence[tuple[int, float]] = ()
    """Vertices with their rough y. Their x tells little, as a slip by one may change the row."""


class Migrated(NamedTuple):
    owner: Owners
    """A connected partition. A robot whose floor is all gone may own none."""
    source: Vertices
    """For each vertex, the stored one that it stands for."""
    stored_xy: Floats
    """NaN for a vertex whose place is lost."""


def migrate_partition(stored: Stored, graph: Graph, readings: Readings) -> Migrated | None:
    """None where the partition is of another building, or cannot be shown to be of this one."""
    xy = None if graph.xy is None else next(_positions(stored, graph, readings), None)
    if xy is None:
        return None
    known = np.flatnonzero(np.isfinite(xy[:, 0])).astype(np.int32)
    source = known[spatial.cKDTree(xy[known]).query(graph.xy)[1]]
    return Migrated(mend(graph, stored.owner[source]), source, xy)


def _positions(stored: Stored, graph: Graph, readings: Readings) -> Iterator[Floats]:
    """Yields the stored vertices' likely positions, found by the surest means first."""
    if stored.xy is not None and graph.xy is not None and same_building(stored.xy, graph.xy):
        yield stored.xy
    graphs = [(each, each.xy) for each in readings() if each.xy is not None]
    for each, xy in graphs:
        if (each.fingerprint.hex(), each.n) == (stored.fingerprint, len(stored.owner)):
            yield xy
    if stored.xy is not None:
        yield from (stored.xy for _, xy in graphs if same_building(stored.xy, xy))
        return
    for spare, (each, xy) in product(_SPARE_SHIFTS, graphs):
        if (source := align(each, xy, stored.owner, spare)) is not None:
            found = np.full((len(stored.owner), 2), np.nan)
            found[source[source >= 0]] = xy[source >= 0]
            if _fits(stored, each, np.where(source >= 0, stored.owner[source], -1), found):
                yield found


def _fits(stored: Stored, graph: Graph, owner: Owners, xy: Floats) -> bool:
    """On another building's graph, territories fall to pieces, and cost something else."""
    regions = partition.territories(owner).values()
    whole = sum(len(paths.pieces(graph, region)[0]) for region in regions)
    matched = np.count_nonzero(owner >= 0)
    if matched < _LEAST_MATCHED * graph.n or whole < _LEAST_WHOLE * matched:
        return False
    rise = _ANCHOR_CELLS * graph.weights.max(initial=0)
    if any(abs(xy[vertex, 1] - y) > rise for vertex, y in stored.anchors):
        return False
    if stored.cost is None:
        return True
    cost = partition.expected_cost(graph, mend(graph, owner))
    return abs(cost - stored.cost) <= _COST_TOLERANCE * stored.cost
