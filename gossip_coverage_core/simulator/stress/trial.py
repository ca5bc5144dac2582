"""Runs a small fleet through its faults, and judges what the simulator does not check by itself."""

from dataclasses import replace

from ...graphs.open_floor import NO_SIDE
from ...scenario import Blockage, Closure, Faults, Scenario
from ...site.areas import floor_outside
from ...storage.runlog import RunLogWriter
from ..invariants import require
from ..result import Result
from ..simulation import Simulation


def run_trial(scenario: Scenario, log: RunLogWriter | None = None) -> Result:
    """Raises InvariantError at a broken step, or where the calm does not repair the fleet."""
    result = Simulation(scenario, log).run()
    excused = scenario.faults.lost or _may_shut_off_a_dock(scenario)
    require(excused or not result.flat_batteries, "a battery ran flat, with every dock in reach")
    require(result.converged, "the fleet did not converge, or left a task undone, after the faults")
    if has_no_faults(scenario):
        _check_exactly_once(scenario, result)
    return result


def has_no_faults(scenario: Scenario) -> bool:
    """To swap flat batteries is no fault. A timeout that is too short is one."""
    return replace(scenario.faults, rescue=None) == Faults() and scenario.timeout is None


def _check_exactly_once(scenario: Scenario, result: Result) -> None:
    # A robot that has no time to hand its floor over asks the others to take it.
    require(scenario.docks or not result.takeovers, "a live robot was taken for dead")
    outcomes = {"done", "cancelled"}
    if len(result.tasks) > scenario.tasks.queue_limit:
        outcomes.add("refused")
    if any(robot.reach is not None for robot in scenario.robots):
        outcomes.add("failed")
    for record in result.tasks:
        require(record.times_done <= 1, "a task was done twice")
        require(record.status in outcomes, f"with no faults, a task ended as {record.status}")


def _may_shut_off_a_dock(scenario: Scenario) -> bool:
    """Whether all the closed areas together would part some robot's open floor from a dock."""
    polygons = [each.polygon for each in closed_areas(scenario.faults)]
    if polygons and any(robot.reach is not None for robot in scenario.robots):
        return True  # The way round may lead out of its room.
    sides = floor_outside(scenario.graph, polygons).sides
    is_cut = len({*sides.tolist()} - {NO_SIDE}) > 1
    return is_cut or any(sides[dock.vertex] == NO_SIDE for dock in scenario.docks)


def closed_areas(faults: Faults) -> list[Blockage | Closure]:
    return [*faults.blockages, *faults.closures]
