"""A seeded discrete-event simulator that hosts the same agent as the ROS nodes."""

from ..scenario import Scenario
from ..storage.runlog import RunLogWriter
from ..support.progress import doing
from .footprint import check_memory
from .invariants import InvariantError
from .lloyd import run_lloyd
from .result import Result
from .simulation import Simulation

__all__ = ["InvariantError", "Result", "simulate"]


def simulate(
    scenario: Scenario, log: RunLogWriter | None = None, *, ends_shift: bool = True
) -> Result:
    """Runs until the fleet has converged and the scenario has played out, or to its time limit.

    It ends sooner where every robot is dead, or, with `ends_shift`, where a fleet that charges has
    worked its shift. The same scenario, seed included, gives the same result. Raises InvariantError
    where a guarantee is broken, and InputError where the run cannot fit in memory.
    """
    if scenario.rule == "lloyd":
        return run_lloyd(scenario, log)
    check_memory(scenario)
    with doing("setting up the fleet"):
        simulation = Simulation(scenario, log)
    with doing(simulation.describe):
        return simulation.run(ends_shift=ends_shift)
