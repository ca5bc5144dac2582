"""Orders to close and open floor. Robots pass them on, and sort them by their stamps."""

from typing import Literal

from gossip_coverage_core.support.arrays import Corners

from ...client.orders import closing_times, orders_of
from .action import REPLACED, UNHEARD, Delivery, GivenAction, JsonRequest, Moment


class GivenOrder(GivenAction):
    """A closure is told until its end, each time with the time that is left of it."""

    kind: Literal["close", "open"]
    polygon: Corners
    start: float | None = None
    end: float | None = None
    """Both are the fleet's dates."""
    covers: list[str] = []  # noqa: RUF012 (pydantic copies it)
    """The ids of the closures that were still being told, and all of which this opens."""

    def follow(self, fleet: Moment) -> None:
        for name, status in fleet.statuses.items():
            delivery = self.robots.setdefault(name, Delivery(stamp=self.stamp))
            if not delivery.is_open:
                continue
            if self.stamp in orders_of(status):
                delivery.end("confirmed", "")
            elif reason := status.refusals.get(str(self.stamp)):
                delivery.end("refused", reason)
        if self._is_replaced(fleet):
            self._end(self.robots, "superseded", REPLACED)
        elif self.kind == "open" and self._is_too_old(fleet):
            self._end(self.robots, "expired", UNHEARD)
        elif self.kind == "close" and self._has_ended(fleet):
            self._end(self.robots, "expired", "the closure ended before it answered")
        elif self._is_refused(fleet):
            self._end(self.robots, "expired", "the robots in reach have refused it")

    def yield_to(self, later: GivenAction) -> None:
        if isinstance(later, GivenOrder):
            is_same = (later.kind, later.polygon, later.start) == (self.kind, self.polygon, None)
            if self.id in later.covers or (is_same and self.start is None):
                self._end(self.robots, "superseded", REPLACED)

    def requests(self, fleet: Moment, *, is_first: bool = False) -> list[JsonRequest]:
        if not is_first and fleet.statuses.keys().isdisjoint(self.those("pending")):
            return []
        request = {self.kind: self.polygon, "by": self.by, "stamp": self.stamp}
        if self.kind == "close":
            request |= closing_times(self.start, self.end, fleet.scenario.time_zone, fleet.date)
        return [request]

    def _is_replaced(self, fleet: Moment) -> bool:
        """A closure that begins later is called off only by an opening."""
        latest = fleet.latest_orders.get(self.polygon)
        return bool(latest and latest.stamp > self.stamp and not (self.start and latest.closes))

    def _is_refused(self, fleet: Moment) -> bool:
        return {self.robots[name].outcome for name in fleet.statuses} == {
            "refused"
        } and not self.those("confirmed")

    def _has_ended(self, fleet: Moment) -> bool:
        latest = fleet.latest_orders.get(self.polygon)
        if latest and latest.stamp == self.stamp and latest.until <= 0:
            return True
        return self.end is not None and fleet.date >= self.end
