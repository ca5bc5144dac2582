import sqlite3
import threading
import time
from contextlib import closing

import pytest

pytest.importorskip("pydantic", reason="the console's packages are not installed")

from gossip_coverage.console.store import Database, Events, database, events
from gossip_coverage.console.store.schema import SCRIPTS
from gossip_coverage_core.support.errors import InputError

DAY = 86400.0


@pytest.fixture
def store(tmp_path):
    with closing(Database(tmp_path / "console.db")) as opened:
        yield opened, Events(opened, lambda: 1e9, keep_days=2)


def add(store, count=1, kind="task", by=None):
    opened, history = store
    with opened.transaction() as sql:
        for k in range(count):
            history.add(sql, kind, {"k": k}, by, f"did {k}")


def test_a_transaction_that_fails_leaves_nothing_and_uses_no_id(store):
    opened, history = store

    def fail():
        with opened.transaction():
            add(store, by="Ann")  # Inside another, its own transaction commits nothing.
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    assert history.after(0, 9) == history.log(99, 9) == []
    add(store)
    assert [event.id for event in history.after(0, 9)] == [1]


def test_threads_write_events_with_no_gap(store):
    threads = [threading.Thread(target=add, args=(store, 50)) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [event.id for event in store[1].after(0, 999)] == list(range(1, 201))


def test_old_events_go_and_the_log_stays_for_longer(store, monkeypatch):
    history, now = store[1], time.time()
    add(store, 3, by="Ann")
    monkeypatch.setattr(events.time, "time", lambda: now + 3 * DAY)
    add(store)
    history.prune()
    assert history.kept() == range(3, 5)
    assert len(history.log(99, 9)) == 3
    monkeypatch.setattr(events.time, "time", lambda: now + (events.LOG_DAYS + 1) * DAY)
    history.prune()
    assert history.kept() == range(4, 5)
    assert history.log(99, 9) == []


def test_a_flood_of_tasks_is_bounded_and_keeps_who_stopped_the_fleet(store, monkeypatch):
    monkeypatch.setattr(events, "MAX_EVENTS", 10)
    monkeypatch.setattr(events, "MAX_LOG_LINES", 5)
    history = store[1]
    add(store, kind="action", by="Ann")
    add(store, 40, by="WMS")
    history.prune()
    assert len(history.after(0, 99)) == 10
    assert [line.by for line in history.log(99, 99)] == ["WMS"] * 5 + ["Ann"]


def test_a_later_release_migrates_and_an_earlier_one_refuses(tmp_path, monkeypatch):
    path = tmp_path / "console.db"
    with closing(Database(path)) as opened:
        add((opened, Events(opened, time.time, 1)), by="Ann")
    with monkeypatch.context() as patch:
        patch.setattr(database, "SCRIPTS", (*SCRIPTS, "ALTER TABLE log ADD COLUMN new DEFAULT 7;"))
        with closing(Database(path)) as opened, opened.transaction() as sql:
            assert tuple(sql.execute("SELECT caller, new FROM log").fetchone()) == ("Ann", 7)
    with pytest.raises(InputError, match=f"version {len(SCRIPTS) + 1}.*update"):
        Database(path)


def test_a_file_that_is_not_ours_is_left_alone(tmp_path):
    text, foreign = tmp_path / "text.db", tmp_path / "foreign.db"
    text.write_text("notes " * 100)
    with closing(sqlite3.connect(foreign)) as sql:
        sql.execute("CREATE TABLE stock (item)")
    for path, cause in (text, "not a database"), (foreign, "another program's"):
        before = path.read_bytes()
        with pytest.raises(InputError, match=cause):
            Database(path)
        assert path.read_bytes() == before
