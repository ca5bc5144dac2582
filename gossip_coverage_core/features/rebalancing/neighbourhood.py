"""Better posts for a few robots that stand near each other, while all other posts stay put."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...graphs.graph import Graph
from ...graphs.partition import voronoi
from ...graphs.paths import distances, ring, subgraph
from ...kernel.medians import MedianSearch
from ...kernel.support import Budget
from ...rules.split import same_regions, union_of
from ...rules.union_search import UnionSearch
from ...support.arrays import Vertices

Layout = Mapping[int, int]
"""Each robot's post."""

SIZE = 7
"""Robots in a neighbourhood."""
_KICKS = 12
_KICKS_FOR_A_PRICE = 3
_SECONDS = 0.25
"""For each of a solve's three parts, counted as work."""
_LEAST_GAIN = 2e-4
"""The share of a neighbourhood's cost for which it is worth moving."""


@dataclass(frozen=True)
class Advice:
    """Either a move, or else the prices of a relocation. Costs are sums of φ · distance."""

    move: Layout = field(default_factory=dict)
    loss: float = np.inf
    without: Layout = field(default_factory=dict)
    """Where the others would go if the first member left, which would cost `loss`."""
    gain: float = 0.0
    vacancy: int | None = None
    """Where a further robot would save `gain`, once the members had made room."""


class Neighbourhood:
    """A robot and the nearest others whose cells touch. A cell is the floor nearest to a post.

    The robot's post must be its alone.
    """

    def __init__(self, graph: Graph, layout: Layout, robot: int) -> None:
        self._graph = graph
        self._layout = layout
        by_post = sorted(layout, key=lambda each: (layout[each], each))
        nearest = voronoi(graph, [layout[each] for each in by_post])
        owner = np.array([*by_post, -1], np.int32)[nearest]
        away = distances(graph, [layout[robot]])
        self.cells: dict[int, Vertices] = {}
        """The members', with the robot's own first."""
        self.around = [robot]
        """The robots whose cells touch the members', the nearest first."""
        while self.around and len(self.cells) < SIZE:
            member = self.around[0]
            cell = self.cells[member] = np.flatnonzero(owner == member).astype(np.int32)
            touching = {*self.around, *owner[ring(graph, cell)].tolist()} - self.cells.keys()
            self.around = sorted(touching, key=lambda each: (away[layout[each]], each))
        self.members, self.own_cell = list(self.cells), self.cells[robot]
        self.region: Vertices = np.sort(np.concatenate(list(self.cells.values())))

    @cached_property
    def problem(self) -> tuple[Graph, dict[int, int], list[int]]:
        """All that `advise` goes by."""
        posts = {robot: self._layout[robot] for robot in self.members}
        return self._graph, posts, sorted(self._layout[robot] for robot in self.around)

    def advise(self, seed: int) -> Advice:
        """The searches release the GIL, and their budgets count work, so a seed replays."""
        graph, members, fixed = self.problem
        region, posts = self.region, list(members.values())
        costs = graph.phi[region] * distances(graph, posts, region)
        cost = float(costs.sum())
        # With no post outside, no vertex is as far from a member as this.
        caps = np.minimum(distances(graph, fixed)[region], 2 * graph.weights.sum())
        search = MedianSearch(subgraph(graph, region), caps, len(posts) + 1, seed)
        better, lower = search.improve(posts, _KICKS, _budget())
        if lower < cost * (1 - _LEAST_GAIN):
            return Advice(self._assign(self.members, better))
        if (move := self._improve_a_pair()) or not fixed:
            return Advice(move)

        budget = _budget()
        fewer, higher = search.improve(posts[1:], _KICKS_FOR_A_PRICE, budget)
        loss, without = max(higher - cost, 0.0), self._assign(self.members[1:], fewer)
        own = self.own_cell
        neediest = int(own[costs[region.searchsorted(own)].argmax()])
        more, lower = search.improve([*posts, neediest], _KICKS_FOR_A_PRICE, budget)
        vacancies = {*more.tolist()} - {*self._assign(self.members, more).values()} - {*posts}
        if not vacancies:
            return Advice({}, loss, without)
        return Advice({}, loss, without, max(cost - lower, 0.0), min(vacancies))

    def _improve_a_pair(self) -> Layout:
        """The exact rule has the last word, so that the cells are pairwise-optimal."""
        (robot, own), *others = self.cells.items()
        outside, budget = set(ring(self._graph, own).tolist()), _budget()
        for peer, cell in others:
            if not outside.isdisjoint(cell.tolist()):
                regions = own, cell
                search = UnionSearch(self._graph, union_of(regions), (1.0, 1.0))
                split = search.apply(regions, budget)
                if not same_regions(split.regions, regions):
                    return self._assign([robot, peer], np.array(split.centers, np.int32))
        return {}

    def _assign(self, robots: list[int], posts: Vertices) -> dict[int, int]:
        """Many short ways are better than one long one, as a robot then keeps its floor."""
        at, network = self.region.searchsorted(posts), subgraph(self._graph, self.region)
        ways = [network.distances(np.array([self._layout[r]], np.int32))[at] for r in robots]
        choice = _cheapest_choice([np.square(way).tolist() for way in ways])
        return {robot: int(posts[k]) for robot, k in zip(robots, choice, strict=True)}


def _cheapest_choice(costs: list[list[float]]) -> tuple[int, ...]:
    """A column for each row, none twice. So few need no SciPy: it goes by the set of columns."""
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for row in costs:
        before, best = best, {}
        for taken, (total, choice) in before.items():
            for column, cost in enumerate(row):
                more = taken | 1 << column
                if more != taken and (more not in best or total + cost < best[more][0]):
                    best[more] = total + cost, (*choice, column)
    return min(best.values())[1]


def _budget() -> Budget:
    return Budget(_SECONDS, count_work=True)
