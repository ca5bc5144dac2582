"""Which tasks a robot cannot do just now, and for how long they wait.

One that waits for an *opening*, of a zone that has hours or of the working day, waits for as long
as that takes. One that is *cut off* by other closed floor fails in the end.
"""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ...agent.contact import silence_timeout
from ...agent.hooks import Barrier
from ...agent.memory import Memory
from ...graphs import paths
from ...scenario import Scenario
from .events import Task
from .known_tasks import KnownTasks

_LEAST_PATIENCE, _MOST_PATIENCE = 3600.0, 86400.0


def patience_of(scenario: Scenario) -> float:
    """Seconds that a task waits behind closed floor: by default, time for a takeover there."""
    derived = min(max(_LEAST_PATIENCE, 2 * silence_timeout(scenario)), _MOST_PATIENCE)
    return scenario.tasks.patience or derived


class Waits:
    def __init__(self, memory: Memory, known: KnownTasks) -> None:
        self._memory, self._floor, self._known = memory, memory.floor, known
        self._patience = patience_of(memory.scenario)
        self._openings: dict[int, Barrier] = {}
        self.cut_off: dict[int, float] = {}
        """Since when each task has been so."""
        self.backlog: set[int] = set()
        """The tasks that wait for an opening, or have waited for one."""

    def follow(self, now: float) -> None:
        tasks = self._known.open.values()
        self._openings = {task.id: each for task in tasks if (each := self.opening_for(task))}
        self.backlog = self.backlog & self._known.open.keys() | self._openings.keys()
        self.cut_off = {t.id: self.cut_off.get(t.id, now) for t in tasks if self._is_cut_off(t)}

    def reason_for(self, task: Task) -> str:
        """Empty where it does not wait."""
        if task.id in self._openings:
            return f"it {self._openings[task.id].cause}"
        if task.id in self.cut_off:
            return f"it is behind closed floor, and fails after {self._patience:.0f} s"
        return ""

    def opening_for(self, task: Task) -> Barrier | None:
        """What keeps the robot from the task by the clock alone."""
        ask = self._memory.ask
        if (until := ask.rests_until()) is not None:
            return Barrier("waits for working hours", "", until)
        barrier = ask.barrier_to(task.vertex) if self._memory.scenario.zone_hours else None
        return barrier if barrier and barrier.by_hours else None

    def next_end(self, now: float) -> float:
        """When to look again. At an opening, other closures may keep the floor as it is."""
        ends = [each.until for each in self._openings.values()]
        ends += [self._deadline(task) for task in self._tasks_cut_off()]
        return min((end for end in ends if end > now), default=math.inf)

    def to_give_up(self, now: float) -> Iterator[tuple[Task, str]]:
        """The tasks that have stayed behind closed floor, each with the reason to report.

        A task's owner may be dead, or at work on the far side. So the robot nearest to the task
        gives up in the owner's place, but only after twice the time.
        """
        for task in self._tasks_cut_off():
            if now < self._deadline(task):
                continue
            if self._owns(task.vertex):
                yield task, f"it was behind closed floor for {self._patience:.0f} s"
            elif self._is_nearest(task):
                yield task, "it is behind closed floor, with no word of its owner"

    def _tasks_cut_off(self) -> Collection[Task]:
        return [self._known.open[each] for each in self.cut_off if each in self._known.open]

    def _deadline(self, task: Task) -> float:
        since = max(self.cut_off[task.id], self._known.starts.get(task.id, -math.inf))
        return since + self._patience * (1 if self._owns(task.vertex) else 2)

    def _is_cut_off(self, task: Task) -> bool:
        """Until it knows its place, a robot cannot tell that a task is within reach again."""
        floor = self._floor
        still = floor.here is None and floor.reachable is not None and task.id in self.cut_off
        return task.id not in self._openings and (still or not floor.can_reach(task.vertex))

    def _is_nearest(self, task: Task) -> bool:
        assert self._floor.reachable is not None
        side = np.flatnonzero(self._floor.reachable).astype(np.int32)
        return not side.size or self._owns(paths.nearest(self._floor.whole, task.vertex, side))

    def _owns(self, vertex: int) -> bool:
        return self._memory.ledger.owner(vertex) == self._memory.robot.id
