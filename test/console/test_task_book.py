"""A task that was accepted is never lost, and never done twice."""

import json
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from task_bench import EAST, WEST, TaskBench

from gossip_coverage.client.tasks import TaskSpec
from gossip_coverage.console.tasks import book, kept
from gossip_coverage.console.tasks.book import TaskConflict, TooManyTasks
from gossip_coverage_core.features.tasks import task_number
from gossip_coverage_core.support.errors import InputError

DAY = 86400


@pytest.fixture
def make_site(tmp_path):
    sites = []
    yield lambda **keys: sites.append(TaskBench(tmp_path, **keys)) or sites[-1]
    for site in sites:
        site.database.close()


@pytest.fixture
def site(make_site):
    return make_site()


def events_of(site, task_id):
    tasks = (json.loads(event.data)["task"] for event in site.events.after(0, 10**6))
    return [task["status"] for task in tasks if task["id"] == task_id]


def test_a_task_goes_to_the_owner_and_each_change_is_one_event(site):
    site.add("order/17 ü", EAST, priority=2)
    site.run(5)
    site.serve(1)
    site.run(20)
    task = site.book.find("order/17 ü")
    assert (task.status, task.robot, task.by) == ("done", "robot1", "Ann")
    assert task.created < task.accepted < task.ended
    assert events_of(site, task.id) == ["queued", "accepted", "done"]
    [line] = site.events.log(99, 99)
    assert (line.by, line.text) == ("Ann", f"sent a task {task.place} (order/17 ü)")
    assert task.place == "at the right of the map"
    assert [each.id for each in site.book.current()] == [task.id]
    assert site.metrics.get_sample_value("gossip_tasks_ended_total", {"status": "done"}) == 1
    assert site.metrics.get_sample_value("gossip_tasks_open", {"status": "accepted"}) == 0
    assert [request for request in site.requests if "recall" not in request] == [
        {"task": [EAST, 0], "id": task.id, "priority": 2, "by": "Ann"}
    ]


def test_one_id_makes_one_task_at_once_and_when_done_and_after_a_restart(site):
    spec = TaskSpec(id="7", x=WEST, y=0.0, by="Ann")
    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(lambda _: site.book.add(spec, None), range(8)))
    assert sum(is_new for _, is_new in answers) == 1
    site.add("007")
    site.run()
    site.serve(0)
    site.run()
    site.start_console()
    task, is_new = site.book.add(spec, None)
    assert (task.status, is_new, site.status("007")) == ("done", False, "accepted")
    for other in {"x": EAST}, {"priority": 1}, {"start": site.date}, {"action": "ring"}:
        with pytest.raises(TaskConflict):
            site.add("7", **other)


def test_what_cannot_be_taken_is_refused_at_once_and_leaves_nothing(site, monkeypatch):
    with pytest.raises(InputError, match="off the graph"):
        site.add("far", 50.0)
    monkeypatch.setattr(book, "MAX_OPEN", 1)
    site.add("first")
    with pytest.raises(TooManyTasks):
        site.add("second")
    assert site.add("first").status == "queued"
    assert [task.id for task in site.book.newest([], None, 9)] == ["first"]


def test_a_task_waits_for_as_long_as_no_robot_is_in_reach(site):
    site.reach = set()
    site.add("a")
    site.run(300)
    site.start_console()
    assert (site.status("a"), site.book.find("a").reason) == ("queued", "no robot is in reach")
    site.reach = {0, 1}
    site.run()
    assert site.status("a") == "accepted"


@pytest.mark.parametrize("is_old", [False, True])
def test_a_task_is_sent_again_to_robots_that_have_lost_it(make_site, is_old):
    site = make_site(is_old=is_old)
    site.add("WMS-1")
    site.run()
    site.restart_with_no_state(0)
    site.restart_with_no_state(1)
    assert not site.held(0)
    site.run(10)
    site.serve(0)
    site.run()
    assert events_of(site, "WMS-1") == ["queued", "accepted", "queued", "accepted", "done"]


def test_a_task_for_an_owner_out_of_reach_is_passed_on_and_its_result_awaited(site):
    site.reach = {0}
    site.add("a", EAST)
    site.run(10)
    assert site.status("a") == "waiting"
    site.agents.meet(0, 1)
    site.serve(1)
    site.agents.meet(0, 1)
    site.run(60)
    assert site.book.find("a").ended is None
    site.run(120)
    assert site.status("a") == "unknown"
    site.reach = {0, 1}
    site.run(3)
    assert (site.status("a"), len(site.done)) == ("done", 1)


def finish_while_dead(site, count):
    for number in range(count):
        site.add(f"t{number}")
    site.run(3)
    site.kill_console()
    for _ in range(count):
        site.serve(0)
    site.run(100)
    site.start_console()
    site.run(60)
    assert len(site.done) == count
    assert not site.held(0)
    return [site.book.find(f"t{number}") for number in range(count)]


def test_results_from_while_the_console_was_dead_are_learnt_with_their_dates(make_site):
    site = make_site(queue_limit=32)
    tasks = finish_while_dead(site, 20)
    assert {(task.status, task.ended) for task in tasks} == {("done", site.date - 160)}
    assert sum("task" in request for request in site.requests) == 20


def test_a_result_that_old_robots_have_forgotten_is_unknown(make_site):
    tasks = finish_while_dead(make_site(queue_limit=32, is_old=True), 20)
    assert [task.status for task in tasks] == ["unknown"] * 4 + ["done"] * 16


@pytest.mark.parametrize(("share", "given"), [(False, 1), (True, 2)])
def test_a_robot_that_shares_is_given_a_task_to_lend_however_short_its_queue(
    make_site, share, given
):
    site = make_site(queue_limit=1, share=share)
    for number in range(4):
        site.add(str(number))
    site.run(5)
    assert len(site.held(0)) == given


def test_a_burst_waits_in_the_console_and_an_urgent_task_goes_first(site):
    for number in range(60):
        site.add(str(number))
    site.add("east", EAST)
    site.run(5)
    assert [task.id for task in site.held(0)] == list(range(6))
    assert site.status("east") == "accepted"
    site.add("100", priority=5)
    site.run()
    while site.held(0):
        site.serve(0)
        site.run(1)
    assert site.done == [100, *range(60)]
    assert "refused" not in {report.status for report in site.reports}


def test_a_round_does_not_look_at_the_backlog(site, monkeypatch):
    with site.database.transaction():
        for number in range(2000):
            site.add(str(number))
    site.run(6)
    site.serve(0)
    looks = []
    monkeypatch.setattr(
        kept.KeptTask, "__getattribute__", lambda *a: looks.append(1) or object.__getattribute__(*a)
    )
    site.run(1)
    assert len(site.held(0)) == 6
    assert len(looks) < 2000


def test_tasks_for_later_or_behind_closed_floor_leave_room_for_others(site):
    site.send({"close": [[2.7, -1], [3.3, -1], [3.3, 1], [2.7, 1]]})
    for number in range(10):
        site.add(f"later {number}", start=site.date + 50, priority=1)
        site.add(f"closed {number}", 4.2)
    site.add("now")
    site.run(5)
    assert (site.status("closed 0"), site.status("closed 9")) == ("waiting", "queued")
    assert "closed floor" in site.book.find("closed 0").reason
    assert site.book.find("later 0").reason == "it waits for its start"
    site.serve(0)
    assert site.done == [task_number("now")]
    site.run(44)
    assert site.status("later 0") == "queued"
    site.run()
    assert site.status("later 0") == "accepted"


@pytest.mark.parametrize("is_old", [False, True])
def test_a_task_that_loses_a_race_for_the_last_room_is_tried_again(make_site, is_old):
    site = make_site(queue_limit=1, is_old=is_old)
    site.add("mine")
    send = site.send
    site.send = lambda request: (send({"task": [WEST, 0], "id": 1}), send(request))
    site.run(1)
    del site.send
    assert [report.status for report in site.reports] == ["accepted", "refused"]
    site.run(1)
    site.start_console()
    site.serve(0)
    site.run(10)
    site.serve(0)
    site.run(3)
    assert events_of(site, "mine") == ["queued", "accepted", "done"]
    assert {task.id for task in site.book.newest([], None, 9)} == {"mine", "1"}


def test_a_task_that_no_robot_was_sent_is_cancelled_at_once(site):
    site.add("a")
    assert site.book.cancel("a", "Ben").status == "cancelled"
    site.run(5)
    assert not site.requests


def test_a_cancel_outlasts_the_console_and_robots_out_of_reach(site):
    site.add("a", EAST)
    site.run()
    site.reach = set()
    assert site.book.cancel("a", "Ben").status == "cancelling"
    site.run(200)
    site.start_console()
    site.reach = {0}
    site.run(3)
    assert (site.status("a"), site.book.find("a").cancel.confirmed) == ("cancelled", ["robot0"])
    assert site.held(1)
    site.reach = {0, 1}
    site.run(3)
    assert not site.held(1)
    assert site.book.cancel("a", "Ann").cancel.confirmed == ["robot0", "robot1"]


def test_a_cancel_that_comes_too_late_does_not_hide_that_the_task_was_done(site):
    site.add("a")
    site.run()
    site.reach = set()
    site.serve(0)
    site.book.cancel("a", "Ben")
    site.reach = {0, 1}
    site.run(20)
    assert events_of(site, "a")[-2:] == ["cancelling", "done"]
    with pytest.raises(TaskConflict, match="has ended"):
        site.book.cancel("a", "Ben")


def test_a_cancel_ends_a_task_that_the_robots_have_lost(site):
    site.add("a")
    site.run()
    site.restart_with_no_state(0)
    site.restart_with_no_state(1)
    site.book.cancel("a", "Ben")
    site.run(15)
    assert site.status("a") == "cancelled"
    assert not site.held(0)


def test_the_fleets_other_tasks_are_listed_and_can_be_cancelled(site):
    site.kill_console()
    site.send({"task": [WEST, 0], "id": "earlier"})
    site.serve(0)
    site.start_console()
    site.send({"task": [EAST, 0, 1.5], "id": "WMS-2", "by": "desk"})
    site.send({"task": [WEST, 0], "id": 2**63 - 1})
    site.run(3)
    listed = {task.id: (task.status, task.by) for task in site.book.newest([], None, 9)}
    assert listed == {
        "earlier": ("done", None),
        "WMS-2": ("accepted", "desk"),
        str(2**63 - 1): ("accepted", None),
    }
    assert site.add("WMS-2", EAST, heading=1.5).status == "accepted"
    site.book.cancel(str(2**63 - 1), "Ben")
    site.run()
    assert (len(site.held(0)), len(site.held(1))) == (0, 1)


def test_the_result_of_another_task_with_the_same_id_is_not_taken_for_this_ones(site):
    site.kill_console()
    site.send({"task": [WEST, 0], "id": "a", "priority": 1})
    site.serve(0)
    site.start_console()
    site.add("a")
    site.run(20)
    assert events_of(site, "a") == ["queued", "refused"]


def test_an_expired_id_is_a_new_task_though_robots_remember_it(site, monkeypatch):
    site.add("a")
    site.run()
    site.serve(0)
    site.run(3)
    for days, is_kept in (29, True), (31, False):
        later = time.time() + days * DAY
        monkeypatch.setattr(kept, "time", SimpleNamespace(time=lambda t=later: t, monotonic=float))
        site.book.prune()
        assert bool(site.book.find("a")) == is_kept
    site.add("a")
    site.run(20)
    assert site.status("a") == "accepted"
    site.serve(0)
    site.run()
    assert (site.status("a"), len(site.done)) == ("done", 2)


def test_an_old_result_that_only_robots_have_does_not_end_a_new_task(site):
    site.kill_console()
    site.send({"task": [WEST, 0], "id": "a"})
    site.serve(0)
    site.date += 31 * DAY
    site.start_console()
    site.add("a")
    site.run(10)
    assert site.status("a") == "accepted"


def test_a_round_that_cannot_be_written_sends_nothing_and_loses_nothing(site, monkeypatch):
    def fail(*_):
        raise sqlite3.OperationalError("database or disk is full")

    site.add("a")
    site.run()
    site.serve(0)
    site.add("b")
    site.requests.clear()
    with monkeypatch.context() as patch:
        patch.setattr(book.TaskBook, "_select_current", fail)
        with pytest.raises(sqlite3.OperationalError):
            site.run(1)
    assert (site.requests, site.status("a"), site.book.open_count) == ([], "accepted", 2)
    site.run(3)
    assert (site.status("a"), site.status("b")) == ("done", "accepted")


def test_old_robots_silence_ends_no_task_while_its_owner_is_out_of_reach(make_site):
    site = make_site(is_old=True)
    site.reach = {0}
    site.add("a", EAST)
    site.run(400)
    site.reach = {0, 1}
    site.run(10)
    assert "unknown" not in events_of(site, "a")
    assert site.status("a") == "accepted"


def test_a_refusal_for_lack_of_room_that_is_learnt_late_still_leads_to_a_new_attempt(make_site):
    site = make_site(queue_limit=1)
    site.send({"task": [EAST, 0], "id": 1})
    site.reach = {0}
    site.add("a", EAST)
    site.run(10)
    site.agents.meet(0, 1)
    site.serve(1)
    site.agents.meet(0, 1)
    site.run(200)
    assert site.status("a") == "unknown"
    site.reach = {0, 1}
    site.run(15)
    assert site.status("a") == "accepted"
