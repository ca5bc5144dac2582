"""How a host answers an agent's `Solve`."""

from functools import lru_cache

from ..graphs.open_floor import open_floor
from ..rules import Solver, Split
from ..scenario import Scenario
from .events import Solve

_FLOORS = 32


class Solvers:
    """A `Solver` for each set of closed edges, so that every search can be resumed."""

    def __init__(self, scenario: Scenario, *, count_work: bool = False) -> None:
        @lru_cache(_FLOORS)
        def solver(closed: tuple[int, ...]) -> Solver:
            graph = open_floor(scenario.graph, closed).graph
            return Solver(graph, scenario.pair_rule, scenario.budget, count_work=count_work)

        self._solver = solver

    def solve(self, request: Solve) -> Split:
        return self._solver(request.closed).solve(request.regions, request.speeds)
