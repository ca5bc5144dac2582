"""The floor that is closed, or is going to be, whoever has closed it."""

import hashlib
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gossip_coverage_core.support.arrays import Floats

from ...client.closed_areas import closed_areas
from ...client.place_names import place_names
from ..link import FleetLink
from .book import ActionBook
from .models import ShownClosure

_PERIOD = 1.0  # s
_WAVERS_BY = 10.0  # s of real time
_ONE_BLOCKAGE = 2.0  # m. A door may be closed edge by edge, by several robots.
_MARGIN = 0.1  # m


class ClosureList:
    def __init__(self, link: FleetLink, book: ActionBook) -> None:
        self._link, self._book = link, book
        self._told: dict[str, ShownClosure] = {}
        """As robots last told of them, by id."""
        self._blockages: list[ShownClosure] = []
        self._due = 0.0
        link.on_tick(self._tick)

    def current(self) -> list[ShownClosure]:
        """From any thread. While no robot is heard, they are as last heard."""
        link = self._link
        if link.statuses or not self._told:
            self._told = {each.id: each for each in self._areas()}
        told = [each for each in self._told.values() if (each.end or math.inf) > link.date]
        pending = [each for each in self._pending() if each.id not in self._told]
        return [*pending, *told, *self._blockages]

    def _tick(self) -> None:
        if self._link.statuses and time.monotonic() >= self._due:
            self._due = time.monotonic() + _PERIOD
            self._blockages = [*self._found(self._link.record.closures["closures"])]
            self.current()

    def _areas(self) -> Iterator[ShownClosure]:
        """Robots give an order's times as seconds to go, which waver. So the first dates stay."""
        scenario, ours = self._link.scenario, {order.stamp: order for order in self._book.orders}
        for area in closed_areas(scenario, self._link.statuses, self._link.date):
            closure_id = _id_of(area.polygon, area.stamp or (area.zone, area.start))
            start, end, first = area.start, area.end, self._told.get(closure_id)
            if first and abs((first.start or 0) - (start or 0)) < _WAVERS_BY * self._link.speedup:
                start, end = first.start, first.end
            if order := ours.get(area.stamp):
                start, end = order.start or order.date, order.end
            yield ShownClosure(
                id=closure_id,
                source="operator" if area.by is not None else "hours",
                status="closed" if area.is_closed else "later",
                zone=area.zone,
                place=area.zone or place_names(scenario).of_area(area.polygon),
                polygon=list(area.polygon),
                by=area.by,
                start=start,
                end=end,
            )

    def _pending(self) -> Iterator[ShownClosure]:
        names = place_names(self._link.scenario)
        for order in self._book.orders:
            if order.kind == "close" and not order.those("confirmed", "refused"):
                yield ShownClosure(
                    id=_id_of(order.polygon, order.stamp),
                    source="operator",
                    status="pending",
                    zone=names.zone_of.get(order.polygon),
                    place=names.of_area(order.polygon),
                    polygon=list(order.polygon),
                    by=order.by,
                    start=order.start or order.date,
                    end=order.end,
                )

    def _found(self, closures: Sequence[Mapping[str, Any]]) -> Iterator[ShownClosure]:
        """Each is a box around the middles of its edges, so that to open it opens little else."""
        link = self._link
        groups: list[tuple[Mapping[str, Any], list[Floats]]] = []
        for closure in sorted((c for c in closures if "edges" in c), key=lambda c: c["since"]):
            for middle in link.places.xy[closure["edges"]].mean(axis=1):
                near = (each for _, each in groups if math.dist(each[0], middle) <= _ONE_BLOCKAGE)
                if (middles := next(near, None)) is None:
                    groups.append((closure, [middle]))
                else:
                    middles.append(middle)
        for first, middles in groups:
            left, bottom = (np.min(middles, axis=0) - _MARGIN).round(2).tolist()
            right, top = (np.max(middles, axis=0) + _MARGIN).round(2).tolist()
            yield ShownClosure(
                id=_id_of(middles[0].tolist()),
                source="robot",
                status="closed",
                zone=None,
                place=f"the way {place_names(link.scenario).of_point(*middles[0])}",
                polygon=[(left, bottom), (right, bottom), (right, top), (left, top)],
                by=first["by"],
                start=round(link.date - link.now + first["since"]),
                end=None,
            )


def _id_of(*marks: object) -> str:
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:12]
