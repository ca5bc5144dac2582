"""The tasks of a span. One task may begin in one log, and end in another."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, median
from typing import NamedTuple

from gossip_coverage_core.scenario.hours import Window
from gossip_coverage_core.storage.runlog.contents import TaskEvent
from gossip_coverage_core.storage.runlog.figures import OUTCOMES

from ..tasks import TaskStory, stories_by_id
from .exceptions import ExceptionList
from .logs import LogPart
from .model import ResponseTimes, TaskCounts
from .places import position_in_words

_ANSWER_WITHIN = 30.0  # s
_KEPT_WAITING = 900.0  # s


class CallersTask(NamedTuple):
    """One that a console has seen through. It knows of more than its logs do: of the wait for a
    robot to come in reach, and of an end while nothing was recording."""

    id: str
    at: tuple[float, float]
    requested: float
    accepted: float | None = None
    ended: float | None = None
    status: str = ""
    robot: str = ""
    reason: str = ""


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
    def __init__(self, exceptions: ExceptionList, callers: Mapping[str, CallersTask | str]) -> None:
        """`callers` has by the ids in the logs a console's own tasks, and the ids of others."""
        self._exceptions, self._callers = exceptions, callers
        self._last: LogPart | None = None
        self._known: dict[str, _Known] = {}
        self._open: dict[str, _Open] = {}
        self._counts: Counter[str] = Counter()
        self.by_robot: Counter[str] = Counter()
        self.responses: dict[str, list[float]] = defaultdict(list)
        """By ward."""

    def read(self, part: LogPart) -> None:
        self._last, firsts = part, {event.task: event for event in reversed(part.log.tasks)}
        for task, story in self._stories(part, math.inf):
            self._count(part, task, story, firsts[task])
        for task, story in self._stories(part, part.until):
            self._open.pop(task, None)
            if story.status not in OUTCOMES:
                since = self._known[task].requested or part.origin + story.requested
                times = Window(since, part.window.end)
                self._open[task] = _Open(story.status, times, self._words(part, task, story))

    def close(self, span: Window) -> TaskCounts:
        for task in dict.fromkeys(self._callers.values()):
            if isinstance(task, CallersTask):
                self._count_callers(task, span)
        for status, times, words in self._open.values():
            is_known, waited = times.end == span.end, times.end - times.start
            self._counts["open" if is_known else "unknown"] += 1
            self._counts["unanswered"] += is_known and status == "requested"
            if status == "requested" and waited >= _ANSWER_WITHIN:
                self._exceptions.add("unanswered", times, words, ongoing=True)
            elif waited >= _KEPT_WAITING:
                self._exceptions.add("waiting", times, words, ongoing=True)
        return TaskCounts(**self._counts)

    def _stories(self, part: LogPart, until: float) -> Iterator[tuple[str, TaskStory]]:
        stories = stories_by_id(part.log, until).items()
        return (each for each in stories if not isinstance(self._callers.get(each[0]), CallersTask))

    def _count(self, part: LogPart, task: str, story: TaskStory, first: TaskEvent) -> None:
        log = part.log
        is_carried = bool(log.continues) and first.t == 0
        # After a restart, the first that is heard of a task may be that it has ended.
        is_only_end = log.source != "simulate" and first.status in ("done", "failed", "cancelled")
        began_unseen = is_only_end and not (story.name and story.requested >= 0)
        requested = None if began_unseen and not story.name else part.origin + story.requested
        known = self._known.get(task, _Known(part.origin, requested, ""))
        self._known[task] = known._replace(status=story.status)
        is_new = known.origin == part.origin
        if is_new and not (is_carried or began_unseen):
            self._counts["requested"] += part.holds(max(story.requested, 0.0))
        is_repeat = not is_new and known.status == story.status
        if story.closed is None or is_repeat or not part.holds(story.closed):
            return
        ward, ended = part.places.ward(story.closed, story.vertex), part.time(story.closed)
        self._end(story.status, known.requested, ended, ward, self._words(part, task, story))

    def _count_callers(self, task: CallersTask, span: Window) -> None:
        ended = math.inf if task.ended is None else task.ended
        if min(task.requested, ended) >= span.end or ended < span.start:
            return
        self._counts["requested"] += min(task.requested, ended) >= span.start
        part = self._last
        ward = part.places.ward_at(part.end, task.at) if part else ""
        place = ward or position_in_words(task.at)
        words = {"name": task.id, "place": place, "by": task.robot, "detail": task.reason}
        if ended < span.end:
            self._end(task.status, task.requested, ended, ward, words)
            return
        # While robots are heard, a task may well wait its turn in the console.
        times, is_heard = Window(task.requested, span.end), part and part.window.end == span.end
        has_its_turn = is_heard and span.end - task.requested < _KEPT_WAITING
        is_answered = has_its_turn or (task.accepted or math.inf) < span.end
        if task.ended is not None:  # Its robot and its reason came later.
            words |= {"by": "", "detail": ""}
        self._open[f"of {task.id}"] = _Open(
            "accepted" if is_answered else "requested", times, words
        )

    def _end(
        self, status: str, requested: float | None, ended: float, ward: str, words: dict[str, str]
    ) -> None:
        self._counts[status] += 1
        if status in ("failed", "refused"):
            self._exceptions.add(status, Window(ended, ended), words)
        self.by_robot[words["by"]] += status == "done"
        if status == "done" and requested is not None:
            self.responses[ward].append(max(ended - requested, 0.0))
            if ended - requested >= _KEPT_WAITING:
                self._exceptions.add("waiting", Window(requested, ended), words)

    def _words(self, part: LogPart, task: str, story: TaskStory) -> dict[str, str]:
        return {
            "name": story.name or str(self._callers.get(task, f"task {task}")),
            "place": part.places.of(story.closed or part.end, story.vertex),
            "by": "" if story.robot is None else part.log.names[story.robot],
            "detail": story.reason,
        }


def response_times(seconds: Sequence[float]) -> ResponseTimes | None:
    if not seconds:
        return None
    nine_in_ten = sorted(seconds)[math.ceil(len(seconds) * 9 / 10) - 1]
    return ResponseTimes(len(seconds), fmean(seconds), median(seconds), nine_in_ten, max(seconds))
