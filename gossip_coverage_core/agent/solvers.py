"""How a host answers an agent's `Solve`."""

from functools import lru_cache

from ..graphs.open_floor import open_floor
from ..rules import RULES, Rule, Split
from ..scenario import Scenario
from ..site.demand import Places
from .events import Solve
from .weighting import weighting_of

_FLOORS = 32


class Solvers:
    """Keeps a `Rule` for each φ and set of closed edges, so that every search can be resumed."""

    def __init__(self, scenario: Scenario, *, count_work: bool = False) -> None:
        @lru_cache(_FLOORS)
        def rule(closed: tuple[int, ...], in_force: tuple[int, ...], demand: Places) -> Rule:
            weighting = weighting_of(scenario, in_force, demand)
            graph = weighting.on(open_floor(scenario.graph, closed).graph)
            return RULES[scenario.pair_rule](graph, scenario.budget, count_work=count_work)

        self._rule = rule

    def solve(self, request: Solve) -> Split:
        rule = self._rule(request.closed, request.in_force, request.demand)
        return rule.divide(request.regions, request.speeds)
