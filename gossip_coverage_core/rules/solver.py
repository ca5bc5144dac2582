"""Applies a rule meeting after meeting."""

from ..graph import Graph
from .lloyd import gossip_lloyd
from .pairwise import best_split
from .split import Regions, Speeds, Split


class Solver:
    def __init__(
        self,
        graph: Graph,
        rule: str = "pairwise",
        budget: float | None = None,
        *,
        count_work: bool = False,
    ) -> None:
        self._graph = graph
        self._rule = {"pairwise": best_split, "gossip-lloyd": gossip_lloyd}[rule]

    def solve(self, regions: Regions, speeds: Speeds = (1.0, 1.0)) -> Split:
        return self._rule(self._graph, regions, speeds)
