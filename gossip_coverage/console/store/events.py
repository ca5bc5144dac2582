"""What has happened, for programs to follow, and who did what, for people to read."""

import json
import time
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, get_args

from ..models import Date, Model
from .database import Database, Sql

EventKind = Literal["task", "action", "problem", "robot", "fleet", "site"]

MAX_EVENTS = 500_000
MAX_LOG_LINES = 200_000
"""Of each kind, so that a flood of tasks cannot push out who stopped the fleet."""
LOG_DAYS = 400
_DAY = 86400.0  # s


class StoredEvent(NamedTuple):
    id: int
    kind: str
    data: str
    """JSON, on one line."""


class LogLine(Model):
    id: str
    date: Date
    kind: EventKind
    by: str
    """The name that goes with the caller's token."""
    text: str


class Events:
    def __init__(self, database: Database, date: Callable[[], float], keep_days: float) -> None:
        self._database, self._date, self._keep_days = database, date, keep_days

    def add(
        self,
        sql: Sql,
        kind: EventKind,
        values: Mapping[str, Any],
        by: str | None = None,
        text: str = "",
    ) -> None:
        """Call it in the transaction that makes the change. With `by`, `text` goes into the log."""
        now, date = time.time(), self._date()
        data = json.dumps({"kind": kind, "date": date, "by": by, kind: values}, allow_nan=False)
        sql.execute("INSERT INTO events (written, kind, data) VALUES (?, ?, ?)", (now, kind, data))
        if by is not None:
            sql.execute(
                "INSERT INTO log (written, date, kind, caller, text) VALUES (?, ?, ?, ?, ?)",
                (now, date, kind, by, text),
            )

    def kept(self) -> range:
        """The ids after which no event has been forgotten. The last is the latest event's."""
        with self._database.transaction() as sql:
            latest = sql.execute("SELECT seq FROM sqlite_sequence WHERE name = 'events'").fetchone()
            [oldest] = sql.execute("SELECT min(id) FROM events").fetchone()
        end = latest[0] + 1 if latest else 1
        return range((oldest or end) - 1, end)

    def after(self, event_id: int, count: int) -> list[StoredEvent]:
        query = "SELECT id, kind, data FROM events WHERE id > ? ORDER BY id LIMIT ?"
        with self._database.transaction() as sql:
            return [StoredEvent(*row) for row in sql.execute(query, (event_id, count))]

    def log(self, before: int, count: int, kind: EventKind | None = None) -> list[LogLine]:
        """The latest first."""
        query = "SELECT id, date, kind, caller, text FROM log WHERE id < :before"
        query += " AND kind = :kind" * bool(kind) + " ORDER BY id DESC LIMIT :count"
        with self._database.transaction() as sql:
            rows = sql.execute(query, {"before": before, "kind": kind, "count": count}).fetchall()
        return [LogLine(id=str(i), date=d, kind=k, by=by, text=text) for i, d, k, by, text in rows]

    def prune(self) -> None:
        """Events go from the oldest on, even where the clock was set back, and leave no gaps."""
        with self._database.transaction() as sql:
            now, latest = time.time(), self.kept()[-1]
            query = "SELECT id FROM events WHERE written >= ? ORDER BY id LIMIT 1"
            fresh = sql.execute(query, (now - self._keep_days * _DAY,)).fetchone()
            first = max(fresh[0] if fresh else latest + 1, latest - MAX_EVENTS + 1)
            sql.execute("DELETE FROM events WHERE id < ?", (first,))
            days = max(self._keep_days, LOG_DAYS)
            sql.execute("DELETE FROM log WHERE written < ?", (now - days * _DAY,))
            for kind in get_args(EventKind):
                sql.execute(
                    "DELETE FROM log WHERE kind = :kind AND id <= "
                    "(SELECT id FROM log WHERE kind = :kind ORDER BY id DESC LIMIT 1 OFFSET :kept)",
                    {"kind": kind, "kept": MAX_LOG_LINES},
                )
