"""Each occurrence of a task that recurs is done once, with no centre."""

from collections import Counter
from dataclasses import replace

import pytest
from dated_bench import BERLIN, DatedBench, berlin
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.tasks import (
    Task,
    TaskCancelled,
    TaskHeard,
    TaskReport,
    TasksFeature,
    occurrence_id,
    occurrence_of,
)
from gossip_coverage_core.features.tasks.known_tasks import MAX_FINISHED_TASKS
from gossip_coverage_core.features.timekeeping import DateRead
from gossip_coverage_core.scenario import Hours, RecurringTask, Tasks, Timetable
from gossip_coverage_core.simulator import simulate

DUE, DAY = berlin("2027-01-04T07:30"), 86400
POST = RecurringTask("post", 15, 9.0, 0.0, times=Timetable.read("07:30", BERLIN))
BINS = RecurringTask("bins", 15, 9.0, 0.0, every=60.0)
"""Both lie in robot 1's half of the corridor."""


def corridor(*entries, starts=(4, 15), tasks=None, **settings):
    tasks = replace(tasks or Tasks(), recurring=entries)
    return grid_scenario(1, 20, starts, time_zone=BERLIN, tasks=tasks, timeout=1e9, **settings)


def acquainted(scenario, date=DUE - 10):
    bench = DatedBench(scenario, date)
    bench.meet(0, 1)
    return bench


def work(bench, *robots):
    """Each does all the tasks that it sets out for."""
    for robot in robots or bench.agents:
        while bench.agents[robot].status.purpose == "task":
            bench.finish_drive(robot)


def dates(bench, status):
    reports = (a for _, a in bench.seen if isinstance(a, TaskReport) and a.status == status)
    return [occurrence_of(bench.scenario, report.task.id).date for report in reports]


def known(bench, robot):
    return [task.id for task in bench.agents[robot].snapshot().sections["tasks"].open]


def hand_floor_to_robot_0(bench):
    bench.tell(1, events.Command("leave"))
    bench.meet(0, 1)
    assert not bench.claims()[1]


def test_all_robots_make_the_same_task_and_its_owner_does_it():
    bench = acquainted(corridor(replace(POST, heading=1.0, priority=3)))
    bench.wait(9)
    assert not known(bench, 1)
    bench.wait(2)
    assert known(bench, 0) == known(bench, 1) == [occurrence_id("post", DUE)]
    [(task, status, _)] = bench.agents[1].status.of(TasksFeature)
    assert (task.name, task.heading, task.priority, status) == ("post", 1.0, 3, "accepted")
    work(bench)
    hand_floor_to_robot_0(bench)
    work(bench)
    assert dates(bench, "done") == [DUE]


def test_a_robot_whose_clock_is_behind_does_not_do_it_again():
    bench = acquainted(corridor(POST))
    bench.believe(0, DUE - 60)
    bench.wait(11)
    work(bench)
    hand_floor_to_robot_0(bench)
    bench.wait(100)
    work(bench)
    assert dates(bench, "done") == [DUE]


@pytest.mark.parametrize("believed", [(), (DUE - 10, DUE - 3610)])
def test_an_owner_that_is_unsure_of_the_date_makes_none_but_is_told(believed):
    bench = acquainted(corridor(POST))
    bench.believe(1, *believed)
    bench.wait(11)
    assert not known(bench, 1)
    bench.meet(0, 1)
    work(bench)
    bench.believe(1, DUE + 1)
    work(bench)
    assert dates(bench, "done") == [DUE]


def test_a_clock_that_no_other_has_confirmed_makes_none():
    bench = Bench(corridor(POST))
    for robot in (0, 1):
        bench.tell(robot, DateRead(DUE - 10))
    bench.wait(11)
    assert not known(bench, 1)
    bench.meet(0, 1)
    work(bench)
    assert dates(bench, "done") == [DUE]


def test_what_a_clock_that_was_ahead_has_done_spoils_nothing():
    bench = acquainted(corridor(POST))
    bench.believe(1, DUE + DAY)
    work(bench)
    assert dates(bench, "done") == [DUE + DAY]
    bench.meet(0, 1)
    bench.believe(1, DUE - 10)
    bench.wait(11)
    work(bench)
    assert dates(bench, "done") == [DUE + DAY, DUE]


@pytest.mark.parametrize("keeps_state", [True, False])
def test_a_robot_that_restarts_first_learns_what_was_done_in_its_place(keeps_state):
    bench = acquainted(corridor(POST))
    saved = bench.agents[1].snapshot()
    hand_floor_to_robot_0(bench)
    bench.wait(11)
    work(bench)
    bench.restart(1, saved if keeps_state else None, age=11)
    bench.believe(1, DUE + 0.5)
    assert known(bench, 1)
    work(bench)
    bench.meet(0, 1)
    work(bench)
    assert dates(bench, "done") == [DUE]
    assert not known(bench, 1)


@pytest.mark.parametrize("knows_the_outage", [True, False])
def test_after_a_power_cut_only_the_latest_is_made_up(knows_the_outage):
    bench, outage = acquainted(corridor(BINS)), 7 * DAY + 30
    for robot in (0, 1):
        bench.restart(robot, bench.agents[robot].snapshot(), age=outage * knows_the_outage)
        bench.believe(robot, DUE - 10 + outage)
        bench.tell(robot, events.ClockSet(outage))
    bench.meet(0, 1)
    work(bench)
    assert dates(bench, "accepted") == dates(bench, "done") == [DUE + 7 * DAY]


def test_none_is_made_up_outside_its_hours_or_from_before_the_first_start():
    bench = acquainted(
        corridor(POST, replace(BINS, hours=Hours.read("09:00-10:00", BERLIN))), DUE + 5
    )
    assert not known(bench, 1)
    bench.restart(1, bench.agents[1].snapshot(), age=4 * 3600)
    bench.believe(1, DUE + 5 + 4 * 3600)
    assert not known(bench, 1)


def test_unserved_ones_do_not_pile_up():
    bench = acquainted(corridor(BINS))
    bench.tell(1, events.Command("pause"))
    bench.wait(200)
    assert known(bench, 0) == known(bench, 1) == [occurrence_id("bins", DUE + 180)]
    assert dates(bench, "failed") == [DUE, DUE + 60, DUE + 120]


def test_a_trip_goes_on_for_the_next_and_none_loses_its_turn():
    other = replace(BINS, name="doors", vertex=12)
    bench = acquainted(corridor(BINS, other))
    bench.wait(11)
    bench.tell(1, TaskHeard(Task(7, 18)))
    drives = len(bench.actions(1, events.Drive))
    bench.wait(60)
    assert len(bench.actions(1, events.Drive)) == drives
    work(bench)
    done = [each.task.vertex for each in bench.actions(1, TaskReport) if each.status == "done"]
    assert done == [15, 12, 18]


def test_a_full_queue_refuses_none_and_a_cancel_drops_just_one():
    bench = acquainted(corridor(BINS, tasks=Tasks(queue_limit=1)))
    bench.tell(1, TaskHeard(Task(7, 18)))
    bench.wait(11)
    bench.tell(1, TaskCancelled(occurrence_id("bins", DUE)))
    bench.meet(0, 1)
    assert known(bench, 0) == [7]
    bench.wait(60)
    assert known(bench, 1) == [7, occurrence_id("bins", DUE + 60)]


def test_the_latest_is_remembered_however_many_tasks_follow():
    bench = acquainted(corridor(POST))
    bench.wait(11)
    work(bench)
    for task_id in range(MAX_FINISHED_TASKS + 1):
        bench.tell(1, TaskCancelled(task_id))
    bench.restart(1, bench.agents[1].snapshot(), age=60)
    bench.believe(1, DUE + 1)
    bench.meet(0, 1)
    assert known(bench, 0) == known(bench, 1) == []


@pytest.mark.parametrize("day", ["2027-03-28", "2027-10-31"])
def test_half_past_two_comes_once_when_the_clocks_change(day):
    night = replace(POST, times=Timetable.read("02:30", BERLIN))
    bench = DatedBench(corridor(night, starts=(4,)), berlin(f"{day}T00:00"))
    for _ in range(6 * 6):
        bench.now += 600
        bench.tell(0, events.Tick())
        work(bench)
    assert dates(bench, "accepted") == dates(bench, "done")
    assert len(dates(bench, "done")) == 1


@pytest.mark.parametrize("network", [False, True])
def test_the_simulator_counts_each_occurrence_once(network):
    far = replace(BINS, name="doors", vertex=0, every=300.0)
    scenario = corridor(BINS, far, starts=(0, 1, 2), starts_at=DUE - 30, duration=1220.0)
    result = simulate(replace(scenario, network=network, timeout=None))
    assert Counter(record.task.name for record in result.tasks) == {"bins": 20, "doors": 4}
    assert {record.times_done for record in result.tasks} == {1}
    assert [r.requested for r in result.tasks if r.task.name == "doors"] == [30, 330, 630, 930]
