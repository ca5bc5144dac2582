"""What the fleet as a whole takes to be closed, pieced together from what each robot believes."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..agent.clock import Clock
from ..features.closures import ClosureOrder, Observation, Observations, TimedClosure
from ..features.closures.ordered import OrderedClosures
from ..features.closures.timed import less
from ..graphs.graph import Graph
from ..graphs.open_floor import OpenFloor, open_floor
from ..graphs.paths import among
from ..support.arrays import Mask, Vertices


class FleetClosures:
    """An edge counts as shut if a robot that owns one of its ends says so.

    Where nobody owns either end, any robot's word will do. Operators' orders are merged.
    What the clock closes counts for as long as any robot keeps out.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._found: dict[int, dict[int, Observation]] = {}
        self._heard: dict[int, tuple[float, Sequence[ClosureOrder]]] = {}
        self._shut: dict[int, Observation] = {}
        self._by_the_clock: dict[int, list[TimedClosure]] = {}
        self.timed: list[TimedClosure] = []
        """Each is there `since` the first robot kept out."""
        self._merge_orders()

    @property
    def is_blank(self) -> bool:
        return not (self._found or self._heard)

    def report(
        self,
        now: float,
        robot: int,
        observations: Observations,
        orders: Sequence[ClosureOrder],
        timed: Sequence[TimedClosure] = (),
    ) -> None:
        """Takes what the robot's sections save."""
        if not (observations or orders or timed):
            self.forget(robot)
            return
        self._by_the_clock[robot] = [
            each._replace(since=now, until=now + each.until) for each in timed if each.is_shut
        ]
        edges = len(self._graph.edges)
        shut = {e: f._replace(time=now + f.time) for e, f in observations.items() if f.is_shut}
        self._found[robot] = {
            edge: observation for edge, observation in shut.items() if edge < edges
        }
        self._heard[robot] = now, orders
        self._merge_orders()

    def forget(self, robot: int) -> None:
        self._found.pop(robot, None)
        self._by_the_clock.pop(robot, None)
        if self._heard.pop(robot, None):
            self._merge_orders()

    def floor(self, claims: Mapping[int, Vertices], claimed: Mask) -> OpenFloor:
        self._shut = {}
        for robot, found in self._found.items():
            ends = self._graph.edges[list(found)]
            counts = ~claimed[ends].any(axis=1)
            if robot in claims:
                counts |= among(ends, claims[robot]).any(axis=1)
            self._shut.update(itertools.compress(found.items(), np.ravel(counts).tolist()))
        edges = np.append(self.ordered.closed_edges, np.fromiter(self._shut, np.int32))
        return open_floor(self._graph, edges, self.ordered.closed_vertices)

    def closures(self, names: Mapping[int, str]) -> list[dict[str, Any]]:
        """For people: who closed what, and when. It goes by the last `floor`."""
        found: dict[tuple[int, int], list[int]] = {}
        for edge, observation in sorted(self._shut.items()):
            found.setdefault((observation.robot, round(observation.time)), []).append(edge)
        by_robots = [
            {
                "by": names.get(robot, f"robot {robot}"),
                "since": since,
                "edges": self._graph.edges[edges].tolist(),
            }
            for (robot, since), edges in found.items()
        ]
        by_the_clock = {
            each[:4]: _area(each) | ({"zone": each.zone} if each.zone else {})
            for each in self.timed
        }
        return [*by_robots, *map(_area, self.orders.in_force), *by_the_clock.values()]

    def _merge_orders(self) -> None:
        self.orders = OrderedClosures(self._graph, Clock(), lambda: None)
        for then, orders in self._heard.values():
            self.orders.merge(then, orders)
        closed = self.orders.closed() if self.orders.known else ((), ())
        first = {each[:4]: each for each in self.timed}
        timed = {
            (*each[:4], each.opened): first.get(each[:4], each)._replace(opened=each.opened)
            for each in itertools.chain(*self._by_the_clock.values())
        }
        self.timed = list(timed.values())
        self.ordered = less(open_floor(self._graph, *closed), self.timed)


def _area(closure: ClosureOrder | TimedClosure) -> dict[str, Any]:
    return {
        "by": closure.by,
        "since": round(closure.since),
        "until": round(closure.until) if math.isfinite(closure.until) else None,
        "polygon": [list(corner) for corner in closure.polygon],
    }
