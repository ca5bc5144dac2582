"""Gives the waiting tasks to the fleet, no faster than its queues have room."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from gossip_coverage_core.features.tasks.known_tasks import MAX_OPEN_TASKS
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.arrays import Vertices

from ...ros.places import Places
from ...ros.robot_status import Runs, Statuses
from .backlog import Backlog
from .kept import KeptTask, KeptTasks
from .reach import Reach

_AHEAD = 2
"""A robot that holds fewer tasks that go before a new one would soon turn to that one."""
_REST = 5.0  # s for which a robot gets nothing, once it has refused for lack of room
_FOR_NO_OWNER = 4
"""So many are given to the others to pass on, for floor whose owner is out of reach."""
_AT_ONCE = 40
"""In one round. Requests keep their order, and an order to stop must not wait behind a flood."""
_NOBODY = ""


class _Floor(NamedTuple):
    owner: str
    is_closed_off: bool
    vertices: Vertices


@dataclass
class _Queue:
    """A robot's, as far as the console can tell."""

    priorities: list[int]
    """Of the tasks that it could set out for."""
    waiting: int = 0

    def has_room(self, priority: int, limit: int, share: int) -> bool:
        """Beyond its `share`, up to the robots' `limit`, room is kept for what would go first."""
        load = len(self.priorities) + self.waiting
        ahead = sum(each >= priority for each in self.priorities)
        return load < share or (load < limit and ahead < min(_AHEAD, load))


class Feeder:
    def __init__(self, tasks: KeptTasks) -> None:
        self._tasks, self._backlog = tasks, Backlog(tasks.open)
        tasks.on_unsent = self._backlog.add
        self._rests_until: dict[str, float] = {}
        self._claims: object = None
        self._floors: list[_Floor] = []
        self._floor_of = np.empty(0, np.int32)
        """By vertex, an index into the floors."""

    def spare(self, robot: str, now: float) -> None:
        """It may have refused as the deputy, for floor with no owner."""
        self._rests_until[robot] = self._rests_until[_NOBODY] = now + _REST

    def feed(
        self, now: float, date: float, scenario: Scenario, places: Places, reach: Reach
    ) -> list[KeptTask]:
        """Marks the tasks that are to be sent now, and returns them."""
        self._backlog.update(places, date if reach.statuses else -math.inf)  # Robots tell the date.
        if not (self._backlog and reach.statuses):
            return []
        self._divide(scenario, places, reach.statuses)
        queues, robots = self._queues(places, reach.statuses, reach.holders), len(reach.statuses)
        fed: list[KeptTask] = []
        for floor in self._floors:
            is_known = floor.owner != _NOBODY or reach.is_settled
            if is_known and now >= self._rests_until.get(floor.owner, now):
                fitting = self._fill(floor, queues[floor.owner], scenario, robots)
                fed += islice(fitting, max(_AT_ONCE // robots, 1))
        return fed

    def _fill(
        self, floor: _Floor, queue: _Queue, scenario: Scenario, robots: int
    ) -> Iterator[KeptTask]:
        limit = scenario.tasks.queue_limit
        if floor.owner == _NOBODY:
            limit = min(limit, _FOR_NO_OWNER)
        # Every robot keeps a copy of every open task, and has room for only so many.
        share = max(min(limit * 3 // 4, MAX_OPEN_TASKS // 2 // robots), 1)
        if (
            scenario.tasks.share
        ):  # A robot can lend only a task that it has besides the one in hand.
            limit, share = max(limit, 2), max(share, 2)
        while task := self._backlog.first_on(floor.vertices):
            if floor.is_closed_off:
                if queue.waiting >= limit // 4 or not queue.has_room(task.priority, share, share):
                    return
                queue.waiting += 1
            elif queue.has_room(task.priority, limit, share):
                queue.priorities.append(task.priority)
            else:
                return
            yield self._tasks.save(task, replace(task, is_sent=True))

    def _queues(
        self, places: Places, statuses: Statuses, holders: Mapping[int, object]
    ) -> Mapping[str, _Queue]:
        """With the tasks that are on their way, and without those that recur, as robots count."""
        queues = defaultdict[str, _Queue](lambda: _Queue([]))
        for robot, status in statuses.items():
            for held in (each for each in status.tasks if not each["name"]):
                if held["delay"] or (held["status"] == "waiting" and not status.off_duty):
                    queues[robot].waiting += 1
                else:
                    queues[robot].priorities.append(held["priority"])
        for task in self._tasks.sent.values():
            if task.is_own and task.number not in holders:
                floor = self._floors[self._floor_of[_vertex_at(places, task.x, task.y)]]
                if floor.is_closed_off:
                    queues[floor.owner].waiting += 1
                else:
                    queues[floor.owner].priorities.append(task.priority)
        return queues

    def _divide(self, scenario: Scenario, places: Places, statuses: Statuses) -> None:
        claims: list[tuple[str, bool, Runs]] = [(_NOBODY, False, ())]
        for robot, status in statuses.items():
            if status.is_on(scenario.graph):
                claims += (robot, False, status.territory or ()), (robot, True, status.closed_off)
        if (places, claims) == self._claims:
            return
        self._claims, self._floor_of = (places, claims), np.zeros(len(places.xy), np.int32)
        for index, (_, _, runs) in enumerate(claims):
            for first, count in runs:
                self._floor_of[first : first + count] = index
        self._floors = [
            _Floor(robot, is_closed_off, np.flatnonzero(self._floor_of == index).astype(np.int32))
            for index, (robot, is_closed_off, _) in enumerate(claims)
        ]


@lru_cache(2 * MAX_OPEN_TASKS)
def _vertex_at(places: Places, x: float, y: float) -> int:
    return places.locate(x, y)
