"""What nodes can run, which is less than the discrete-event simulator can."""

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

MAX_SPEEDUP = 1000.0


def check_drivable(scenario: Scenario) -> None:
    """Refuses what only the discrete-event simulator can run."""
    if scenario.rule == "lloyd":
        raise InputError("the rule lloyd is synchronous, so nodes cannot run it: use `simulate`")
    if scenario.graph.xy is None:
        raise InputError(f"{scenario.name} has no positions to drive to: use `simulate`")
