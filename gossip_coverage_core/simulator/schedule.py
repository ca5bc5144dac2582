"""The true date in a run, and what it means for the floor."""

import math
from functools import lru_cache

import numpy as np

from ..graphs.open_floor import OpenFloor, open_floor
from ..scenario import Scenario
from ..site.areas import floor_outside
from ..support.arrays import Corners
from .timeline import Timeline


def scenarios_in(run: Scenario) -> list[Scenario]:
    """Its own, and those that it changes to."""
    return [run, *(change.scenario for change in run.faults.changes)]


def start_date(run: Scenario) -> float | None:
    """The date at 0 s. None for a run in which no robot will need one."""
    zoned = next((each for each in scenarios_in(run) if each.time_zone), run)
    return zoned.start_date if run.starts_at is None else run.starts_at


def keeps_hours(scenario: Scenario) -> bool:
    """Whether anything in it goes by the time of day."""
    of_the_floor = scenario.zone_hours or scenario.timed_priorities
    of_work = scenario.working_hours or scenario.tasks.recurring
    return bool(of_the_floor or of_work or any(each.hours for each in scenario.checkpoints))


class Schedule:
    """Follows the zones' hours by the true date, whatever the robots' clocks show."""

    def __init__(self, scenario: Scenario, timeline: Timeline) -> None:
        self._timeline = timeline
        self._start = start_date(scenario)
        self._closed: tuple[Corners, ...] = ()
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        """This scenario's hours hold from now on."""
        self._scenario = scenario
        if self._start is not None:
            self._update(scenario, self._start, self._start + self._timeline.now)

    def floor(self, unblocked: OpenFloor) -> OpenFloor:
        """What the zones that are closed now leave of it."""
        return _less(unblocked, self._closed) if self._closed else unblocked

    def _update(self, scenario: Scenario, start: float, date: float) -> None:
        if scenario is not self._scenario:
            return
        zones = scenario.zone_hours
        self._closed = tuple(scenario.zones[name] for name in zones if zones[name].holds(date))
        due = min((hours.next_change(date) for hours in zones.values()), default=math.inf)
        if due < math.inf:
            self._timeline.at(due - start, self._update, scenario, start, due)


@lru_cache(8)
def _less(floor: OpenFloor, polygons: tuple[Corners, ...]) -> OpenFloor:
    outside = floor_outside(floor.whole, polygons)
    edges = np.append(floor.closed_edges, outside.closed_edges)
    return open_floor(floor.whole, edges, np.append(floor.closed_vertices, outside.closed_vertices))
