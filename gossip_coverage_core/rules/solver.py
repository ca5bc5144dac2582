"""Applies a rule meeting after meeting."""

from ..graphs.graph import Graph
from ..graphs.paths import as_vertices
from ..kernel.support import Budget
from ..support.arrays import Vertices
from .lloyd import gossip_lloyd
from .pairwise import UnionSearch
from .split import Regions, Speeds, Split, union_of

_WORTH_KEEPING = 2000  # vertices
_MOST_KEPT = 12
_finished: dict[tuple[Graph, bytes, Speeds], UnionSearch] = {}
"""The latest long searches of all solvers, as the simulator's robots and its referee repeat each
other's. A search is taken out while it is in use."""


class Solver:
    """Keeps the searches that a budget cut short, and resumes one when its union comes again.

    Convergence needs that: every pair of centres must be tried in the end (Section III-F).
    `count_work` turns the budget's seconds into a fixed amount of work, so that a seed replays.
    Gossip Lloyd has no search to cut, and takes no notice of the budget. For one thread at a time.
    """

    def __init__(
        self,
        graph: Graph,
        rule: str = "pairwise",
        budget: float | None = None,
        *,
        count_work: bool = False,
    ) -> None:
        self._graph = graph
        self._lloyd = {"pairwise": False, "gossip-lloyd": True}[rule]
        self._budget = budget
        self._count_work = count_work
        self._paused: dict[tuple[bytes, Speeds], UnionSearch] = {}
        # On a floor, the unions of all neighbours cover each vertex about six times.
        self._room = max(12 * graph.n, 100_000)

    def solve(self, regions: Regions, speeds: Speeds = (1.0, 1.0)) -> Split:
        """The regions must be sorted and disjoint: nothing is checked."""
        budget = Budget(self._budget, self._count_work)
        regions = as_vertices(regions[0]), as_vertices(regions[1])
        if self._lloyd and all(map(len, regions)):  # Lloyd has no answer for a robot that joins.
            return gossip_lloyd(self._graph, regions, speeds)
        union = union_of(regions)
        key = union.tobytes(), speeds
        if self._budget is None and len(union) >= _WORTH_KEEPING and speeds[0] == speeds[1]:
            return self._solve_once(union, regions, speeds)
        rule = self._paused.pop(key, None) or UnionSearch(self._graph, union, speeds)
        split = rule.apply(regions, budget)
        if not split.exact:
            self._paused[key] = rule
            while sum(paused.size for paused in self._paused.values()) > self._room:
                del self._paused[next(iter(self._paused))]
        return split

    def _solve_once(self, union: Vertices, regions: Regions, speeds: Speeds) -> Split:
        """At equal speeds the best pair depends on the union alone, however it is divided now."""
        key = self._graph, union.tobytes(), speeds
        rule = _finished.pop(key, None) or UnionSearch(self._graph, union, speeds)
        split = rule.apply(regions, Budget())
        rule.forget_territories()
        _finished[key] = rule
        for oldest in list(_finished)[:-_MOST_KEPT]:
            _finished.pop(oldest, None)
        return split
