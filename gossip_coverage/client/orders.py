"""Orders about floor, and commands to robots: their stamps, their times, and who has them."""

import time
from collections.abc import Callable, Iterable
from typing import Any

from gossip_coverage_core.features.closures import ClosureOrder, TimedClosure
from gossip_coverage_core.scenario.hours import date_as_text
from gossip_coverage_core.support.arrays import Corners

from ..ros.robot_status import RobotStatus, Statuses


def next_stamp(statuses: Statuses, stamps_of: Callable[[RobotStatus], Iterable[int]]) -> int:
    """The date orders operators who cannot see each other. A wrong one must not void the order."""
    known = [stamp for status in statuses.values() for stamp in stamps_of(status)]
    return max(time.time_ns() // 1000, max(known, default=0) + 1)


def orders_of(status: RobotStatus) -> dict[int, Corners]:
    """The polygons of the orders that it knows, by stamp."""
    orders: list[ClosureOrder | TimedClosure] = [*status.orders, *status.timed]
    return {order.stamp: order.polygon for order in orders}


def commands_of(status: RobotStatus) -> list[int]:
    """The stamps of its latest commands, in the order in which it got them."""
    return [int(stamp) for stamp in status.commands if stamp.isdecimal() and len(stamp) < 19]


def closing_times(
    start: float | None, end: float | None, time_zone: str | None, today: float
) -> dict[str, Any]:
    """A request's keys for a closure between these dates, if it is sent at the date `today`."""
    if start is None:
        return {"duration": end and end - today}
    start = max(start, today)
    return {
        "duration": end and end - start,
        "delay": start - today,
        "start": time_zone and date_as_text(start, time_zone),
    }
