from dataclasses import replace

import numpy as np
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.tasks import (
    Task,
    TaskCancelled,
    TaskHeard,
    TaskReport,
    TasksFeature,
)
from gossip_coverage_core.features.tasks.known_tasks import MAX_OPEN_TASKS
from gossip_coverage_core.scenario import Tasks

TASK = Task(7, 3)
"""On a corridor of 20, robot 1 owns this place at first, and robot 0 after they meet."""


def corridor(**settings):
    return Bench(grid_scenario(1, 20, starts=(0, 1), **settings))


def announce(bench, task, to=(0, 1)):
    for robot in to:
        bench.tell(robot, TaskHeard(task))


def reports(bench):
    return [(robot, a.status) for robot, a in bench.seen if isinstance(a, TaskReport)]


def test_the_owner_accepts_drives_there_and_reports_after_the_service_time():
    bench = corridor(tasks=Tasks(service_time=5.0))
    announce(bench, TASK)
    order = bench.finish_drive(1)
    assert (order.target, order.path[-1]) == (TASK, 3)
    bench.wait(4.9)
    assert reports(bench) == [(1, "accepted")]
    bench.wait(0.2)
    assert reports(bench) == [(1, "accepted"), (1, "done")]


def test_a_task_follows_its_vertex_through_an_exchange():
    bench = corridor()
    announce(bench, TASK, to=[1])
    bench.meet(0, 1)
    assert bench.finish_drive(1).target is None
    bench.finish_drive(0)
    assert reports(bench) == [(1, "accepted"), (0, "accepted"), (0, "done")]


def test_a_finished_task_is_not_done_again_by_the_next_owner():
    bench = corridor()
    announce(bench, TASK)
    bench.finish_drive(1)
    bench.meet(0, 1)
    announce(bench, TASK)
    assert reports(bench) == [(1, "accepted"), (1, "done")]


def test_a_task_is_not_finished_in_the_middle_of_a_meeting():
    bench = corridor()
    announce(bench, TASK)
    bench.tell(0, events.LinkUp(1))
    bench.deliver(1)
    bench.finish_drive(1)
    bench.deliver()
    bench.finish_drive(0)
    assert [robot for robot, status in reports(bench) if status == "done"] == [0]


def test_an_owner_that_missed_the_request_hears_of_it_at_a_meeting():
    bench = corridor()
    announce(bench, Task(7, 19), to=[0])
    bench.meet(0, 1)
    assert reports(bench) == [(1, "accepted")]


def test_a_flood_of_tasks_is_bounded_and_does_not_stop_trading():
    bench = corridor(tasks=Tasks(queue_limit=10**6))
    for task_id in range(MAX_OPEN_TASKS + 10):
        announce(bench, Task(task_id, 15), to=[0])
    announce(bench, Task(10**6, 15), to=[1])
    bench.meet(0, 1)
    books = [agent.snapshot().sections["tasks"] for agent in bench.agents.values()]
    assert MAX_OPEN_TASKS / 2 < len(books[0].open) == len(books[1].open) <= MAX_OPEN_TASKS
    assert bench.actions(0, events.Met) == [events.Met(1, exchanged=True)]


def test_a_task_fails_with_the_navigators_reason_after_three_attempts():
    bench = corridor(timeout=np.inf)
    announce(bench, TASK)
    for _ in range(3):
        order = bench.actions(1, events.Drive)[-1]
        assert order.target == TASK
        bench.tell(1, events.DriveFailed(order.goal, "blocked"))
        bench.wait(61)
        bench.tell(1, events.Tick())
    assert bench.actions(1, TaskReport)[-1] == TaskReport(TASK, "failed", "blocked")


def test_a_task_outside_the_robots_reach_fails():
    bench = corridor()
    bench.start(replace(bench.scenario.robots[1], reach=np.arange(3, dtype=np.int32)))
    announce(bench, TASK)
    for _ in range(3):
        bench.finish_drive(1)
        bench.wait(1.0)
    assert reports(bench) == [(1, "accepted"), (1, "failed")]


def test_a_higher_priority_goes_first_and_brings_its_heading():
    bench, urgent = corridor(), Task(8, 15, heading=2.0, priority=1)
    announce(bench, TASK)
    announce(bench, urgent)
    first = bench.finish_drive(1)
    assert (first.target, first.heading) == (urgent, 2.0)
    assert bench.finish_drive(1).target == TASK


def test_a_start_time_goes_along_with_the_task():
    bench = corridor()
    bench.tell(1, TaskHeard(TASK, delay=50.0))
    bench.wait(20.0)
    bench.meet(0, 1)
    bench.wait(29.0)
    assert not any(drive.target for robot in (0, 1) for drive in bench.actions(robot, events.Drive))
    bench.wait(2.0)
    assert bench.finish_drive(0).target == TASK


def test_a_cancelled_task_does_not_come_back_through_a_stale_frame():
    bench = corridor()
    announce(bench, TASK, to=[1])
    bench.meet(0, 1)
    stale = [send for _, send in bench.seen if isinstance(send, events.Send)]
    bench.tell(1, TaskCancelled(TASK.id))
    bench.meet(0, 1)
    bench.air.extend(stale)
    bench.deliver()
    announce(bench, TASK)
    assert not any(agent.status.of(TasksFeature) for agent in bench.agents.values())
    assert reports(bench) == [(1, "accepted"), (0, "accepted")]
