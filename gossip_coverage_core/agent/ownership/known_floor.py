"""The floor as one robot believes it to be: what is closed, and what it can reach."""

from dataclasses import replace

import numpy as np

from ...features.closures.observed import ObservedClosures
from ...features.closures.ordered import OrderedClosures
from ...graphs.graph import Graph
from ...graphs.open_floor import NO_SIDE, OpenFloor, open_floor
from ...site.areas import area_of, check_area
from ...support.arrays import Mask, Vertices
from ...support.errors import InputError
from ..clock import Alarms
from ..events import ClosureOrder
from ..protocol.section import Clock
from .ledger import Ledger

MAX_CLOSURES = 64
"""By operators, in force at once."""


class KnownFloor:
    """The ledger knows nothing of closures. A robot covers what it owns and can reach."""

    def __init__(
        self, graph: Graph, robot: int, ledger: Ledger, clock: Clock, alarms: Alarms
    ) -> None:
        self._robot = robot
        self._ledger = ledger
        self._alarms = alarms
        self._territories: dict[int, tuple[Vertices, Vertices]] = {}
        self.whole = self.graph = graph
        """`graph` has only the open edges."""
        self.observed = ObservedClosures(graph, clock, self._follow_closures)
        self.orders = OrderedClosures(graph, clock, self._follow_closures)
        self.ordered: OpenFloor = open_floor(graph)
        """The floor as it would be with operators' closures alone."""
        self.open: OpenFloor = self.ordered
        self.digest = 0
        self.here: int | None = None
        self.anchor: int | None = None
        """A vertex of the robot's side: where it is, or where it will leave a closed area."""
        self.reachable: Mask | None = None
        """None where nothing is closed."""
        self.revision = 0
        """Rises with every change of `graph` or `reachable`."""

    def territory(self, robot: int) -> Vertices:
        """As much of it as this robot can reach. The same object until it may have changed."""
        owned = self._ledger.territory(robot)
        if self.reachable is None:
            return owned
        if self._territories.get(robot, (None,))[0] is not owned:
            self._territories[robot] = owned, owned[self.reachable[owned]]
        return self._territories[robot][1]

    def can_reach(self, vertex: int) -> bool:
        return self.reachable is None or bool(self.reachable[vertex])

    @property
    def is_in_a_closed_area(self) -> bool:
        return self.here is not None and self.here in self.ordered.closed_vertices

    def side_of(self, vertex: int) -> int:
        return 0 if self.reachable is None else int(self.open.sides[vertex])

    def move_to(self, vertex: int) -> None:
        self.here = vertex
        if self.anchor is not None and self.can_reach(vertex):
            self.anchor = vertex
        else:
            self._take_side()

    def way_out(self) -> Vertices | None:
        """From a closed vertex to the nearest open one, round what robots have found shut."""
        assert self.here is not None
        return self.open.way_out(self.here, open_floor(self.whole, self.observed.closed).graph)

    def obey(self, now: float, order: ClosureOrder) -> None:
        """Raises InputError, and changes nothing, where the order cannot be carried out."""
        orders = self.orders
        check_area(self.whole, order.polygon, "the polygon", may_be_all=not order.closes)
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
            area = area_of(self.whole, order.polygon)
            self.observed.observe(self._robot, area.edges.tolist(), closed=False)
            orders.end(now, [each for each in orders.in_force if self._is_all_open(each)])

    def _check_room_for(self, order: ClosureOrder) -> None:
        if len({order.polygon, *(o.polygon for o in self.orders.in_force)}) > MAX_CLOSURES:
            raise InputError(f"{MAX_CLOSURES} areas are closed already; open one first")
        if self.orders.closed(order)[1].size == self.whole.n:
            raise InputError("this would close the last of the floor; open some first")

    def _is_all_open(self, order: ClosureOrder) -> bool:
        area, ordered = area_of(self.whole, order.polygon), self.ordered
        return not np.isin(area.edges, ordered.closed_edges).any()

    def _end_closures(self, now: float) -> None:
        self.orders.end(now, [order for order in self.orders.in_force if order.until <= now])
        self._alarms.set(self.orders.next_end, self._end_closures)

    def _follow_closures(self) -> None:
        self._alarms.set(self.orders.next_end, self._end_closures)
        edges, vertices = self.orders.closed()
        self.ordered = open_floor(self.whole, edges, vertices)
        found = np.fromiter(self.observed.closed, np.int32)
        floor = open_floor(self.whole, np.concatenate((edges, found)), vertices)
        if floor.digest != self.digest:
            self.open, self.graph, self.digest = floor, floor.graph, floor.digest
            self.anchor = self.reachable = None
            self._territories.clear()
            self.revision += 1
            self._take_side()
        elif self.is_in_a_closed_area:  # Its way out may have changed, over edges that were closed.
            self._take_side()

    def _take_side(self) -> None:
        """Until the robot is localised, it counts every open vertex as within reach."""
        anchor, floor = self.here, self.open
        if not floor.closed_edges.size:
            self.anchor = anchor
            return
        if anchor is None:
            self.reachable = floor.sides != NO_SIDE
            return
        if floor.sides[anchor] == NO_SIDE and (way_out := self.way_out()) is not None:
            anchor = int(way_out[-1])
        if self.anchor is None or floor.sides[anchor] != floor.sides[self.anchor]:
            self.reachable = floor.reachable([anchor])
            self._territories.clear()
            self.revision += 1
        self.anchor = anchor
