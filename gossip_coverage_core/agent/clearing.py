"""How long before a closure that they know of robots begin to keep out of its area."""

from ..scenario import Scenario
from .travel import crossing_time, drive_time

_MARGIN = 2.0
"""A factor on the drive, for traffic: several robots may need one door."""
_SECONDS_TO_SPARE = 30.0
"""For a meeting that is under way, and for clocks that differ."""


def clearing_time(scenario: Scenario, metres: float) -> float:
    """Seconds for any robot to get out from so deep inside."""
    drive = max(drive_time(scenario, robot, metres) for robot in scenario.robots)
    return _with_margins(scenario, min(drive, crossing_time(scenario)))


def longest_clearing_time(scenario: Scenario) -> float:
    return _with_margins(scenario, crossing_time(scenario))


def _with_margins(scenario: Scenario, drive: float) -> float:
    """A robot first finishes an action, or its watch of an obstacle."""
    busy = max(scenario.tasks.deadline, scenario.closing.patience)
    return busy + _MARGIN * drive + _SECONDS_TO_SPARE
