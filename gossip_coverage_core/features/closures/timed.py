"""The closures that go by the clock: zones with hours, and orders that begin later.

A robot that is torn between dates keeps out by all of them. One that has none, or one that no other
clock has confirmed yet, takes them all to have begun.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...agent.memory import Memory
from ...graphs.graph import Graph
from ...graphs.open_floor import OpenFloor, open_floor
from ...scenario import Hours
from ...site.areas import Area, area_of
from ...support.arrays import Corners
from .dated import DatedOrder

BY_HOURS = "its hours"
_SECONDS_OPEN_WITH_NO_DATE = 3600.0
"""A robot with no date cannot tell when the next window begins, and so how long to obey `open`."""


class TimedClosure(NamedTuple):
    polygon: Corners
    zone: str
    """The name of a zone that its hours close. Empty for an operator's order."""
    by: str
    stamp: int
    """0 for a zone's hours."""
    since: float
    until: float
    is_shut: bool = False
    """The robot keeps out, which it begins to do a little before `since`."""
    opened: tuple[Corners, ...] = ()
    """The parts that operators have opened since."""

    def area(self, graph: Graph) -> Area:
        vertices, edges = area_of(graph, self.polygon)
        if not self.opened:
            return Area(vertices, edges)
        for polygon in self.opened:
            part = area_of(graph, polygon)
            vertices, edges = np.setdiff1d(vertices, part.vertices), np.setdiff1d(edges, part.edges)
        return Area(vertices, np.union1d(edges, graph.edges_at(vertices)).astype(np.int32))

    def shifted(self, seconds: float) -> "TimedClosure":
        return self._replace(since=self.since + seconds, until=self.until + seconds)


def less(floor: OpenFloor, closures: Iterable[TimedClosure]) -> OpenFloor:
    """What is left of the floor where these are closed too."""
    areas = [closure.area(floor.whole) for closure in closures]
    if not areas:
        return floor
    vertices, edges = zip(Area(floor.closed_vertices, floor.closed_edges), *areas, strict=True)
    return open_floor(floor.whole, np.concatenate(edges), np.concatenate(vertices))


def timed_closures(
    memory: Memory, orders: Sequence[DatedOrder], now: float, horizon: float
) -> tuple[list[TimedClosure], float]:
    """Those that have not ended, on the robot's clock, and when the list is next out of date.

    Of a zone's windows it holds those that begin within `horizon` seconds, and the next.
    """
    scenario, ask = memory.scenario, memory.ask
    dates = () if ask.date_is_unconfirmed() else ask.dates(now)
    offsets = [date - now for date in dates]
    openings = [order for order in orders if not order.closes]
    closures: list[TimedClosure] = []
    undated = {} if offsets else _open_with_no_date(openings, now)
    for name, hours in scenario.zone_hours.items():
        zone = TimedClosure(scenario.zones[name], name, BY_HOURS, 0, now, math.inf)
        for offset in offsets:
            closures += _windows(zone, hours, openings, now + offset, offset, horizon)
        if not offsets:
            closures.append(zone._replace(opened=tuple(undated)))
    for order in (order for order in orders if order.closes):
        if order.date == math.inf or scenario.time_zone is None:
            spells = [(order.start, order.start + order.duration)]
        elif offsets:
            spells = [(order.date - each, order.date - each + order.duration) for each in offsets]
        else:  # A boot into the past makes times seem later, so only its end can be relied on.
            spells = [(min(order.start, now), order.start + order.duration)]
        opened = tuple(each.polygon for each in openings if each.stamp > order.stamp)
        closures += [
            TimedClosure(order.polygon, "", order.by, order.stamp, *spell, opened=opened)
            for spell in spells
        ]
    closures = [each for each in closures if each.until > now]
    stale_at = min([*undated.values(), *(each.until for each in closures)], default=math.inf)
    return [each for each in closures if each.area(scenario.graph).edges.size], stale_at


def _open_with_no_date(openings: Sequence[DatedOrder], now: float) -> dict[Corners, float]:
    """Until when each area is open. An opening with a date may be from any night."""
    ends = {o.polygon: o.start + _SECONDS_OPEN_WITH_NO_DATE for o in openings if o.date == math.inf}
    return {polygon: end for polygon, end in ends.items() if end > now}


def _windows(
    zone: TimedClosure,
    hours: Hours,
    openings: Sequence[DatedOrder],
    date: float,
    offset: float,
    horizon: float,
) -> Iterator[TimedClosure]:
    """`offset` is the date less the robot's time."""
    given = [(o.polygon, o.start + offset if o.date == math.inf else o.date) for o in openings]
    for start, end in hours.windows(date):
        opened = tuple(polygon for polygon, then in given if start <= then < end)
        since = start - offset if start > -math.inf else zone.since
        yield zone._replace(since=since, until=end - offset, opened=opened)
        if start > date + horizon:
            return
