"""What callers can do with tasks, and the thread that sees them through."""

import heapq
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from gossip_coverage_core.features.tasks import task_number

from ...client.tasks import TaskSpec, checked, new_id, reported, visit_of
from ..services import Services
from .feeder import Feeder
from .kept import KeptTask, KeptTasks, task_in
from .models import ShownTask
from .reach import Reach
from .tracker import Tracker

MAX_OPEN = 50_000
_ROUND = 0.2  # s
_AFTER_A_FAULT = 5.0  # s
_SENT_SHOWN, _QUEUED_SHOWN = 500, 200
_ENDED_SHOWN_FOR = 60.0  # s
_MAX_UNREAD = 50_000
"""Of reports. One that is dropped is made up for by the robot's status, or by its results."""
_log = logging.getLogger(__name__)


class TaskConflict(Exception):
    """The task with this id is not one that the request could be for."""


class TooManyTasks(Exception):
    pass


class TaskBook:
    """Any thread may use it. The link's only hands over reports, so it never waits for the disk."""

    def __init__(self, services: Services) -> None:
        self._link, self._tasks = services.link, KeptTasks(services)
        self._feeder = Feeder(self._tasks)
        self._followers: tuple[Reach, Tracker] | None = None
        self._unread: deque[Callable[[Tracker], None]] = deque(maxlen=_MAX_UNREAD)
        self._current: Sequence[KeptTask] = ()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="tasks", daemon=True)
        self._link.on_task(self._on_report)
        self._link.on_notice(self._on_notice)
        services.on_upkeep(self.prune)
        services.on_close(self.close)

    @property
    def open_count(self) -> int:
        return len(self._tasks.open)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def current(self) -> list[ShownTask]:
        """The newest with the fleet, the newest that wait here, and the last to end. No lock."""
        return self._shown(self._current)

    def add(self, spec: TaskSpec, start: float | None) -> tuple[ShownTask, bool]:
        """The task, which is on the disk, and whether it is new. An empty id is made up."""
        link, tasks = self._link, self._tasks
        with tasks.transaction():
            known = tasks.with_id(spec.id) if spec.id else None
            task = self._repeat(known, spec, start) if known else self._new(spec, start)
            if not known:
                checked(task.request({}), link.scenario, link.places)
                task = replace(task, place=tasks.place_of(task))
            text = f"sent a task {task.place} ({task.id})"
            task = tasks.save(known, task, None if known else spec.by, text)
        return self._shown([task])[0], not known

    def cancel(self, task_id: str, by: str) -> ShownTask | None:
        with self._tasks.transaction():
            task = self._tasks.with_id(task_id)
            if task and task.status not in ("cancelling", "cancelled"):
                text = f"cancelled the task {task.place} ({task.id})"
                task = self._tasks.save(task, self._cancelled(task, by), by, text)
        return self._shown([task])[0] if task else None

    def find(self, task_id: str) -> ShownTask | None:
        with self._tasks.transaction():
            task = self._tasks.with_id(task_id)
        return self._shown([task])[0] if task else None

    def newest(
        self, statuses: Sequence[str], before: str | None, count: int
    ) -> list[ShownTask] | None:
        """None where `before` is the id of no task."""
        with self._tasks.transaction():
            last = self._tasks.with_id(before) if before else None
            if before and not last:
                return None
            rows = self._tasks.newest(statuses, last.serial if last else None, count)
        return self._shown([task_in(row) for row in rows])

    def prune(self) -> None:
        """In short transactions, as all of the console waits for each."""
        with self._tasks.transaction():
            until, has_more = self._tasks.expiry(), True
        while has_more:
            with self._tasks.transaction():
                has_more = self._tasks.expire_some(until)

    def work(self, now: float) -> None:
        """One round, in one transaction. Nothing is sent before that is on the disk."""
        link, tasks = self._link, self._tasks
        followers, self._followers = self._followers, None  # After a fault they start anew.
        with tasks.transaction() as sql:
            if followers is None:
                reach = Reach(sql)
                followers = reach, Tracker(tasks, reach, self._feeder.spare)
            reach, tracker = followers
            scenario, places, statuses, date = link.scenario, link.places, link.statuses, link.date
            tracker.begin(now, date, link.speedup)
            for seen in reach.update(sql, now, scenario, statuses):
                tracker.see(seen)
            for _ in range(len(self._unread)):
                self._unread.popleft()(tracker)
            tracker.review()
            for task in self._feeder.feed(now, date, scenario, places, reach):
                tracker.send(task)
            self._current = self._select_current()
        self._followers = followers
        for request in (*tracker.requests, *reach.recall(now)):
            link.send(request)

    def _run(self) -> None:
        pause = _ROUND
        while not self._closing.wait(pause):
            try:
                self.work(time.monotonic())
                pause = _ROUND
            except Exception:
                _log.exception("tasks are held up, and will be tried again")
                pause = _AFTER_A_FAULT

    def _new(self, spec: TaskSpec, start: float | None) -> KeptTask:
        if self.open_count >= MAX_OPEN:
            raise TooManyTasks(f"{MAX_OPEN:,} tasks are open: send it again once some have ended")
        task_id = spec.id
        while not task_id or self._tasks.with_id(task_id):
            task_id = new_id()
        attempt = self._tasks.expired_attempts(task_id)
        return KeptTask(
            **visit_of(spec),
            id=task_id,
            by=spec.by,
            attempt=attempt,
            first_attempt=attempt,
            number=task_number(task_id, attempt),
            is_own=True,
            start=start,
            created=self._link.date,
        )

    def _repeat(self, task: KeptTask, spec: TaskSpec, start: float | None) -> KeptTask:
        """One that reached the fleet by another way becomes the console's to see through."""
        if not task.is_like(spec) or (task.is_own and task.start != start):
            raise TaskConflict(
                f"the id {spec.id} is that of another task: a new task needs its own"
            )
        if task.is_own:
            return task
        task_id = spec.id if task.id == str(task.number) else task.id
        task = replace(task, id=task_id, is_own=True, start=start, by=task.by or spec.by)
        return task.next_attempt() if task.status == "refused" else task

    def _cancelled(self, task: KeptTask, by: str) -> KeptTask:
        if not task.is_open:
            raise TaskConflict(
                f"task {task.id} has ended as {task.status}: nothing is left to cancel"
            )
        task = replace(task, cancelled_by=by, cancelled_at=self._link.date, reason="")
        if task.is_sent:
            return replace(task, status="cancelling")
        return replace(task, status="cancelled", ended=task.cancelled_at)

    def _select_current(self) -> list[KeptTask]:
        tasks, since = self._tasks, time.monotonic() - _ENDED_SHOWN_FOR
        ended = [task for then, task in tasks.just_ended if then > since]
        unsent = (task for task in reversed(tasks.open.values()) if not task.is_sent)
        sent = (tasks.sent[serial] for serial in heapq.nlargest(_SENT_SHOWN, tasks.sent))
        chosen = *ended, *islice(unsent, _QUEUED_SHOWN), *sent
        return [task for _, task in sorted({task.serial: task for task in chosen}.items())]

    def _shown(self, tasks: Sequence[KeptTask]) -> list[ShownTask]:
        """With why each waits just now. That is no change of the task, and so no event."""
        date, in_reach = self._link.date, self._link.statuses
        shown = [task.shown() for task in tasks]
        for task in shown:
            if task.status == "queued" and task.start and task.start > date:
                task.reason = "it waits for its start"
            elif task.ended is None and not in_reach:
                task.reason = "no robot is in reach"
            elif task.ended is None and task.robot and task.robot not in in_reach:
                task.reason = f"{task.robot} is out of reach"
            elif task.status == "queued":
                task.reason = "it waits for a robot"
        return shown

    def _on_report(self, robot: str, status: str, values: Mapping[str, Any]) -> None:
        for seen in reported(robot, status, values):
            self._unread.append(partial(Tracker.see, seen=seen))

    def _on_notice(self, robot: str, kind: str, values: Mapping[str, Any]) -> None:
        if kind == "refusal" and robot:
            with suppress(KeyError, TypeError, ValueError):
                number, reason = int(values["id"]), str(values["reason"])
                self._unread.append(lambda tracker: tracker.hear_refusal(robot, number, reason))
