"""The database that a real console left, in each version. Nothing here prunes its history."""

import json
import sqlite3
from contextlib import closing

import pytest
from sample_files import SAMPLES
from scripted_link import ScriptedLink

from gossip_coverage.client.tasks import TaskSpec
from gossip_coverage.console.tasks import TaskBook
from gossip_coverage.console.tasks.reach import Reach
from gossip_coverage.ros.checks.finding import Problem


@pytest.fixture
def link(tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "console.db")) as sql:
        sql.executescript((SAMPLES / "console-v1.sql").read_text(encoding="utf-8"))
    with closing(ScriptedLink(tmp_path, monkeypatch)) as link:
        link.on_task = link.on_notice = lambda _: None
        yield link


def test_its_tasks_keep_their_results_and_their_ids(link):
    book = TaskBook(link.services)
    assert [(each.id, each.status, each.robot) for each in book.newest([], None, 9)] == [
        ("WMS-4", "queued", None),
        ("WMS-3", "accepted", "ada"),
        ("WMS-2", "cancelled", "ada"),
        ("WMS-1 ü", "done", "ada"),
    ]
    assert (book.open_count, book.find("WMS-4").start) == (2, 4e9)
    assert book.find("WMS-2").cancel.by == "Ann"
    again, is_new = book.add(TaskSpec(id="WMS-1 ü", x=0.9, y=0.9, heading=1.5, priority=2), None)
    assert (again.place, again.by, is_new) == ("near the dock west", "Ann", False)
    with book._tasks.transaction() as sql:
        assert book._tasks.expired_attempts("expired") == 1
        assert Reach(sql)._reader.read == {"ada": ("dddbe543", 2)}


def test_its_orders_still_stand(link):
    assert [(each["id"], each["confirmed"], each["pending"]) for each in link.get("/actions")] == [
        ("paint", ["ada"], ["bo"]),
        ("stop", ["ada", "bo"], []),
        ("spill", ["ada", "bo"], []),
    ]
    link.show("bo")
    pause, close = link.wait(1)
    assert (pause["command"], pause["robot"]) == ("pause", "bo")
    assert close["close"] == [[4.8, 0], [7.2, 0], [7.2, 1.2], [4.8, 1.2]]


def test_its_problem_is_still_acknowledged(link):
    link.show("ada")
    link.problems = [Problem("silent", ("bo",), "no answer")]
    link.wait()
    [problem] = link.watch.problems.current
    assert (problem.id, problem.acknowledged.by) == ("d6566b7a64e14c14", "Ann")


def test_its_stream_resumes_and_its_log_is_whole(link):
    history = link.services.events
    assert history.kept() == range(5, 30)
    events = [json.loads(each.data) for each in history.after(5, 99)]
    assert len(events) == 24
    assert {each["kind"] for each in events} == {"task", "action", "problem", "robot", "fleet"}
    log = history.log(99, 99)
    assert (len(log), {line.by for line in log}) == (11, {"Ann"})
    assert log[0].text == "closed the area near the dock east"
