"""The areas of a running fleet that are closed, or are going to be."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gossip_coverage_core.support.arrays import Corners

from .fleet import LiveFleet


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
    for polygon, order in latest.items():
        if order.closes and order.until > 0:
            start, end = _finite(today + order.since), _finite(today + order.until)
            yield ClosedArea(zones.get(polygon), polygon, order.by, order.since <= 0, start, end)


def _scheduled(fleet: LiveFleet) -> Iterator[ClosedArea]:
    today = fleet.date
    for name, hours in fleet.scenario.zone_hours.items():
        start, end = hours.window(today)
        polygon = fleet.scenario.zones[name]
        yield ClosedArea(name, polygon, None, start <= today, _finite(start), _finite(end))


def _finite(date: float) -> float | None:
    return round(date) if math.isfinite(date) else None
