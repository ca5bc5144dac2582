"""Whether robots stay at work for long enough that rebalancing pays."""

from functools import lru_cache

from ..scenario import Scenario
from .travel import crossing_time

_LEAST_CROSSINGS_AT_WORK, _CROSSINGS_PER_ROBOT = 40, 2.5
"""Where a robot must leave to charge after fewer crossings than either, robots come and go faster
than the floor can follow their posts, and the pairwise rule does better. A large fleet needs
longer, as its robots relocate one after another.
"""


def least_runtime(scenario: Scenario) -> float:
    """Seconds that the average battery must last."""
    crossings = max(_LEAST_CROSSINGS_AT_WORK, _CROSSINGS_PER_ROBOT * len(scenario.robots))
    return crossings * crossing_time(scenario)


@lru_cache(1)
def robots_leave_too_often(scenario: Scenario) -> bool:
    """Never on a network, where the floor follows the posts with no driving."""
    drain = sum(1 / robot.battery.runtime for robot in scenario.robots if robot.battery)
    if scenario.network or not drain:
        return False
    return drain / len(scenario.robots) > 1 / least_runtime(scenario)
