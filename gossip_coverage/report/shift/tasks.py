"""The tasks of a span. One task may begin in one log, and end in another."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean, median
from typing import NamedTuple

from gossip_coverage_core.scenario.hours import Window
from gossip_coverage_core.storage.runlog.contents import TaskEvent
from gossip_coverage_core.storage.runlog.figures import OUTCOMES

from ..tasks import TaskStory, stories_by_id
from .exceptions import ExceptionList
from .logs import LogPart
from .model import ResponseTimes, TaskCounts

_ANSWER_WITHIN = 30.0  # s
_KEPT_WAITING = 900.0  # s


class CallersTask(NamedTuple):
    """What a console knows of a task, and no log does."""

    id: str
    requested: float | None = None
    """It may have had to keep the task until a robot was in reach."""


class _Known(NamedTuple):
    origin: float
    """Of the log that first told of it."""
    requested: float | None
    status: str


class _Open(NamedTuple):
    status: str
    times: Window
    words: dict[str, str]


class ShiftTasks:
    def __init__(self, exceptions: ExceptionList, callers: Mapping[str, CallersTask]) -> None:
        """`callers` go by the ids in the logs."""
        self._exceptions = exceptions
        self._names = {task: each.id for task, each in callers.items()}
        self._requested = {each.id: each.requested for each in callers.values()}
        self._known: dict[str, _Known] = {}
        self._open: dict[str, _Open] = {}
        self._counts: Counter[str] = Counter()
        self.by_robot: Counter[str] = Counter()
        self.responses: dict[str, list[float]] = defaultdict(list)
        """By ward."""

    def read(self, part: LogPart) -> None:
        # A task that a console has had to send again has several ids in the log.
        names, origins = self._names, part.log.task_origins
        events = [
            event._replace(task=names.get(event.task, event.task)) for event in part.log.tasks
        ]
        origins = {names.get(task, task): origin for task, origin in reversed(origins.items())}
        log = replace(part.log, tasks=events, task_origins=origins)
        firsts = {event.task: event for event in reversed(events)}
        for task, story in stories_by_id(log).items():
            self._count(part, task, story, firsts[task])
        for task, story in stories_by_id(log, part.until).items():
            self._open.pop(task, None)
            if story.status not in OUTCOMES:
                since = self._known[task].requested or part.origin + story.requested
                times = Window(since, part.window.end)
                self._open[task] = _Open(story.status, times, self._words(part, task, story))

    def close(self, span: Window) -> TaskCounts:
        for status, times, words in self._open.values():
            is_known, waited = times.end == span.end, times.end - times.start
            self._counts["open" if is_known else "unknown"] += 1
            self._counts["unanswered"] += is_known and status == "requested"
            if status == "requested" and waited >= _ANSWER_WITHIN:
                self._exceptions.add("unanswered", times, words, ongoing=True)
            elif waited >= _KEPT_WAITING:
                self._exceptions.add("waiting", times, words, ongoing=True)
        return TaskCounts(**self._counts)

    def _count(self, part: LogPart, task: str, story: TaskStory, first: TaskEvent) -> None:
        log = part.log
        is_carried = bool(log.continues) and first.t == 0
        # After a restart, the first that is heard of a task may be that it has ended.
        is_only_end = log.source != "simulate" and first.status in ("done", "failed", "cancelled")
        began_unseen = is_only_end and not (story.name and story.requested >= 0)
        requested = None if began_unseen and not story.name else part.origin + story.requested
        if (asked := self._requested.get(task)) is not None:
            requested = min(asked, part.origin + story.requested)
        known = self._known.get(task, _Known(part.origin, requested, ""))
        self._known[task] = known._replace(status=story.status)
        is_new = known.origin == part.origin
        if is_new and not (is_carried or began_unseen):
            self._counts["requested"] += part.holds(max(story.requested, 0.0))
        is_repeat = not is_new and known.status == story.status
        if story.closed is None or is_repeat or not part.holds(story.closed):
            return
        self._counts[story.status] += 1
        words, ended = self._words(part, task, story), part.time(story.closed)
        if story.status in ("failed", "refused"):
            self._exceptions.add(story.status, Window(ended, ended), words)
        elif story.status == "done":
            self.by_robot[words["by"]] += 1
            if known.requested is not None:
                seconds = part.origin + story.closed - known.requested
                self.responses[part.places.ward(story.closed, story.vertex)].append(seconds)
                if seconds >= _KEPT_WAITING:
                    self._exceptions.add("waiting", Window(ended - seconds, ended), words)

    def _words(self, part: LogPart, task: str, story: TaskStory) -> dict[str, str]:
        return {
            "name": story.name or (f"task {task}" if task.isdigit() else task),
            "place": part.places.of(story.closed or part.end, story.vertex),
            "by": "" if story.robot is None else part.log.names[story.robot],
            "detail": story.reason,
        }


def response_times(seconds: Sequence[float]) -> ResponseTimes | None:
    if not seconds:
        return None
    nine_in_ten = sorted(seconds)[math.ceil(len(seconds) * 9 / 10) - 1]
    return ResponseTimes(len(seconds), fmean(seconds), median(seconds), nine_in_ten, max(seconds))
