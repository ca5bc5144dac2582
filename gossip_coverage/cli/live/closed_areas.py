"""The areas of a running fleet that are closed, or are going to be."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gossip_coverage_core.features.closures import ClosureOrder, TimedClosure
from gossip_coverage_core.support.arrays import Corners

from ...client.fleet import LiveFleet


class ClosedArea(NamedTuple):
    zone: str | None
    polygon: Corners
    by: str | None
    """None where the zone's hours close it."""
    is_closed: bool
    start: float | None
    end: float | None
    """Both are dates. None for ever."""


def closed_areas(fleet: LiveFleet) -> list[ClosedArea]:
    """The earliest first."""
    return sorted((*_ordered(fleet), *_scheduled(fleet)), key=lambda area: area.start or 0.0)


def _ordered(fleet: LiveFleet) -> Iterator[ClosedArea]:
    today, zones = fleet.date, {polygon: name for name, polygon in fleet.scenario.zones.items()}
    orders = (order for status in fleet.statuses.values() for order in status.orders)
    latest = {order.polygon: order for order in sorted(orders, key=lambda order: order.stamp)}
    # A robot that is unsure of the date takes an order to have begun, so the latest start is right.
    timed = sorted(_timed(fleet), key=lambda each: each.since)
    later = {each.stamp: each for each in timed if each.stamp}
    closures: list[ClosureOrder | TimedClosure] = [o for o in latest.values() if o.closes]
    for each in (*closures, *later.values()):
        if each.until > 0:
            dates = _finite(today + each.since), _finite(today + each.until)
            yield ClosedArea(
                zones.get(each.polygon), each.polygon, each.by, each.since <= 0, *dates
            )


def _scheduled(fleet: LiveFleet) -> Iterator[ClosedArea]:
    """Where no robot keeps out of a zone in its hours, an operator has opened it until the next."""
    today, shut = fleet.date, {each.zone for each in _timed(fleet) if each.is_shut}
    for name, hours in fleet.scenario.zone_hours.items():
        windows = (each for each in hours.windows(today) if each.start > today or name in shut)
        for start, end in islice(windows, 1):
            polygon = fleet.scenario.zones[name]
            yield ClosedArea(name, polygon, None, start <= today, _finite(start), _finite(end))


def _timed(fleet: LiveFleet) -> Iterator[TimedClosure]:
    return (each for status in fleet.statuses.values() for each in status.timed)


def _finite(date: float) -> float | None:
    return round(date) if math.isfinite(date) else None
