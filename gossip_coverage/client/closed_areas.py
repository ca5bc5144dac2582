"""The areas of a running fleet that are closed, or are going to be."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gossip_coverage_core.features.closures import ClosureOrder, TimedClosure
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.arrays import Corners

from ..ros.robot_status import Statuses


class ClosedArea(NamedTuple):
    zone: str | None
    polygon: Corners
    by: str | None
    """None where the zone's hours close it."""
    is_closed: bool
    start: float | None
    end: float | None
    """Both are dates. None for ever."""
    stamp: int = 0
    """The order's."""


def closed_areas(scenario: Scenario, statuses: Statuses, today: float) -> list[ClosedArea]:
    """The earliest first."""
    areas = (*_ordered(scenario, statuses, today), *_scheduled(scenario, statuses, today))
    return sorted(areas, key=lambda area: area.start or 0.0)


def _ordered(scenario: Scenario, statuses: Statuses, today: float) -> Iterator[ClosedArea]:
    zones = {polygon: name for name, polygon in scenario.zones.items()}
    orders = (order for status in statuses.values() for order in status.orders)
    latest = {order.polygon: order for order in sorted(orders, key=lambda order: order.stamp)}
    # A robot that is unsure of the date takes an order to have begun, so the latest start is right.
    timed = sorted(_timed(statuses), key=lambda each: each.since)
    later = {each.stamp: each for each in timed if each.stamp}
    closures: list[ClosureOrder | TimedClosure] = [o for o in latest.values() if o.closes]
    for each in (*closures, *later.values()):
        if each.until > 0:
            dates = _finite(today + each.since), _finite(today + each.until)
            zone, is_closed = zones.get(each.polygon), each.since <= 0
            yield ClosedArea(zone, each.polygon, each.by, is_closed, *dates, each.stamp)


def _scheduled(scenario: Scenario, statuses: Statuses, today: float) -> Iterator[ClosedArea]:
    """Where no robot keeps out of a zone in its hours, an operator has opened it until the next."""
    shut = {each.zone for each in _timed(statuses) if each.is_shut}
    for name, hours in scenario.zone_hours.items():
        windows = (each for each in hours.windows(today) if each.start > today or name in shut)
        for start, end in islice(windows, 1):
            polygon = scenario.zones[name]
            yield ClosedArea(name, polygon, None, start <= today, _finite(start), _finite(end))


def _timed(statuses: Statuses) -> Iterator[TimedClosure]:
    return (each for status in statuses.values() for each in status.timed)


def _finite(date: float) -> float | None:
    return round(date) if math.isfinite(date) else None
