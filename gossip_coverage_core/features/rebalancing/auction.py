"""The relocation auction, by which a robot moves to a far part of the building.

Each robot bids two figures: what its neighbourhood would *lose* without it, and what it would
*gain* from one robot more. The best few of each travel the whole fleet. It is the turn of the robot
with the lowest loss, which relocates if some gain is higher than that loss.
"""

import heapq
import math
from collections.abc import Callable, Iterable

from .neighbourhood import Advice
from .sections import MAX_STAMP, NO_VERTEX, Bid, Bids

_LISTED = 3
"""Of the highest gains, and of the lowest losses."""
_MARGIN = 1.01


class Auction:
    def __init__(
        self, robot: int, counts: Callable[[int], bool], on_news: Callable[[], None]
    ) -> None:
        """`counts` says whose bids matter."""
        self._robot = robot
        self._counts = counts
        self._on_news = on_news
        self._own = Bid(robot, 0)
        self._wants: list[Bid] = []
        self._spares: list[Bid] = []
        self._tried: set[int] = set()
        self.section = Bids(robot)
        self.section.on_change = self._hear
        self.section.on_list = self._hear_list

    @property
    def best_vacancy(self) -> int | None:
        return self._wants[0].vertex if self._wants else None

    def bid(self, advice: Advice) -> None:
        """Advice with no prices withdraws the robot's bid."""
        vertex = NO_VERTEX if advice.vacancy is None else advice.vacancy
        self._set_own(self._own._replace(loss=advice.loss, gain=advice.gain, vertex=vertex))

    def withdraw(self, robot: int) -> None:
        """For a robot that is gone."""
        old = self.section.records.get(robot)
        if robot == self._robot:
            self.bid(Advice())
        elif old and old != Bid(robot, old.stamp):
            self.section.write([Bid(robot, min(old.stamp + 1, MAX_STAMP))])

    def take(self, can_go: Callable[[int], bool]) -> int | None:
        """The vertex for this robot to relocate to, if it is its turn. It takes none twice.

        It then bids a loss of 0, which keeps the turn from the others until it has bid again from
        its new post. It gives up a turn that it cannot use.
        """
        if not self._spares or self._spares[0].robot != self._robot:
            return None
        worth_it = [want for want in self._wants if want.gain > _MARGIN * self._own.loss]
        for want in worth_it:
            if want.vertex not in self._tried and can_go(want.vertex):
                self._tried.add(want.vertex)
                self.bid(Advice(loss=0.0))
                return want.vertex
        if worth_it:
            self._set_own(self._own._replace(loss=math.inf))
        return None

    def start_afresh(self) -> None:
        self._tried.clear()

    def rank(self, others: Iterable[int] = ()) -> None:
        """Lists the best of its own bid, those that it lists already, and these robots'."""
        records = self.section.records
        robots = self.section.listed.union(others, [self._robot])
        bids = [records[robot] for robot in robots if robot in records and self._counts(robot)]
        wants = (bid for bid in bids if bid.gain and bid.vertex != NO_VERTEX)
        spares = (bid for bid in bids if bid.loss < math.inf)
        before = self._wants, self._spares
        self._wants = heapq.nlargest(_LISTED, wants, lambda bid: (bid.gain, bid.robot))
        self._spares = heapq.nsmallest(_LISTED, spares, lambda bid: (bid.loss, bid.robot))
        if (self._wants, self._spares) != before:
            self.section.show(bid.robot for bid in self._wants + self._spares)
            if self._spares and self._spares[0].robot == self._robot:
                self._on_news()

    def _set_own(self, bid: Bid) -> None:
        if bid != self._own:
            self._publish(bid)

    def _publish(self, bid: Bid) -> None:
        known = self.section.records.get(self._robot, bid)
        self._own = bid._replace(stamp=min(known.stamp + 1, MAX_STAMP))
        self.section.write([self._own])

    def _hear_list(self, peer: int) -> None:
        if others := self.section.lists[peer] - self.section.listed:
            self.rank(others)

    def _hear(self, changes: list[tuple[Bid | None, Bid]]) -> None:
        """A bid in this robot's name may be from before a restart, or withdrawn by another."""
        if any(new.robot == self._robot and new != self._own for _, new in changes):
            self._publish(self._own)
        self.rank()
