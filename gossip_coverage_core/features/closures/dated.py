"""The orders whose date matters: closures that begin later, and openings.

An opening calls off the later closures with a lower stamp, and lifts a zone's hours for the window
in which it was given. Each robot works out by itself what these close just now. So no robot's clock
ends a closure for another.
"""

import math
import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...agent.clock import Clock
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from ...scenario.hours import FIRST_DATE, LAST_DATE
from ...support.arrays import Corners
from .ordered import MAX_ORDERS, MAX_PLACE_BYTES, digest_of, pack_place, unpack_place

_HEAD = struct.Struct("<Q?dddBB")


class DatedOrder(NamedTuple):
    stamp: int
    polygon: Corners
    closes: bool
    by: str
    duration: float
    date: float
    """When it begins, or inf where that date is not known."""
    start: float
    """The same on the robot's clock. In news it counts from now."""

    @property
    def identity(self) -> tuple[object, ...]:
        return self[:5]

    @property
    def mark(self) -> tuple[object, ...]:
        """All that robots agree on, in the types that it has after a frame."""
        corners = [(float(x), float(y)) for x, y in self.polygon]
        return self.stamp, *corners, self.closes, self.by, float(self.duration), float(self.date)


class DatedOrders(Section[Sequence[DatedOrder]]):
    name, tag, binding = "dated_orders", 17, True

    def __init__(self, clock: Clock, on_change: Callable[[], None]) -> None:
        self._clock = clock
        self._on_change = on_change
        self._digest = 0
        self.known: list[DatedOrder] = []
        """Lowest stamp first. Of an area's openings only the last, and no closure before that."""

    def digest(self, peer: int) -> int:
        return self._digest

    def lacked(self, peer: int, shown: Sequence[DatedOrder] | None) -> Sequence[DatedOrder] | None:
        if not self.known:
            return None
        theirs = {order.mark for order in shown or ()}
        return [order for order in self.save() if order.mark not in theirs] or None

    def merge(self, now: float, news: Sequence[DatedOrder]) -> None:
        """A frame that was held up makes times seem later, so the earlier ones stand."""
        orders = {order.identity: order for order in self.known}
        for order in news:
            known = orders.get(order.identity, order._replace(start=math.inf))
            date, start = min(known.date, order.date), min(known.start, now + order.start)
            orders[order.identity] = order._replace(date=date, start=start)
        before, self.known = self.known, _needed(sorted(orders.values()))
        if self.known != before:
            digest = digest_of([order.mark for order in self.known])
            self.revision += digest != self._digest
            self._digest = digest
            self._on_change()

    def save(self) -> Sequence[DatedOrder]:
        return [order._replace(start=order.start - self._clock.now) for order in self.known]

    @staticmethod
    def migrate(saved: Sequence[DatedOrder], change: GraphChange) -> Sequence[DatedOrder]:
        return saved

    @staticmethod
    def encode(news: Sequence[DatedOrder]) -> bytes:
        data = []
        for stamp, polygon, closes, by, *times in news:
            head = _HEAD.pack(stamp, closes, *times, len(polygon), len(by.encode()))
            data += [head, pack_place(by, polygon)]
        return b"".join(data)

    @staticmethod
    def decode(data: bytes, n: int) -> Sequence[DatedOrder]:
        orders, at = [], 0
        while at < len(data):
            stamp, closes, duration, date, start, *sizes = _HEAD.unpack_from(data, at)
            by, polygon, at = unpack_place(data, at + _HEAD.size, *sizes)
            is_a_date = FIRST_DATE <= date < LAST_DATE or date == math.inf
            if not (duration > 0 and is_a_date and abs(start) < LAST_DATE):
                raise ValueError("an order has no time")
            orders.append(DatedOrder(stamp, polygon, closes, by, duration, date, start))
        if len(orders) > MAX_ORDERS:
            raise ValueError("there are too many orders")
        return orders

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_ORDERS * (_HEAD.size + MAX_PLACE_BYTES)


def _needed(orders: list[DatedOrder]) -> list[DatedOrder]:
    """Past the bound the oldest goes, but a closure with no end goes last."""
    opened = {order.polygon: order for order in orders if not order.closes}
    orders = [order for order in orders if order >= opened.get(order.polygon, order)]
    while len(orders) > MAX_ORDERS:
        passing = (order for order in orders if not order.closes or order.duration < math.inf)
        orders.remove(next(passing, orders[0]))
    return orders
