"""The areas that operators have closed, or opened again.

There is one order for each polygon, and the higher stamp wins. Where polygons overlap, the orders
are applied in the order of their stamps. A closure ends as soon as any robot's clock says so.
"""

import hashlib
import math
import struct
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...agent.clock import Clock
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from ...graphs.graph import Graph
from ...site.areas import MAX_CORNERS, area_of
from ...support.arrays import Corners, Vertices
from ...support.names import MAX_NAME_BYTES
from .events import ClosureOrder

MAX_ORDERS = 256
_HEAD = struct.Struct("<Q?ddBB")
_CORNER = struct.Struct("<dd")
MAX_PLACE_BYTES = MAX_NAME_BYTES + MAX_CORNERS * _CORNER.size


class OrderedClosures(Section[Sequence[ClosureOrder]]):
    name, tag, binding = "orders", 4, True

    def __init__(self, graph: Graph, clock: Clock, on_change: Callable[[], None]) -> None:
        self._graph = graph
        self._clock = clock
        self._on_change = on_change
        self._digest = 0
        self.known: dict[Corners, ClosureOrder] = {}
        """Lowest stamp first, with times on this robot's clock. One that has ended ends at -inf."""

    @property
    def in_force(self) -> list[ClosureOrder]:
        return [order for order in self.known.values() if order.closes and not _has_ended(order)]

    @property
    def next_end(self) -> float:
        return min((order.until for order in self.in_force), default=math.inf)

    def closed(self, *more: ClosureOrder) -> tuple[Vertices, Vertices]:
        """The edges and the vertices that are closed, also by any `more` orders on top."""
        graph = self._graph
        edges, vertices = np.zeros(len(graph.edges), bool), np.zeros(graph.n, bool)
        for order in (*self.known.values(), *more):
            if not _has_ended(order):
                area = area_of(graph, order.polygon)
                edges[area.edges] = vertices[area.vertices] = order.closes
        edges |= vertices[graph.edges[:, 0]] | vertices[graph.edges[:, 1]]
        return np.flatnonzero(edges).astype(np.int32), np.flatnonzero(vertices).astype(np.int32)

    def end(self, now: float, orders: Sequence[ClosureOrder]) -> None:
        self.merge(now, [replace(order, since=order.since - now, until=0.0) for order in orders])

    def digest(self, peer: int) -> int:
        return self._digest

    def lacked(
        self, peer: int, shown: Sequence[ClosureOrder] | None
    ) -> Sequence[ClosureOrder] | None:
        if not self.known:
            return None
        theirs = {_mark(order) for order in shown or ()}
        return [order for order in self.save() if _mark(order) not in theirs] or None

    def merge(self, now: float, news: Sequence[ClosureOrder]) -> None:
        revision, next_end = self.revision, self.next_end
        for order in news:
            has_ended = order.until <= 0 or now + order.until <= self._clock.now
            until = -math.inf if has_ended else now + order.until
            order = replace(order, since=now + order.since, until=until)
            known = self.known.get(order.polygon)
            if known and _rank(known) == _rank(order):
                since, until = min(known.since, order.since), min(known.until, until)
                self.known[order.polygon] = replace(order, since=since, until=until)
            elif known is None or _rank(order) > _rank(known):
                self.known[order.polygon] = order
        self._tidy()
        if self.revision != revision or self.next_end != next_end:
            self._on_change()

    def save(self) -> Sequence[ClosureOrder]:
        now = self._clock.now
        return [replace(o, since=o.since - now, until=o.until - now) for o in self.known.values()]

    @staticmethod
    def migrate(saved: Sequence[ClosureOrder], change: GraphChange) -> Sequence[ClosureOrder]:
        return saved

    @staticmethod
    def encode(news: Sequence[ClosureOrder]) -> bytes:
        data = []
        for order in news:
            times, sizes = (order.since, order.until), (len(order.polygon), len(order.by.encode()))
            data.append(_HEAD.pack(order.stamp, order.closes, *times, *sizes))
            data.append(pack_place(order.by, order.polygon))
        return b"".join(data)

    @staticmethod
    def decode(data: bytes, n: int) -> Sequence[ClosureOrder]:
        orders, at = [], 0
        while at < len(data):
            stamp, closes, since, until, *sizes = _HEAD.unpack_from(data, at)
            by, polygon, at = unpack_place(data, at + _HEAD.size, *sizes)
            if not -math.inf < since <= 0 or math.isnan(until):
                raise ValueError("an order has no time")
            orders.append(ClosureOrder(polygon, closes, stamp, by, since, until))
        if len(orders) > MAX_ORDERS:
            raise ValueError("there are too many orders")
        return orders

    @staticmethod
    def max_bytes(n: int) -> int:
        return MAX_ORDERS * (_HEAD.size + MAX_PLACE_BYTES)

    def _tidy(self) -> None:
        """Past the bound, the oldest order goes that closes nothing."""
        orders = sorted(self.known.values(), key=_rank)
        while len(orders) > MAX_ORDERS:
            spent = (order for order in orders if _has_ended(order) or not order.closes)
            orders.remove(next(spent, orders[0]))
        self.known = {order.polygon: order for order in orders}
        digest = digest_of([_mark(order) for order in orders])
        if orders and digest != self._digest:
            self._digest = digest
            self.revision += 1


def digest_of(marks: Sequence[tuple[object, ...]]) -> int:
    return int.from_bytes(hashlib.blake2b(repr(marks).encode(), digest_size=8).digest(), "little")


def pack_place(by: str, polygon: Corners) -> bytes:
    return by.encode() + b"".join(_CORNER.pack(*corner) for corner in polygon)


def unpack_place(data: bytes, at: int, corners: int, name_bytes: int) -> tuple[str, Corners, int]:
    """Who gave an order, its polygon, and where the two end in `data`."""
    start = at + name_bytes
    end = start + corners * _CORNER.size
    polygon = tuple(_CORNER.iter_unpack(data[start:end]))
    if not (3 <= corners == len(polygon) <= MAX_CORNERS and name_bytes <= MAX_NAME_BYTES):
        raise ValueError("an order is cut short, or too long")
    if not np.abs(polygon).max() <= 1e9:
        raise ValueError("an order has no place")
    return data[at:start].decode(), polygon, end


def _has_ended(order: ClosureOrder) -> bool:
    return order.until == -math.inf


def _rank(order: ClosureOrder) -> tuple[int, bool, str, Corners]:
    return order.stamp, order.closes, order.by, order.polygon


def _mark(order: ClosureOrder) -> tuple[object, ...]:
    return *_rank(order), _has_ended(order)
