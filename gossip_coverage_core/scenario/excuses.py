"""When the scenario's hours excuse a checkpoint, and when visits to it are owed."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..graphs.graph import Graph
from ..graphs.open_floor import NO_SIDE
from ..site.areas import floor_outside
from ..support.arrays import Corners, Mask
from .hours import Window
from .scenario import Checkpoint, Scenario

_FORTNIGHT = 14 * 86400.0
"""Hours repeat weekly, so what has not changed for so long never does."""


def closed_by_hours(scenario: Scenario, date: float) -> frozenset[Corners]:
    """The polygons of the zones that their hours close at this date."""
    closed = (name for name, hours in scenario.zone_hours.items() if hours.holds(date))
    return frozenset(scenario.zones[name] for name in closed)


def is_owed(scenario: Scenario, checkpoint: Checkpoint, date: float) -> bool:
    """In its own hours and the fleet's, unless closed zones hold it or cut it off."""
    if not all(hours.holds(date) for hours in (checkpoint.hours, scenario.working_hours) if hours):
        return False
    closed = closed_by_hours(scenario, date)
    return not (closed and shut_off_by(scenario.graph, closed)[checkpoint.vertex])


def owed_windows(scenario: Scenario, checkpoint: Checkpoint, date: float) -> Iterator[Window]:
    """In order, and cut off at `date`. There may be none, or a last one with no end."""
    schedules = [checkpoint.hours, scenario.working_hours, *scenario.zone_hours.values()]
    since, owed = date, is_owed(scenario, checkpoint, date)
    while True:
        date = min((hours.next_change(date) for hours in schedules if hours), default=math.inf)
        if date > since + _FORTNIGHT:
            break
        if owed != is_owed(scenario, checkpoint, date):
            if owed:
                yield Window(since, date)
            since, owed = date, not owed
    if owed:
        yield Window(since, math.inf)


@lru_cache(64)
def shut_off_by(graph: Graph, zones: frozenset[Corners]) -> Mask:
    """All but the largest part of the floor that they leave open."""
    sides = floor_outside(graph, zones).sides
    outside: Mask = sides != np.bincount(sides[sides != NO_SIDE], minlength=1).argmax()
    return outside
