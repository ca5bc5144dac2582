"""Decides when the latest tasks call for a new estimate of the demand.

Each estimate moves territories, so there are few: one when the demand has changed beyond doubt, and
better ones as more tasks come, until one rests on enough of them. That one then stands.

The doubt is judged by counting tasks in districts of the floor. For each point at which the demand
may have changed, the *evidence* says how much likelier the tasks since are if it did than if it did
not. It is the logarithm of a Bayes factor, with a Dirichlet prior on the districts' shares.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...graphs import partition, paths
from ...graphs.graph import Graph
from ...site.demand import MOST_PLACES
from ...support.arrays import Floats, Owners
from .known_demand import Call, Demand

_DISTRICTS = (6, 24, 96)
"""The floor is divided in each of these ways. Few show a wide change, and many a local one."""
_PRIOR = 0.5  # tasks in a district of the mean size
_BEYOND_DOUBT = math.log(1e5)
_MOST_FROM_ONE_TASK = math.log(3)
"""So that a short burst of tasks at one place is no proof."""
_FEWEST_PLACES = MOST_PLACES // 4
_ENOUGH_PLACES = MOST_PLACES * 4 // 5
_GROWTH = 2
"""An estimate is made again once there are so many times as many tasks for it."""


class ChangeDetector:
    def __init__(self, graph: Graph, areas: Floats) -> None:
        self._graph, self._areas = graph, areas

    def revised(self, demand: Demand, calls: Sequence[Call], phi: Floats) -> Demand | None:
        """None where `demand` stands. `phi` is what the scenario expects of tasks."""
        newer = [call.vertex for call in calls if call.stamp > demand.until]
        if len(newer) >= _FEWEST_PLACES:
            evidence = self._evidence(newer, demand.places, phi)
            count = int(evidence.argmax()) + 1
            if evidence.max() > _BEYOND_DOUBT and count >= _FEWEST_PLACES:
                return self._estimate(calls[-count:], phi)
        since = [call for call in calls if call.stamp >= demand.since]
        enough = min(_GROWTH * len(demand.places), MOST_PLACES)
        is_rough = 0 < len(demand.places) < _ENOUGH_PLACES
        return self._estimate(since, phi) if is_rough and len(since) >= enough else None

    def _estimate(self, calls: Sequence[Call], phi: Floats) -> Demand:
        """Where the scenario explains the tasks as well, an estimate would only add chance."""
        places = [call.vertex for call in calls]
        is_news = self._evidence(places, (), phi)[-1] > 0
        return Demand(calls[-1].stamp, calls[0].stamp, tuple(sorted(places)) if is_news else ())

    def _evidence(self, places: Sequence[int], before: Sequence[int], phi: Floats) -> Floats:
        """That the last task, the last two and so on do not come as those `before` did.

        With none before, that they come neither evenly nor by φ.
        """
        ways = _districts(self._graph)
        if before:
            return _strongest([self._against_tasks(way, places, before) for way in ways])
        not_even, not_by_phi = (
            _strongest([self._against_weights(way, places, weights) for way in ways])
            for weights in (self._areas, phi)
        )
        return np.minimum(not_even, not_by_phi)

    def _against_tasks(self, way: Owners, places: Sequence[int], before: Sequence[int]) -> Floats:
        latest_first = way[places[::-1]]
        alone = self._chances(way, latest_first)
        together = self._chances(way, np.concatenate((way[list(before)], latest_first)))
        return _add_up(alone / together[len(before) :])

    def _against_weights(self, way: Owners, places: Sequence[int], weights: Floats) -> Floats:
        latest_first = way[places[::-1]]
        return _add_up(self._chances(way, latest_first) / _shares(way, weights)[latest_first])

    def _chances(self, way: Owners, districts: Owners) -> Floats:
        """That of each task's district, going by the tasks that are listed before it."""
        shares, counts, earlier = _shares(way, self._areas), Counter[int](), []
        for district in districts.tolist():
            earlier.append(counts[district])
            counts[district] += 1
        prior = _PRIOR * shares.size
        return (earlier + prior * shares[districts]) / (np.arange(districts.size) + prior)


def _shares(way: Owners, weights: Floats) -> Floats:
    shares: Floats = np.bincount(way, weights) / weights.sum()
    return shares


def _strongest(evidence: list[Floats]) -> Floats:
    strongest: Floats = np.max(evidence, axis=0)
    return strongest


def _add_up(ratios: Floats) -> Floats:
    return np.minimum(np.log(ratios), _MOST_FROM_ONE_TASK).cumsum()


@lru_cache(1)
def _districts(graph: Graph) -> list[Owners]:
    """Each vertex's district, in each way. Every centre is as far as can be from those before."""
    centres = [0]
    while len(centres) < min(max(_DISTRICTS), graph.n):
        centres.append(int(paths.distances(graph, centres).argmax()))
    return [partition.voronoi(graph, centres[:count]) for count in _DISTRICTS]
