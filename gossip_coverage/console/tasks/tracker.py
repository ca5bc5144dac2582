"""Follows each task that is with the fleet, until its result is known.

A robot takes a task's number only once. So a task can be sent again at no risk, and one that a
robot had no room for needs a new attempt, with a new number.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

from gossip_coverage_core.storage.runlog.figures import OUTCOMES

from ...client import tasks as fleet_tasks
from ...client.tasks import Sighting, visit_of
from .kept import KeptTask, KeptTasks
from .models import TaskStage
from .reach import Reach

# Seconds of real time.
_FIRST_REPEAT, _LAST_REPEAT = 3.0, 30.0
_TIME_TO_TURN_UP = 5.0
_TIME_TO_COME_BACK = 120.0
"""For a robot that is out of reach, and may know a result."""

_TIMES_IGNORED = 4
_IN_DOUBT = "refused", "unknown"
"""The ends that a robot's later word overrules."""


@dataclass
class _Trace:
    seen: float
    """When the task was first sent, or last known to be with a robot."""
    repeat: float
    pause: float = _FIRST_REPEAT
    ignored: int = 0
    """How often it has since been sent to robots whose silence is an answer."""
    denied: float | None = None
    """When it was then learnt to be no longer open, and from which robot."""
    denied_by: str = ""


class Tracker:
    def __init__(self, tasks: KeptTasks, reach: Reach, spare: Callable[[str, float], None]) -> None:
        self._tasks, self._reach, self._spare = tasks, reach, spare
        self._traces: dict[tuple[int, bool], _Trace] = {}
        self._now, self._date, self._speedup = 0.0, 0.0, 1.0
        self.requests: list[dict[str, Any]] = []
        """To be sent once this round's changes are on the disk."""

    def begin(self, now: float, date: float, speedup: float) -> None:
        self._now, self._date, self._speedup, self.requests = now, date, speedup, []

    def send(self, task: KeptTask) -> None:
        trace, is_cancel = self._trace(task), task.status == "cancelling"
        trace.repeat, trace.pause = self._now + trace.pause, min(2 * trace.pause, _LAST_REPEAT)
        request = {"cancel": task.number} if is_cancel else task.request(self._reach.statuses)
        self.requests.append(request)
        trace.ignored += self._reach.silence_is_an_answer
        if trace.ignored == _TIMES_IGNORED and trace.denied is None:
            trace.denied = self._now

    def see(self, seen: Sighting) -> None:
        before = self._tasks.with_number(seen.number) or self._tasks.with_id(seen.id)
        if before is None:
            self._list(seen)
        elif seen.is_whole or before.is_sent:
            self._tasks.save(before, self._after(before, seen))

    def hear_refusal(self, robot: str, number: int, reason: str) -> None:
        task = self._tasks.with_number(number)
        if task is None or not task.is_open:
            return
        is_cancel = fleet_tasks.says_nothing_to_cancel(reason)
        if is_cancel and not task.is_sent:
            self._tasks.save(task, self._ended(task, "cancelled", robot, "by a command"))
        elif task.status == "cancelling" if is_cancel else fleet_tasks.says_id_is_used(reason):
            trace = self._trace(task)
            if trace.denied is None:
                trace.denied_by, trace.denied = robot, self._now

    def review(self) -> None:
        """Looks after the tasks that no robot in reach holds, and repeats the cancels."""
        reach, sent = self._reach, list(self._tasks.sent.values())
        self._traces = {_key(task): self._trace(task) for task in sent}
        for task in sent:
            trace = self._trace(task)
            if reach.has_grown:
                trace.repeat = min(trace.repeat, self._now + _FIRST_REPEAT)
                trace.pause, trace.ignored = _FIRST_REPEAT, 0
            if task.number in reach.holders:
                trace.seen, trace.ignored, trace.denied = self._now, 0, None
            elif self._now > trace.seen + _FIRST_REPEAT:
                task = self._tasks.save(task, self._missed(task, trace))
            if reach.statuses and self._now >= trace.repeat and self._is_owed(task, trace):
                self.send(task)

    def _is_owed(self, task: KeptTask, trace: _Trace) -> bool:
        is_lost = self._now > trace.seen + _FIRST_REPEAT and self._reach.has_read_since(trace.seen)
        return task.status == "cancelling" or (task.is_own and task.is_open and is_lost)

    def _missed(self, task: KeptTask, trace: _Trace) -> KeptTask:
        reach = self._reach
        if said := self._latest_report(task):
            return self._after_end(task, said)
        if reach.statuses and not reach.has_read_since(trace.seen):
            return task
        is_over = trace.denied is not None or not (task.is_own or task.status == "cancelling")
        patience = _TIME_TO_TURN_UP if reach.has_all else _TIME_TO_COME_BACK
        if is_over and self._now > max(trace.seen, trace.denied or 0.0, reach.since) + patience:
            if task.status == "cancelling" and reach.all_remember:
                cancelled = self._ended(task, "cancelled", task.robot, "no robot had it any more")
                return replace(cancelled, confirmed=tuple(filter(None, [trace.denied_by])))
            return self._ended(task, "unknown", task.robot, fleet_tasks.NO_RESULT)
        is_passed_on = task.status == "waiting" and task.robot in reach.statuses
        if task.is_own and task.status != "cancelling" and not is_passed_on:
            return replace(task, status="queued", robot="", reason="")
        return task

    def _latest_report(self, task: KeptTask) -> Sighting | None:
        """All that a robot of an earlier release remembers."""
        for robot, status in self._reach.statuses.items():
            said, reason = status.reports.get(str(task.number), ("", ""))
            if said in OUTCOMES and not status.results:
                values = {"id": task.number, "x": task.x, "y": task.y, "reason": reason}
                return next(fleet_tasks.reported(robot, said, values))
        return None

    def _list(self, seen: Sighting) -> None:
        """One of the fleet's other tasks."""
        expired = self._tasks.expired_attempts(seen.id)
        if seen.is_open:
            expired = min(expired, seen.attempt)
        if seen.is_whole and seen.attempt >= expired and not self._is_old(seen):
            created, place = self._date - seen.ago, self._tasks.place_of(seen)
            task = KeptTask(
                **visit_of(seen), id=seen.id, number=seen.number, created=created, place=place
            )
            task = replace(task, attempt=seen.attempt, first_attempt=expired, is_sent=True)
            task = replace(task, start=self._date + seen.delay if seen.delay else None)
            self._tasks.save(None, self._after(task, seen))

    def _after(self, task: KeptTask, seen: Sighting) -> KeptTask:
        """The task, with what a robot says of one that has its number or its id."""
        if seen.number != task.number:
            is_later = seen.attempt > task.attempt and (task.is_open or task.status in _IN_DOUBT)
            is_done = seen.status == "done" and seen.attempt >= task.first_attempt
            if not (seen.is_of(task) and (is_later or is_done)) or self._is_old(seen):
                return task
            if task.is_open and task.is_sent and not is_later:
                self.requests.append({"cancel": task.number})
            if is_later:
                task = replace(task, attempt=seen.attempt, number=seen.number)
        elif task.is_own and (not seen.is_of(task) or (self._is_old(seen) and not task.accepted)):
            return self._beside_another(task, seen)
        if seen.is_whole and not task.is_own:
            task = replace(task, **visit_of(seen), name=seen.name, by=task.by or seen.by)
        return self._after_word(task, seen) if seen.is_open else self._after_end(task, seen)

    def _beside_another(self, task: KeptTask, other: Sighting) -> KeptTask:
        """The fleet has, or has had, another task with this one's number."""
        if not task.is_open or (task.accepted and not other.is_open):
            return task
        if other.status == "refused" or self._is_old(other):
            return replace(self._anew(task), first_attempt=task.attempt + 1)
        return self._ended(task, "refused", other.robot, fleet_tasks.ID_IN_USE)

    def _after_word(self, task: KeptTask, seen: Sighting) -> KeptTask:
        """That it is open."""
        if not task.is_open and task.cancelled_by and seen.robot not in task.confirmed:
            self.requests.append({"cancel": task.number})  # It was out of reach.
        if not (task.is_open or (task.status in _IN_DOUBT and seen.is_whole)):
            return task
        holders = self._reach.holders.get(task.number, ())
        if task.robot in holders and seen.robot != task.robot:
            return task
        status: TaskStage = "waiting" if seen.status == "waiting" else "accepted"
        reason = seen.reason or task.reason * (task.status == status == "waiting")
        if task.cancelled_by:
            status, reason = "cancelling", ""
        accepted = task.accepted or self._date
        task = replace(task, status=status, robot=seen.robot, reason=reason, accepted=accepted)
        self._trace(task).seen = self._now
        return replace(task, is_sent=True, ended=None)

    def _after_end(self, task: KeptTask, seen: Sighting) -> KeptTask:
        if seen.lacked_room and task.is_own:
            if not (task.is_open or task.status == "unknown"):
                return task
            self._spare(seen.robot, self._now)
            self.requests.append({"cancel": task.number})  # The others hold copies.
            return self._anew(task)
        if seen.status == "cancelled" and task.cancelled_by and seen.robot not in task.confirmed:
            task = replace(task, confirmed=(*task.confirmed, seen.robot))
        is_truer = seen.status == "done" or task.status in _IN_DOUBT
        is_news = is_truer and seen.status != task.status and (seen.is_whole or task.accepted)
        if not (task.is_open or is_news):
            return task
        status = cast("TaskStage", seen.status)
        return self._ended(task, status, seen.robot, seen.reason, seen.ago)

    def _anew(self, task: KeptTask) -> KeptTask:
        if task.cancelled_by:
            return self._ended(task, "cancelled", "", "")
        return task.next_attempt()

    def _ended(
        self, task: KeptTask, status: TaskStage, robot: str, reason: str, ago: float = 0.0
    ) -> KeptTask:
        return replace(task, status=status, robot=robot, reason=reason, ended=self._date - ago)

    def _is_old(self, seen: Sighting) -> bool:
        """It has expired, so its id is free for another task."""
        return seen.ago > self._tasks.keep_seconds * self._speedup

    def _trace(self, task: KeptTask) -> _Trace:
        return self._traces.setdefault(_key(task), _Trace(self._now, self._now))


def _key(task: KeptTask) -> tuple[int, bool]:
    """A cancel starts afresh, as does each attempt."""
    return task.number, task.status == "cancelling"
