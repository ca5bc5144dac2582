"""A seeded discrete-event simulator that hosts the same agent as the ROS nodes."""

from ..runlog import RunLogWriter
from ..scenario import Scenario
from .invariants import InvariantError
from .lloyd import run_lloyd
from .result import Result
from .simulation import Simulation

__all__ = ["InvariantError", "Result", "simulate"]


def simulate(scenario: Scenario, log: RunLogWriter | None = None) -> Result:
    """Runs until the fleet has converged and the scenario has played out, or to its time limit.

    The same scenario, seed included, gives the same result. Raises InvariantError where a
    guarantee is broken.
    """
    if scenario.rule == "lloyd":
        return run_lloyd(scenario, log)
    return Simulation(scenario, log).run()
