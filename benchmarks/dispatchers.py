"""Central dispatchers to compare the fleet with. They know where every robot is, at no cost.

Their robots take shortest paths with free turns, and drive back to their stations when idle.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from functools import cache

from gossip_coverage_core.graphs import paths
from gossip_coverage_core.scenario import Job, Scenario
from gossip_coverage_core.simulator import Result
from gossip_coverage_core.support.arrays import Floats


def waits_in(result: Result, service_time: float) -> list[float]:
    """A fleet's, as `Dispatcher.waits` gives its own. Each task must have been done once."""
    assert all(record.times_done == 1 for record in result.tasks)
    return [(record.response_time or 0.0) - service_time for record in result.tasks]


class Dispatcher(ABC):
    """Each robot has a place and a time at which it is next free."""

    def __init__(self, scenario: Scenario, stations: Sequence[int]) -> None:
        self._graph, self._service_time = scenario.graph, scenario.tasks.service_time
        self._speeds = [robot.speed for robot in scenario.robots]
        self._stations, self._robots = stations, range(len(stations))
        self._places, self._free_at = list(stations), [0.0] * len(stations)
        self._metres_to = cache(self._search)

    @abstractmethod
    def waits(self, jobs: Sequence[Job]) -> list[float]:
        """For each job, the seconds until a robot is there. The jobs are in order of time."""

    def _search(self, vertex: int) -> Floats:
        return paths.distances(self._graph, [vertex])

    def _whereabouts(self, robot: int, now: float) -> tuple[int, float]:
        """From where and when it could set out. Between two vertices, from the one ahead."""
        place, time = self._places[robot], self._free_at[robot]
        if time >= now:
            return place, time
        to_station = self._metres_to(station := self._stations[robot])
        home_at = time + to_station[place] / self._speeds[robot]
        if home_at <= now:
            return station, now
        way = paths.shortest_path(self._graph, place, station)
        assert way is not None
        times = home_at - to_station[way] / self._speeds[robot]
        ahead = int(times.searchsorted(now))
        return int(way[ahead]), float(times[ahead])

    def _arrivals(self, robot: int, jobs: Sequence[Job], now: float) -> list[float]:
        place, time = self._whereabouts(robot, now)
        return [time + self._metres_to(job.vertex)[place] / self._speeds[robot] for job in jobs]

    def _assign(self, robot: int, job: Job, arrival: float) -> float:
        self._places[robot], self._free_at[robot] = job.vertex, arrival + self._service_time
        return arrival - job.time


class Bids(Dispatcher):
    """Gives each job at once to the robot that would arrive first, after the jobs that it has."""

    def waits(self, jobs: Sequence[Job]) -> list[float]:
        waits = []
        for job in jobs:
            arrival, robot = min((self._arrivals(r, [job], job.time)[0], r) for r in self._robots)
            waits.append(self._assign(robot, job, arrival))
        return waits


class Pool(Dispatcher):
    """Keeps jobs until a robot is idle, and then matches the nearest idle robot and waiting job."""

    def waits(self, jobs: Sequence[Job]) -> list[float]:
        waits, to_come, now = [0.0] * len(jobs), deque(enumerate(jobs)), 0.0
        waiting: list[tuple[int, Job]] = []
        while to_come or waiting:
            next_free = min(self._free_at) if waiting else math.inf
            now = max(now, min(next_free, to_come[0][1].time if to_come else math.inf))
            while to_come and to_come[0][1].time <= now:
                waiting.append(to_come.popleft())
            while waiting and (idle := [r for r in self._robots if self._free_at[r] <= now]):
                arrival, robot, place = min(
                    (arrival, robot, place)
                    for robot in idle
                    for place, arrival in enumerate(
                        self._arrivals(robot, [job for _, job in waiting], now)
                    )
                )
                number, job = waiting.pop(place)
                waits[number] = self._assign(robot, job, arrival)
        return waits
