"""The tasks that a robot knows of.

Every robot that hears of a task keeps it until it learns that the task is finished, and two robots
that meet pool what they know. Whoever owns the task's vertex does it, unless it is on loan. So a
task follows its vertex through exchanges and takeovers, and needs no hand-over of its own. To
cancel is to finish, and a finished task's id is remembered, so that no stale frame brings it back.
"""

import hashlib
import math
import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from ...agent.clock import Clock
from ...agent.events import MAX_ACTION_BYTES
from ...agent.protocol.graph_change import GraphChange
from ...agent.protocol.section import Section
from .events import Task, TaskHeard

MAX_OPEN_TASKS = 1024
MAX_FINISHED_TASKS = 8192
_FAR = 1e12  # in metres, seconds or radians. No request gives as much.
_COUNTS = struct.Struct("<HH")
_TASK = struct.Struct("<QIddddhB")  # Then the action. No heading is NaN.
_ID = struct.Struct("<Q")


class TaskNews(NamedTuple):
    open: Sequence[Task]
    finished: Sequence[int]
    delays: Mapping[int, float] = MappingProxyType({})
    """By id, the seconds to go for the tasks that must not start yet."""


class KnownTasks(Section[TaskNews]):
    name, tag = "tasks", 1

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._digest = 0
        self.open_revision = 0
        """Rises with every change of an open task."""
        self.heard: dict[int, TaskHeard] = {}
        """Requests that are not yet accepted or refused: in a meeting, their owner is undecided."""
        self.open: dict[int, Task] = {}
        """By id, oldest first."""
        self.starts: dict[int, float] = {}
        """For the open tasks that were given a time."""
        self.waits_since: dict[int, float] = {}
        """For each open task, from when on this robot knows it to have waited."""
        self.finished: dict[int, None] = {}
        """The latest ids, oldest first."""
        self.on_learnt: Callable[[Task], None] = lambda task: None
        """Gets each task that is new to the robot, and that another has told it of."""
        self.on_closed: Callable[[int], None] = lambda task_id: None

    def hear(self, request: TaskHeard) -> None:
        self.heard.setdefault(request.task.id, request)
        self.revision += 1

    def add(self, now: float, task: Task, delay: float) -> None:
        if task.id in self.open or task.id in self.finished or len(self.open) >= MAX_OPEN_TASKS:
            return
        self.open[task.id], self.waits_since[task.id] = task, now + max(delay, 0.0)
        if delay > 0:
            self.starts[task.id] = now + delay
        self._digest ^= _scramble(task.id)
        self.open_revision += 1
        self.revision += 1

    def finish(self, task_id: int) -> None:
        self._close(task_id)
        self.finished[task_id] = None
        if len(self.finished) > MAX_FINISHED_TASKS:
            del self.finished[next(iter(self.finished))]

    def in_place_of(self, task: Task) -> int:
        """The id of a later task that has replaced this one, or else its own."""
        return task.id

    def digest(self, peer: int) -> int:
        """Equal in two robots that know of the same open tasks."""
        return self._digest

    def lacked(self, peer: int, shown: TaskNews | None) -> TaskNews | None:
        theirs = [task.id for task in shown.open] if shown else []
        known = set(theirs)
        unknown = [task for task in self.open.values() if task.id not in known]
        finished = [task_id for task_id in theirs if task_id in self.finished]
        return TaskNews(unknown, finished, self._delays(unknown)) if unknown or finished else None

    def merge(self, now: float, news: TaskNews) -> None:
        unknown = [task for task in news.open if task.id not in self.open]
        self._take_in(now, news)
        for task in unknown:
            self.on_learnt(task)

    def restore(self, saved_at: float, saved: TaskNews) -> None:
        self._take_in(saved_at, saved)

    def save(self) -> TaskNews:
        """With the requests that a crash in this meeting would otherwise lose."""
        held = self.heard.values()
        delays = {request.task.id: request.delay for request in held if request.delay}
        delays.update(self._delays(self.open.values()))
        tasks = (*self.open.values(), *(request.task for request in held))
        return TaskNews(tasks, tuple(self.finished), delays)

    def backdate(self, saved_at: float, saved: TaskNews) -> None:
        for task_id in saved.delays.keys() & self.starts.keys():
            self.starts[task_id] = min(self.starts[task_id], saved_at + saved.delays[task_id])
            self.open_revision += 1
            self.revision += 1

    @staticmethod
    def migrate(saved: TaskNews, change: GraphChange) -> TaskNews:
        placed = [replace(task, vertex=change.locate(task.x, task.y)) for task in saved.open]
        return saved._replace(open=placed)

    @staticmethod
    def places_in(saved: TaskNews) -> Iterable[tuple[int, float, float]]:
        return [(task.vertex, task.x, task.y) for task in saved.open]

    @staticmethod
    def encode(news: TaskNews) -> bytes:
        data = [_COUNTS.pack(len(news.open), len(news.finished))]
        for task in news.open:
            place, action = (task.id, task.vertex, task.x, task.y), task.action.encode()
            heading = math.nan if task.heading is None else task.heading
            delay = news.delays.get(task.id, 0.0)
            data += [_TASK.pack(*place, heading, delay, task.priority, len(action)), action]
        return b"".join((*data, *map(_ID.pack, news.finished)))

    @staticmethod
    def decode(data: bytes, n: int) -> TaskNews:
        open_count, finished_count = _COUNTS.unpack_from(data)
        tasks, delays, at = [], {}, _COUNTS.size
        for _ in range(open_count):
            task_id, vertex, x, y, heading, delay, priority, length = _TASK.unpack_from(data, at)
            at += _TASK.size + length
            facing, action = None if math.isnan(heading) else heading, data[at - length : at]
            tasks.append(Task(task_id, vertex, x, y, facing, action.decode(), priority))
            if flaw := flaw_in(tasks[-1], delay, n):
                raise ValueError(flaw)
            if delay > 0:
                delays[task_id] = delay
        if not len(data) == at + finished_count * _ID.size <= KnownTasks.max_bytes(n):
            raise ValueError("there are too many tasks, or not as many as stated")
        return TaskNews(tasks, [task_id for (task_id,) in _ID.iter_unpack(data[at:])], delays)

    @staticmethod
    def max_bytes(n: int) -> int:
        open_bytes = 2 * MAX_OPEN_TASKS * (_TASK.size + MAX_ACTION_BYTES)
        return _COUNTS.size + open_bytes + MAX_FINISHED_TASKS * _ID.size

    def _take_in(self, then: float, news: TaskNews) -> None:
        for task_id in news.finished:
            self.finish(task_id)
        for task in news.open:
            self.add(then, task, news.delays.get(task.id, 0.0))

    def _close(self, task_id: int) -> None:
        if self.open.pop(task_id, None) is not None:
            self._digest ^= _scramble(task_id)
            self.open_revision += 1
            del self.waits_since[task_id]
            self.on_closed(task_id)
        self.starts.pop(task_id, None)
        self.revision += 1

    def _delays(self, tasks: Iterable[Task]) -> dict[int, float]:
        now, starts = self._clock.now, self.starts
        return {t.id: starts[t.id] - now for t in tasks if starts.get(t.id, now) > now}


def is_an_id(number: int) -> bool:
    return 0 <= number < 2**64


def flaw_in(task: Task, delay: float, n: int) -> str | None:
    """Why it could not be served, saved or passed on, on a graph of `n` vertices."""
    if not is_an_id(task.id):
        return "its id is out of range"
    if not (0 <= task.vertex < n and abs(task.x) < _FAR and abs(task.y) < _FAR):
        return "its place is off the map"
    if not (
        abs(task.heading or 0.0) < _FAR and abs(delay) < _FAR and abs(task.priority) <= 2**15 - 1
    ):
        return "its heading, delay or priority is out of range"
    if not task.action.isprintable() or len(task.action.encode()) > MAX_ACTION_BYTES:
        return "its action is not the name of a service"
    return None


def _scramble(task_id: int) -> int:
    """Ids may simply count up, and 1 ^ 2 ^ 3 would look like no tasks at all."""
    return int.from_bytes(hashlib.blake2b(b"%d" % task_id, digest_size=8).digest(), "little")
