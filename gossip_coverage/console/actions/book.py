"""Keeps the actions, and tells robots of each until they have answered."""

import math
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Annotated

from fastapi import HTTPException
from pydantic import Field, TypeAdapter

from ..services import Services
from ..store import Sql
from .action import GivenAction, Moment
from .commands import GivenCommand
from .models import NewAction, ShownAction, ShownStop
from .orders import GivenOrder

MAX_ACTIONS = 20_000
_RECENT = 10
_REPEAT = 2.0  # s. A robot's answer comes with its next status, within a second.
_LAST_STAMP = 10**17
"""No date is later. An order that had to beat a higher stamp must not void every next one."""
_DAY = 86400.0  # s
_STORED: TypeAdapter[GivenAction] = TypeAdapter(
    Annotated[GivenCommand | GivenOrder, Field(discriminator="kind")]
)


class ActionBook:
    """For any thread."""

    def __init__(self, services: Services) -> None:
        self._services, self._link = services, services.link
        self._lock = threading.RLock()
        self._open = {each.id: each for each in self._read("WHERE is_open ORDER BY number")}
        """The earliest first, and so they are sent. One stays here until its end is stored."""
        self._stored = {each.id: each.model_dump_json() for each in self._open.values()}
        self._shown = {each.id: each.shown() for each in self._open.values()}
        self._ids = self._stored_ids()
        """So that a stop with a new id need not ask the disk."""
        self._recent = deque(self.latest(_RECENT), _RECENT)
        stamps = (min(each.stamp, _LAST_STAMP) for each in self._open.values())
        self._last_stamp = max(stamps, default=0)
        self._sent_at: dict[str, float] = {}
        self.recent: list[ShownAction] = []
        self.stop: ShownStop | None = None
        self.orders: list[GivenOrder] = []
        """Those that are still being told. To read these three takes no lock and no disk."""
        self._publish()
        self._link.on_tick(self._tick)
        services.on_upkeep(self._prune)

    def give(self, asked: NewAction, make: Callable[[Moment], GivenAction]) -> ShownAction:
        """`make` may raise InputError."""
        with self._lock:
            used = asked.id if asked.id in self._ids else None
            if used and (known := self._open.get(used) or self._find(used)):
                if known.asked != asked.model_dump_json():
                    raise HTTPException(409, f"another action has the id {asked.id}: use a new one")
                return known.shown()
            fleet = self._moment()
            action = make(fleet)
            self._last_stamp = max(self._last_stamp, min(action.stamp, _LAST_STAMP))
            for earlier in self._open.values():
                earlier.yield_to(action)
            self._open[action.id] = action
            self._ids.add(action.id)
            if action.kind == "pause":  # It does not wait for the disk.
                self._send(action, fleet, is_first=True)
            try:
                self._store()
            except sqlite3.OperationalError as error:
                cause = f"the robots are being told, but the console cannot store it ({error})"
                raise HTTPException(503, f"{cause}: check its disk") from None
            if action.kind != "pause":
                self._send(action, fleet, is_first=True)
            return action.shown()

    def get(self, action_id: str) -> ShownAction | None:
        action = self._find(action_id)
        return action.shown() if action else None

    def latest(self, count: int, before: str | None = None) -> list[ShownAction]:
        """The latest first. There are none `before` an id that is not known."""
        where = "WHERE number < (SELECT number FROM actions WHERE id = ?)" if before else ""
        values = (before, count) if before else (count,)
        return [a.shown() for a in self._read(f"{where} ORDER BY number DESC LIMIT ?", *values)]

    def _moment(self) -> Moment:
        link, actions = self._link, [each for each in self._open.values() if each.is_open]
        times = time.time(), link.date, link.time_zone
        return Moment(link.scenario, link.statuses, *times, actions, self._last_stamp)

    def _tick(self) -> None:
        with self._lock:
            if not self._open:
                return
            fleet = self._moment()
            for action in self._open.values():
                if action.is_open:
                    action.follow(fleet)
                if time.monotonic() >= self._sent_at.get(action.id, -math.inf) + _REPEAT:
                    self._send(action, fleet)
            self._store()

    def _send(self, action: GivenAction, fleet: Moment, *, is_first: bool = False) -> None:
        for request in action.requests(fleet, is_first=is_first):
            self._link.send(request)
            self._sent_at[action.id] = time.monotonic()

    def _store(self) -> None:
        """What fails is tried again at the next tick."""
        texts = ((each, each.model_dump_json()) for each in self._open.values())
        changed = [(each, text) for each, text in texts if text != self._stored.get(each.id)]
        if not changed:
            return
        with self._services.database.transaction() as sql:
            for action, text in changed:
                self._write(sql, action, text)
        for action, text in changed:
            if action.id not in self._stored:
                self._recent.appendleft(action.shown())
            self._stored[action.id], self._shown[action.id] = text, action.shown()
        self._publish()
        for action in (each for each, _ in changed if not each.is_open):
            for table in (self._open, self._stored, self._shown, self._sent_at):
                table.pop(action.id, None)

    def _write(self, sql: Sql, action: GivenAction, text: str) -> None:
        sql.execute(
            "INSERT INTO actions (id, written, is_open, data) VALUES (:id, :now, :open, :data) "
            "ON CONFLICT (id) DO UPDATE SET written = :now, is_open = :open, data = :data",
            {"id": action.id, "now": time.time(), "open": action.is_open, "data": text},
        )
        if (shown := action.shown()) != self._shown.get(action.id):
            by = None if action.id in self._stored else action.by
            self._services.events.add(sql, "action", shown.model_dump(), by, action.text)

    def _publish(self) -> None:
        self.recent = [self._shown.get(each.id, each) for each in self._recent]
        self._recent = deque(self.recent, _RECENT)
        actions = [each for each in self._open.values() if each.is_open]
        self.orders = [a.model_copy(deep=True) for a in actions if isinstance(a, GivenOrder)]
        stops = (_as_stop(a) for a in actions if isinstance(a, GivenCommand) and a.is_stop)
        self.stop = next(stops, None)

    def _find(self, action_id: str) -> GivenAction | None:
        return next(iter(self._read("WHERE id = ?", action_id)), None)

    def _read(self, clause: str, *values: object) -> list[GivenAction]:
        with self._services.database.transaction() as sql:
            rows = sql.execute(f"SELECT data FROM actions {clause}", values).fetchall()
        return [_STORED.validate_json(row["data"]) for row in rows]

    def _stored_ids(self) -> set[str]:
        with self._services.database.transaction() as sql:
            return {row["id"] for row in sql.execute("SELECT id FROM actions")}

    def _prune(self) -> None:
        before = self._stored_ids()
        with self._services.database.transaction() as sql:
            sql.execute(
                "DELETE FROM actions WHERE NOT is_open AND "
                "(written < ? OR number <= (SELECT max(number) FROM actions) - ?)",
                (time.time() - self._services.settings.keep_days * _DAY, MAX_ACTIONS),
            )
        self._ids.difference_update(before - self._stored_ids())


def _as_stop(stop: GivenCommand) -> ShownStop:
    held = [name for name, each in stop.robots.items() if each.held_in is not None]
    return ShownStop(
        action=stop.id, by=stop.by, date=stop.date, confirmed=held, pending=stop.those("pending")
    )
