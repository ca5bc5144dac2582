"""All the closures that one robot knows of, which it turns into its view of the open floor."""

from dataclasses import replace

import numpy as np

from ...agent.memory import Memory
from ...graphs.open_floor import OpenFloor, open_floor
from ...site.areas import area_of, check_area
from ...support.errors import InputError
from .events import ClosureOrder
from .observed import ObservedClosures
from .ordered import OrderedClosures

MAX_CLOSURES = 64
"""By operators, in force at once."""


class KnownClosures:
    def __init__(self, memory: Memory) -> None:
        graph = self._graph = memory.scenario.graph
        self._robot = memory.robot.id
        self._floor = memory.floor
        self._alarms = memory.alarms
        self.observed = ObservedClosures(graph, memory.clock, self._follow_closures)
        self.orders = OrderedClosures(graph, memory.clock, self._follow_closures)
        self.ordered: OpenFloor = open_floor(graph)
        """The floor as it would be with operators' closures alone."""

    def obey(self, now: float, order: ClosureOrder) -> None:
        """Raises InputError, and changes nothing, where the order cannot be carried out."""
        orders = self.orders
        check_area(self._graph, order.polygon, "the polygon", may_be_all=not order.closes)
        if not order.stamp:
            latest = max((known.stamp for known in orders.known.values()), default=0)
            order = replace(order, stamp=min(latest + 1, 2**64 - 1))
        if known := orders.known.get(order.polygon):
            if known.stamp == order.stamp:
                return
            if known.stamp > order.stamp:
                raise InputError("an order with a later stamp stands for this area; stamp it anew")
        if order.closes:
            self._check_room_for(order)
        orders.merge(now, [order])
        if not order.closes:
            area = area_of(self._graph, order.polygon)
            self.observed.observe(self._robot, area.edges.tolist(), closed=False)
            orders.end(now, [each for each in orders.in_force if self._is_all_open(each)])

    def _check_room_for(self, order: ClosureOrder) -> None:
        if len({order.polygon, *(o.polygon for o in self.orders.in_force)}) > MAX_CLOSURES:
            raise InputError(f"{MAX_CLOSURES} areas are closed already; open one first")
        if self.orders.closed(order)[1].size == self._graph.n:
            raise InputError("this would close the last of the floor; open some first")

    def _is_all_open(self, order: ClosureOrder) -> bool:
        area, ordered = area_of(self._graph, order.polygon), self.ordered
        return not np.isin(area.edges, ordered.closed_edges).any()

    def _end_closures(self, now: float) -> None:
        self.orders.end(now, [order for order in self.orders.in_force if order.until <= now])
        self._alarms.set(self.orders.next_end, self._end_closures)

    def _follow_closures(self) -> None:
        self._alarms.set(self.orders.next_end, self._end_closures)
        edges, vertices = self.orders.closed()
        self.ordered = open_floor(self._graph, edges, vertices)
        shut = np.fromiter(self.observed.closed, np.int32)
        self._floor.close(open_floor(self._graph, np.concatenate((edges, shut)), vertices), shut)
