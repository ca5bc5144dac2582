"""Better posts for a few robots that stand near each other, while all other posts stay put."""

import heapq
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...graphs.cells import Layout, LocalSearch, Paces, RobotCells
from ...graphs.graph import Graph
from ...graphs.partition import is_lower
from ...graphs.paths import distances, ring, subgraph
from ...kernel.support import Budget
from ...rules.split import same_regions, union_of
from ...rules.union_search import UnionSearch
from ...support.arrays import Vertices

SIZE = 7
"""Robots in the neighbourhood of the slowest."""
MOST = 16
"""And in any. A faster robot has the floor of several, and all of those must move when it does."""
_CHOICES = 200
"""Kept at each step of an assignment. For a neighbourhood of `SIZE`, that is all of them."""
_KICKS = 12
_KICKS_FOR_A_PRICE = 3
_SECONDS = 0.25
"""For each of a solve's three parts, counted as work."""
_LEAST_GAIN = 2e-4
"""The share of a neighbourhood's cost for which it is worth moving."""
_PRICE_OF_A_HAND_OVER = 0.01
"""Of the cost of the floor that changes hands, what a move must save in a mixed fleet. Robots of
much the same speed would otherwise swap places for next to nothing."""


@dataclass(frozen=True)
class Advice:
    """Either a move, or else the prices of a relocation. Costs are sums of φ · pace · distance."""

    move: Layout = field(default_factory=dict)
    loss: float = np.inf
    without: Layout = field(default_factory=dict)
    """Where the others would go if the first member left, which would cost `loss`."""
    gain: float = 0.0
    vacancy: int | None = None
    """Where one more of the slowest robots would save `gain`, once the members made room."""


class Neighbourhood:
    """A robot and the nearest others whose cells touch. Its post must be its alone."""

    def __init__(
        self, graph: Graph, layout: Layout, robot: int, paces: Paces | None = None
    ) -> None:
        self._graph = graph
        self._layout = layout
        self._paces = paces or dict.fromkeys(layout, 1.0)
        self._all_cells = RobotCells(graph, layout, self._paces)
        owner = self._all_cells.owner
        away = distances(graph, [layout[robot]])
        self.cells: dict[int, Vertices] = {}
        """The members', with the robot's own first."""
        self.around = [robot]
        """The robots whose cells touch the members', the nearest first."""
        size = min(round(SIZE / self._paces[robot] ** 2), MOST)
        while self.around and len(self.cells) < size:
            member = self.around[0]
            cell = self.cells[member] = self._all_cells.of(member)
            touching = {*self.around, *owner[ring(graph, cell)].tolist()} - self.cells.keys()
            self.around = sorted(touching, key=lambda each: (away[layout[each]], each))
        self.members, self.own_cell = list(self.cells), self.cells[robot]
        self.region: Vertices = np.sort(np.concatenate(list(self.cells.values())))

    @cached_property
    def problem(self) -> tuple[Graph, dict[int, int], list[tuple[int, float]]]:
        """All that `advise` goes by."""
        posts = {robot: self._layout[robot] for robot in self.members}
        return self._graph, posts, sorted((self._layout[r], self._paces[r]) for r in self.around)

    def advise(self, seed: int) -> Advice:
        """The searches release the GIL, and their budgets count work, so a seed replays."""
        members, region = self.members, self.region
        posts, paces = [self._layout[r] for r in members], [self._paces[r] for r in members]
        costs = self._graph.phi[region] * self._all_cells.times[region]
        cost = float(costs.sum())
        search = LocalSearch(self._all_cells, region, len(posts) + 1, seed)
        better, lower = search.improve(posts, paces, _KICKS, _budget())
        if lower < cost * (1 - _LEAST_GAIN):
            move = self._assign(members, better)
            if self._pays(move, _PRICE_OF_A_HAND_OVER):
                return Advice(move)
        if (pair := self._improve_a_pair()) or not self.around:
            return Advice(pair)

        budget = _budget()
        fewer, higher = search.improve(posts[1:], paces[1:], _KICKS_FOR_A_PRICE, budget)
        loss, without = max(higher - cost, 0.0), self._assign(members[1:], fewer)
        own = self.own_cell
        neediest = int(own[costs[region.searchsorted(own)].argmax()])
        more, lower = search.improve([*posts, neediest], [*paces, 1.0], _KICKS_FOR_A_PRICE, budget)
        vacancies = {*more.tolist()} - {*self._assign(members, more).values()} - {*posts}
        if not vacancies:
            return Advice({}, loss, without)
        return Advice({}, loss, without, max(cost - lower, 0.0), min(vacancies))

    def _pays(self, move: Layout, price: float = 0.0) -> bool:
        """At unlike paces, a move may stand in the way of a robot outside the neighbourhood."""
        if len(set(self._paces.values())) == 1:
            return True
        before, after = self._all_cells, self._all_cells.after(move)
        handed_over = (self._graph.phi * before.times)[before.owner != after.owner].sum()
        return is_lower(after.cost + price * handed_over, before.cost)

    def _improve_a_pair(self) -> Layout:
        """The exact rule has the last word, so that the cells are pairwise-optimal."""
        (robot, own), *others = self.cells.items()
        outside, budget = set(ring(self._graph, own).tolist()), _budget()
        for peer, cell in others:
            if not outside.isdisjoint(cell.tolist()):
                regions, speeds = (own, cell), (1 / self._paces[robot], 1 / self._paces[peer])
                split = UnionSearch(self._graph, union_of(regions), speeds).apply(regions, budget)
                if not same_regions(split.regions, regions):
                    move = self._assign([robot, peer], np.array(split.centers, np.int32))
                    if self._pays(move):
                        return move
        return {}

    def _assign(self, robots: list[int], posts: Vertices) -> dict[int, int]:
        """Many short ways are better than one long one, as a robot then keeps its floor.

        The posts were found for the paces of these robots, in order, and any further one for 1.
        """
        at, network = self.region.searchsorted(posts), subgraph(self._graph, self.region)
        paces = np.array([*(self._paces[r] for r in robots), 1.0])[: len(posts)]
        costs = []
        for robot in robots:
            ways = network.distances(np.array([self._layout[robot]], np.int32))[at]
            costs.append(np.where(paces == self._paces[robot], np.square(ways), math.inf).tolist())
        choice = _cheapest_choice(costs)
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
        if len(best) > _CHOICES:
            best = dict(heapq.nsmallest(_CHOICES, best.items(), lambda item: item[1]))
    return min(best.values())[1]


def _budget() -> Budget:
    return Budget(_SECONDS, count_work=True)
