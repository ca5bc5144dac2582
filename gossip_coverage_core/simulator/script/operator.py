"""The person who closes areas in a simulated run."""

import math
from collections.abc import Callable, Iterable

from ...agent.events import Event
from ...features.closures import ClosureOrder, ClosuresFeature
from ...scenario import Closure
from ...support.arrays import Corners
from ..host import Host
from ..obstacles import Blockages
from ..timeline import Timeline

SECONDS_BETWEEN_ROUNDS = 600.0


class Operator:
    """Tells one robot, and leaves the rest to gossip.

    Gossip cannot bring an order back from the dead, or through a wall. So now and then the operator
    tells one robot of any group that is cut off from all who know.
    """

    def __init__(
        self, timeline: Timeline, obstacles: Blockages, deliver: Callable[[Host, Event], None]
    ) -> None:
        self._timeline = timeline
        self._obstacles = obstacles
        self._deliver = deliver
        self._orders: dict[Corners, tuple[int, Closure]] = {}
        self._stamp = 0

    def close(self, closure: Closure, told: Iterable[Host], fleet: list[Host]) -> None:
        if not self._orders:
            self._timeline.at(closure.at + SECONDS_BETWEEN_ROUNDS, self._go_round, fleet)
        self._stamp += 1
        self._orders[closure.polygon] = self._stamp, closure
        for host in told:
            self._tell(host, closure.polygon)

    def is_obeyed(self, fleet: Iterable[Host]) -> bool:
        return all(_knows(host, order) for order in self._standing() for host in _at_work(fleet))

    def _standing(self) -> list[tuple[int, Closure]]:
        return [order for order in self._orders.values() if self._time_left(order[1]) > 0]

    def _time_left(self, closure: Closure) -> float:
        return closure.at + (closure.duration or math.inf) - self._timeline.now

    def _tell(self, host: Host, polygon: Corners) -> None:
        stamp, closure = self._orders[polygon]
        since = closure.at - self._timeline.now
        self._deliver(
            host, ClosureOrder(polygon, True, stamp, "operator", since, self._time_left(closure))
        )

    def _go_round(self, fleet: list[Host]) -> None:
        for order in self._standing():
            for host in _at_work(fleet):
                if not any(_knows(other, order) for other in self.company(host, fleet)):
                    self._tell(host, order[1].polygon)
        self._timeline.at(self._timeline.now + SECONDS_BETWEEN_ROUNDS, self._go_round, fleet)

    def company(self, host: Host, fleet: list[Host]) -> list[Host]:
        """The robots that can get to this one, and know it. It is among them."""
        sides, vertex = self._obstacles.floor.sides, host.body.vertex
        return [
            other
            for other in _at_work(fleet)
            if other.agent
            and (other is host or not (host.is_stranger or other.is_stranger))
            and sides[other.body.vertex] == sides[vertex]
            and (other is host or other.agent.status.can_reach(vertex))
        ]


def _at_work(fleet: Iterable[Host]) -> list[Host]:
    return [host for host in fleet if host.agent and host.agent.status.mode != "away"]


def _knows(host: Host, order: tuple[int, Closure]) -> bool:
    stamp, closure = order
    believed = host.agent.status.of(ClosuresFeature) if host.agent else None
    known = believed.orders if believed else ()
    return any(each.polygon == closure.polygon and each.stamp >= stamp for each in known)
