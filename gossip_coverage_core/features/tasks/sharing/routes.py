"""A robot's next tasks, and what one more would cost.

The cost of a route is the sum of its tasks' waits. A wait counts for more the longer it is, so no
task is put off for ever.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ....agent.hooks import Departure
from ....graphs import paths
from ....graphs.graph import Graph

MAX_STOPS = 8
_DOUBLING_TIME = 60.0
"""Once a task has waited for so many seconds, each further second counts twice."""


class Stop(NamedTuple):
    vertex: int
    priority: int
    waited: float
    """When the route was made."""
    arrival: float = 0.0


class Route(NamedTuple):
    """All times but `made` are seconds from then."""

    robot: int
    made: float
    start: int
    free_in: float
    """When the robot can set out from `start`. Infinite where it takes no tasks."""
    pace: float
    """Seconds for a metre."""
    overhead: float
    """Seconds for each drive, to turn and to get up to speed."""
    departure: Departure
    backlog: int = 0
    """How many more tasks wait behind the stops."""
    stops: tuple[Stop, ...] = ()

    def drive(self, metres: float) -> float:
        return self.overhead + self.pace * metres if metres else 0.0


class Insertion(NamedTuple):
    cost: float
    place: int
    """The new stop's index."""


class Router(NamedTuple):
    graph: Graph
    service_time: float

    def through(self, route: Route, stops: Iterable[Stop]) -> Route:
        """The same robot's route with these stops instead, each with its time."""
        vertex, time, timed = route.start, route.free_in, []
        for stop in stops:
            time += route.drive(paths.distances_to(self.graph, stop.vertex).item(vertex))
            timed.append(Stop(stop.vertex, stop.priority, stop.waited, time))
            vertex, time = stop.vertex, time + self.service_time
        return route._replace(stops=tuple(timed))

    def with_stop(self, route: Route, stop: Stop, place: int) -> Route:
        return self.through(route, (*route.stops[:place], stop, *route.stops[place:]))

    def best_insertion(self, now: float, route: Route, stop: Stop) -> Insertion:
        """For a stop that has `waited` up to now. It goes before all of lower priority."""
        metres, elapsed = paths.distances_to(self.graph, stop.vertex), now - route.made
        best, stops = Insertion(math.inf, len(route.stops)), route.stops
        vertex, free = route.start, route.free_in
        for place, after in enumerate((*stops, None)):
            is_ahead = after is not None and after.arrival >= elapsed
            if after is None or (is_ahead and after.priority <= stop.priority):
                driving = route.drive(metres.item(vertex))
                arrival = max(free, elapsed) + driving
                delay = driving + self.service_time
                if after:
                    onward = route.drive(metres.item(after.vertex))
                    delay = arrival + self.service_time + onward - after.arrival
                cost = _cost_of(stop.waited + arrival - elapsed)
                cost += _cost_of_delay(route, place, stop.priority, delay)
                if cost < best.cost:
                    best = Insertion(cost, place)
            if after is None or (is_ahead and after.priority < stop.priority):
                break
            vertex, free = after.vertex, after.arrival + self.service_time
        return best

    def cost(self, route: Route) -> float:
        """For comparing two orders of the same stops."""
        waits = sum(_cost_of(stop.waited + stop.arrival) for stop in route.stops)
        return waits + route.backlog * _cost_of(route.stops[-1].arrival)

    def ends_in_time(self, route: Route) -> bool:
        """Whether the robot can serve all its stops before it has to go and charge."""
        departure = route.departure
        if departure.time == math.inf or not route.stops:
            return True
        last = route.stops[-1]
        metres = paths.distances_to(self.graph, last.vertex).item(departure.vertex)
        return last.arrival + self.service_time + departure.pace * metres <= departure.time


def _cost_of(wait: float) -> float:
    return wait + wait * wait / (2 * _DOUBLING_TIME)


def _cost_of_delay(route: Route, place: int, priority: int, delay: float) -> float:
    """To the stops from `place` on. Those of lower priority count for nothing."""
    waits = [s.waited + s.arrival for s in route.stops[place:] if s.priority == priority]
    cost = 0.0
    for wait in waits:
        cost += _cost_of(wait + delay) - _cost_of(wait)
    if route.backlog and route.stops and (last := route.stops[-1]).priority >= priority:
        wait = last.waited + last.arrival
        cost += route.backlog * (_cost_of(wait + delay) - _cost_of(wait))
    return cost
