"""Every task that the console knows of. All are on the disk, and the open ones in memory too."""

import json
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any

from gossip_coverage_core.features.tasks import task_number

from ...client.place_names import place_names
from ...client.tasks import TaskSpec
from ..services import Services
from ..store import Sql
from .metrics import TaskMetrics
from .models import OPEN, ShownCancel, ShownTask, TaskStage

MAX_ENDED = 200_000
_JUST_ENDED = 100
_PRUNED_AT_ONCE = 500
_DAY = 86400.0  # s


@dataclass(frozen=True, slots=True, kw_only=True)
class KeptTask(TaskSpec):
    serial: int = 0
    """Tasks are numbered as they come."""
    number: int
    """By which robots know the present attempt."""
    first_attempt: int = 0
    """Any before it belong to an expired task with this id."""
    is_own: bool = False
    """A caller gave it to this console, which has to see it through."""
    is_sent: bool = False
    """A robot may have the present attempt. That is on the disk before it can be true."""
    start: float | None = None
    name: str = ""
    place: str = ""
    status: TaskStage = "queued"
    robot: str = ""
    reason: str = ""
    created: float
    accepted: float | None = None
    ended: float | None = None
    cancelled_by: str = ""
    cancelled_at: float = 0.0
    confirmed: Sequence[str] = ()

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def response_time(self) -> float | None:
        """None for one that the console did not see open."""
        if self.ended is None or not (self.is_own or self.accepted):
            return None
        return max(self.ended - max(self.created, self.start or 0.0), 0.0)

    def next_attempt(self) -> "KeptTask":
        number = task_number(self.id, attempt := self.attempt + 1)
        task = replace(self, attempt=attempt, number=number, is_sent=False)
        return replace(task, status="queued", robot="", reason="", ended=None)

    def shown(self) -> ShownTask:
        cancel = None
        if by := self.cancelled_by:
            cancel = ShownCancel(by=by, date=self.cancelled_at, confirmed=list(self.confirmed))
        plain = "id", "status", "place", "heading", "priority", "start", "reason"
        values = {key: getattr(self, key) for key in (*plain, "created", "accepted", "ended")}
        for key in "action", "name", "robot", "by":
            values[key] = getattr(self, key) or None
        return ShownTask(at=(self.x, self.y), cancel=cancel, **values)


_STORED = [field.name for field in fields(KeptTask) if field.name != "serial"]


class KeptTasks:
    """Use it only within `transaction`."""

    def __init__(self, services: Services) -> None:
        self._database, self._events, self._link = services.database, services.events, services.link
        self.keep_seconds = services.settings.keep_days * _DAY
        self.open: dict[int, KeptTask] = {}
        """By serial."""
        self.sent: dict[int, KeptTask] = {}
        """Those of them that are with the fleet."""
        self.just_ended: deque[tuple[float, KeptTask]] = deque(maxlen=_JUST_ENDED)
        """Each with the time on the monotonic clock."""
        self.on_unsent: Callable[[KeptTask], None] = lambda task: None
        """Gets each open task that has yet to be sent, perhaps more than once."""
        self._by_number: dict[int, KeptTask] = {}
        self._counts: Counter[str] = Counter()
        self._metrics = TaskMetrics(services.metrics, self._counts)
        self._lock = threading.Lock()
        self._changes: list[tuple[KeptTask | None, KeptTask]] = []
        with self.transaction():
            for task in self._select("closed IS NULL ORDER BY serial"):
                self._index(None, task)

    @contextmanager
    def transaction(self) -> Iterator[Sql]:
        """What does not get to the disk is undone in memory."""
        with self._lock:
            changes = self._changes = []
            try:
                with self._database.transaction() as self._sql:
                    yield self._sql
            except BaseException:
                for before, after in reversed(changes):
                    self._index(after, before)
                raise
            for before, after in changes:
                if not after.is_open and (before is None or before.status != after.status):
                    self.just_ended.append((time.monotonic(), after))
                    self._metrics.count_end(after.status, after.response_time)

    def with_id(self, task_id: str) -> KeptTask | None:
        return next(self._select("id = ?", task_id), None) or self.with_number(task_number(task_id))

    def with_number(self, number: int) -> KeptTask | None:
        return self._by_number.get(number) or next(self._select("number = ?", str(number)), None)

    def newest(self, statuses: Sequence[str], before: int | None, count: int) -> list[Any]:
        """As rows, which `task_in` can read once the others have their turn again."""
        among = f"status IN ({', '.join('?' * len(statuses))}) AND " * bool(statuses)
        query = f"SELECT serial, data FROM tasks WHERE {among}serial < ? ORDER BY 1 DESC LIMIT ?"
        return self._sql.execute(query, (*statuses, before or 2**63 - 1, count)).fetchall()

    def place_of(self, spec: TaskSpec) -> str:
        return place_names(self._link.scenario).of_point(spec.x, spec.y)

    def expired_attempts(self, task_id: str) -> int:
        query = "SELECT coalesce(max(attempts), 0) FROM expired_tasks WHERE id = ?"
        return int(self._sql.execute(query, (task_id,)).fetchone()[0])

    def save(
        self, before: KeptTask | None, task: KeptTask, by: str | None = None, text: str = ""
    ) -> KeptTask:
        """A change that callers can see is an event. With `by`, `text` goes into the log."""
        if task == before:
            return task
        data = json.dumps({key: getattr(task, key) for key in _STORED})
        closed = None if task.is_open else time.time()
        row = task.serial or None, task.id, str(task.number), task.status, closed, data
        written = self._sql.execute("REPLACE INTO tasks VALUES (?, ?, ?, ?, ?, ?)", row)
        task = replace(task, serial=written.lastrowid or 0)
        self._index(before, task)
        self._changes.append((before, task))
        if (shown := task.shown()) != (before and before.shown()):
            self._events.add(self._sql, "task", shown.model_dump(), by, text)
        return task

    def expiry(self) -> float:
        """The tasks that had ended by this time are too old, or too many."""
        query = "SELECT closed FROM tasks ORDER BY closed DESC LIMIT 1 OFFSET ?"
        [too_many] = self._sql.execute(query, (MAX_ENDED,)).fetchone() or [None]
        return max(time.time() - self.keep_seconds, too_many or 0.0)

    def expire_some(self, until: float) -> bool:
        """Whether there were any. Robots may remember their numbers, so those stay out of use."""
        sql, expired = self._sql, list(self._select("closed <= ? LIMIT ?", until, _PRUNED_AT_ONCE))
        for task in expired:
            sql.execute("DELETE FROM tasks WHERE serial = ?", (task.serial,))
            used = task.id, task.attempt + 1
            latest = sql.execute("REPLACE INTO expired_tasks VALUES (NULL, ?, ?)", used).lastrowid
            sql.execute("DELETE FROM expired_tasks WHERE serial <= ? - ?", (latest, MAX_ENDED))
        return bool(expired)

    def _select(self, where: str, *values: object) -> Iterator[KeptTask]:
        query = f"SELECT serial, data FROM tasks WHERE {where}"
        return map(task_in, self._sql.execute(query, values).fetchall())

    def _index(self, before: KeptTask | None, task: KeptTask | None) -> None:
        if before and before.is_open:
            self._counts[before.status] -= 1
            self._by_number.pop(before.number, None)
            self.sent.pop(before.serial, None)
            if not (task and task.is_open):
                del self.open[before.serial]
        if task and task.is_open:
            self._counts[task.status] += 1
            self.open[task.serial] = self._by_number[task.number] = task
            if task.is_sent:
                self.sent[task.serial] = task
            else:
                self.on_unsent(task)


def task_in(row: Any) -> KeptTask:
    serial, data = row
    values = json.loads(data)
    return KeptTask(**{**values, "serial": serial, "confirmed": tuple(values["confirmed"])})
