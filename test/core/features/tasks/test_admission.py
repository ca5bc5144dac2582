"""Every request for a task gets an answer."""

from dataclasses import replace

import pytest
from fleets import Bench, grid_scenario
from hypothesis import example, given
from hypothesis import strategies as st

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.tasks import Task, TaskCancelled, TaskHeard, TaskReport
from gossip_coverage_core.features.tasks.known_tasks import MAX_OPEN_TASKS, KnownTasks
from gossip_coverage_core.scenario import Tasks

TRADED, KEPT = 3, 15
"""On a corridor of 20, robot 1 owns both at first. It gives the first to robot 0 when they meet."""


def corridor(**settings):
    return Bench(grid_scenario(1, 20, starts=(0, 1), **settings))


def tell_both(bench, request):
    """Robot 0 is the deputy."""
    bench.tell(0, replace(request, deputy_for=()))
    bench.tell(1, request)


def reports(bench):
    return [(robot, a.status) for robot, a in bench.seen if isinstance(a, TaskReport)]


def answered(bench):
    return {a.task.id for _, a in bench.seen if isinstance(a, TaskReport)}


def refusals(bench):
    notices = ((robot, a) for robot, a in bench.seen if isinstance(a, events.Notice))
    return [(robot, a.values["id"], a.values["reason"]) for robot, a in notices]


def test_a_place_that_cannot_be_served_is_refused_once_with_the_reason():
    bench = corridor()
    tell_both(bench, TaskHeard(Task(7, TRADED), "in a wall"))
    bench.meet(0, 1)
    assert reports(bench) == [(0, "refused")]
    assert bench.actions(0, TaskReport)[0].reason == "in a wall"


def test_a_full_queue_refuses():
    bench = corridor(tasks=Tasks(queue_limit=2))
    for task_id in range(3):
        tell_both(bench, TaskHeard(Task(task_id, KEPT)))
    assert reports(bench) == [(1, "accepted"), (1, "accepted"), (1, "refused")]


def test_a_burst_that_comes_in_a_meeting_is_answered_whole():
    bench, ids = corridor(), range(2 * MAX_OPEN_TASKS)
    bench.tell(0, events.LinkUp(1))
    bench.deliver(1)
    assert all(agent.status.peer is not None for agent in bench.agents.values())
    for task_id in ids:
        tell_both(bench, TaskHeard(Task(task_id, KEPT)))
    bench.deliver()
    assert answered(bench) == {*ids}


def test_a_burst_is_answered_where_each_robot_takes_the_other_for_the_owner():
    """Robot 0 hears it before the exchange, and robot 1 after."""
    bench, tasks = corridor(), [Task(task_id, TRADED) for task_id in range(2 * MAX_OPEN_TASKS)]
    for task in tasks:
        bench.tell(0, TaskHeard(task))
    bench.meet(0, 1)
    for task in tasks:
        bench.tell(1, TaskHeard(task))
    assert answered(bench) == {task.id for task in tasks}


def test_copies_of_refused_tasks_leave_room_for_a_robots_own_and_do_not_come_back():
    bench = corridor(tasks=Tasks(queue_limit=2))
    for task_id in range(3 * MAX_OPEN_TASKS):
        tell_both(bench, TaskHeard(Task(task_id, KEPT)))
    tell_both(bench, TaskHeard(Task(10**6, 0)))
    assert reports(bench)[-1] == (0, "accepted")
    for _ in range(6):
        bench.meet(0, 1)
    assert [status for _, status in reports(bench)].count("accepted") == 3
    for agent in bench.agents.values():
        assert {task.id for task in agent.snapshot().sections["tasks"].open} == {0, 1, 10**6}


def test_the_deputy_answers_for_an_owner_that_has_not_heard_and_passes_the_task_on():
    bench = corridor()
    bench.tell(0, TaskHeard(Task(7, KEPT), deputy_for={1}))
    assert reports(bench) == [(0, "waiting")]
    bench.meet(0, 1)
    assert reports(bench) == [(0, "waiting"), (1, "accepted")]


def test_a_deputy_with_no_room_refuses():
    bench = corridor()
    for task_id in range(6 * MAX_OPEN_TASKS):
        bench.tell(0, TaskHeard(Task(task_id, KEPT), deputy_for={1}))
    assert len(answered(bench)) == 6 * MAX_OPEN_TASKS
    assert reports(bench)[-1] == (0, "refused")


@pytest.mark.parametrize("is_done", [False, True])
def test_another_task_with_a_used_id_is_refused_and_the_first_stands(is_done):
    bench = corridor()
    tell_both(bench, TaskHeard(Task(7, KEPT)))
    if is_done:
        bench.finish_drive(1)
    before = reports(bench)
    tell_both(bench, TaskHeard(Task(7, KEPT + 1)))
    assert refusals(bench) == [(1, "7", "the id 7 has been used: a new task needs its own")]
    assert reports(bench) == before


def test_a_repeat_of_an_open_task_gets_its_status_again():
    bench = corridor()
    for _ in range(2):
        tell_both(bench, TaskHeard(Task(7, KEPT)))
    assert (reports(bench), refusals(bench)) == ([(1, "accepted")] * 2, [])


def test_a_bad_request_does_not_overrule_the_task_that_has_its_id():
    bench = corridor()
    tell_both(bench, TaskHeard(Task(7, KEPT)))
    tell_both(bench, TaskHeard(Task(7, 0), "in a wall"))
    assert (reports(bench), refusals(bench)) == ([(1, "accepted")], [(0, "7", "in a wall")])


def test_the_limit_holds_for_tasks_that_the_owner_first_hears_of_from_another():
    bench = corridor(tasks=Tasks(queue_limit=2))
    for task_id in range(5):
        bench.tell(0, TaskHeard(Task(task_id, KEPT)))
    bench.meet(0, 1)
    assert sorted(reports(bench)) == [(1, "accepted")] * 2 + [(1, "refused")] * 3


def test_tasks_that_are_handed_over_are_kept_past_the_limit():
    bench = corridor(tasks=Tasks(queue_limit=2))
    for task_id, (robot, vertex) in enumerate([(0, 0), (0, 0), (1, TRADED), (1, TRADED)]):
        bench.tell(robot, TaskHeard(Task(task_id, vertex)))
    bench.meet(0, 1)
    assert reports(bench).count((0, "accepted")) == 4


def test_a_robot_that_promised_to_pass_a_task_on_answers_its_cancellation():
    bench = corridor()
    bench.tell(0, TaskHeard(Task(7, KEPT), deputy_for={1}))
    bench.tell(0, TaskCancelled(7))
    assert reports(bench) == [(0, "waiting"), (0, "cancelled")]


def test_a_cancellation_is_answered_once_whoever_has_the_task():
    bench = corridor()
    tell_both(bench, TaskHeard(Task(7, KEPT)))
    tell_both(bench, TaskCancelled(7))
    bench.tell(0, TaskHeard(Task(8, KEPT)))
    bench.tell(0, TaskCancelled(8, deputy_for={1}))
    tell_both(bench, TaskCancelled(9))
    assert reports(bench) == [(1, "accepted"), (1, "cancelled"), (0, "cancelled")]
    [(robot, task_id, reason)] = refusals(bench)
    assert (robot, task_id) == (0, "9")
    assert "knows of no open task 9" in reason


def test_a_task_that_is_cancelled_in_a_meeting_is_not_refused_as_well():
    bench = corridor(tasks=Tasks(queue_limit=1))
    tell_both(bench, TaskHeard(Task(7, KEPT)))
    bench.tell(0, events.LinkUp(1))
    bench.deliver(1)
    tell_both(bench, TaskHeard(Task(8, KEPT)))
    tell_both(bench, TaskCancelled(8))
    bench.deliver()
    assert (reports(bench), refusals(bench)) == ([(1, "accepted"), (1, "cancelled")], [])


ANY_FLOAT = st.floats() | st.floats(-5, 5)
ANY_TASK = st.builds(
    Task,
    id=st.integers(0, 3) | st.integers(),
    vertex=st.integers(-2, 22) | st.integers(),
    x=ANY_FLOAT,
    y=ANY_FLOAT,
    heading=st.none() | ANY_FLOAT,
    action=st.sampled_from(["", "ring", "é" * 100, "\ud800", "a\0"]),
    priority=st.just(0) | st.integers(),
)
ANY_REQUEST = st.builds(TaskHeard, ANY_TASK, st.none(), ANY_FLOAT) | st.builds(
    TaskCancelled, st.integers(0, 3) | st.integers()
)


@example([TaskHeard(Task(1, 20))])
@example([TaskHeard(Task(1, KEPT, x=1e300))])
@example([TaskHeard(Task(1, KEPT, priority=2**15))])
@given(st.lists(ANY_REQUEST, max_size=4))
def test_no_request_that_is_held_over_a_meeting_breaks_the_tick_or_the_state(requests):
    bench = corridor()
    bench.tell(0, events.LinkUp(1))
    bench.deliver(1)
    for request in requests:
        tell_both(bench, request)
    bench.wait(30, radio=False)
    for agent in bench.agents.values():
        assert agent.status.peer is None
        saved = agent.snapshot().sections["tasks"]
        assert KnownTasks.decode(KnownTasks.encode(saved), 20).open == list(saved.open)
    told = {int(task_id) for _, task_id, _ in refusals(bench)}
    assert answered(bench) | told >= {r.task.id for r in requests if isinstance(r, TaskHeard)}
