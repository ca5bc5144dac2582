"""Tasks, patrols and posts carry on under the agent that a new scenario gets."""

from dataclasses import replace

import numpy as np
import pytest
from dated_bench import BERLIN, DatedBench, berlin
from fleets import grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.rebalancing.record_table import RecordNews
from gossip_coverage_core.features.rebalancing.sections import Bid, Bids, Post, Posts
from gossip_coverage_core.features.tasks import Task, TaskHeard, TaskReport, TasksFeature
from gossip_coverage_core.scenario import RecurringTask, Robot, Tasks, Timetable, guest_id


def corridor(starts=(4, 15), **settings):
    return grid_scenario(1, 20, starts, **settings)


def without(scenario, robot):
    robots = list(scenario.robots)
    removed = robots.pop(robot)
    return replace(
        scenario, robots=tuple(robots), removed=(removed,), first_listed=scenario.numbering
    )


def adopt_all(bench, scenario):
    for robot in list(bench.agents):
        bench.adopt(robot, scenario)


def reports(bench, status):
    return [
        (r, a.task.id) for r, a in bench.seen if isinstance(a, TaskReport) and a.status == status
    ]


def posts(bench, robot):
    saved = bench.agents[robot].snapshot().sections["posts"].corrections
    return {post.robot: post.vertex for post in saved if post.vertex >= 0}


def test_the_tasks_of_a_robot_that_is_removed_are_done_once_by_another():
    bench = DatedBench(corridor(tasks=Tasks(queue_limit=3)))
    for task_id in range(3):
        bench.tell(1, TaskHeard(Task(task_id, 16 + task_id)))
    bench.finish_drive(1)
    adopt_all(bench, replace(without(bench.scenario, 1), tasks=Tasks(queue_limit=1)))
    bench.meet(0, 1)
    for _ in range(5):
        bench.finish_drive(0)
    assert reports(bench, "done") == [(1, 0), (0, 1), (0, 2)]


@pytest.mark.parametrize("is_removed", [False, True])
def test_requests_that_were_held_are_answered(is_removed):
    bench = DatedBench(corridor())
    bench.tell(0, events.LinkUp(1))
    bench.air.clear()
    bench.tell(0, TaskHeard(Task(1, 2)))
    bench.tell(0, TaskHeard(Task(2, 17), deputy_for={1}))
    assert not bench.actions(0, TaskReport)
    bench.adopt(0, without(bench.scenario, 0) if is_removed else replace(bench.scenario))
    assert (0, 1) in reports(bench, "accepted")
    assert reports(bench, "waiting") == [(0, 2)]


def test_patience_does_not_start_again():
    bench = DatedBench(corridor(starts=(4,), tasks=Tasks(patience=100.0)))
    bench.tell(0, ClosureOrder(((8, -1), (9, -1), (9, 1), (8, 1)), True, 1, "desk"))
    bench.tell(0, TaskHeard(Task(1, 19)))
    bench.wait(60)
    bench.adopt(0, replace(bench.scenario))
    bench.wait(41)
    assert reports(bench, "failed") == [(0, 1)]


def test_an_occurrence_moves_with_its_entry_and_a_new_entry_makes_up_nothing():
    post = RecurringTask("post", 2, 1.2, 0.0, times=Timetable.read("07:30", BERLIN))
    scenario = corridor(time_zone=BERLIN, tasks=Tasks(recurring=(post,)))
    bench = DatedBench(scenario, berlin("2027-01-04T07:30"))
    bench.meet(0, 1)
    bench.wait(5)
    moved = Tasks(recurring=(replace(post, vertex=17), replace(post, name="new")))
    adopt_all(bench, replace(scenario, tasks=moved))
    assert not bench.agents[0].status.of(TasksFeature)
    bench.finish_drive(1)
    adopt_all(bench, scenario)
    bench.meet(0, 1)
    assert [robot for robot, _ in reports(bench, "done")] == [1]
    assert not any(agent.status.of(TasksFeature) for agent in bench.agents.values())


@pytest.mark.parametrize("last_seen", [0, 19])
def test_a_patrol_goes_on_to_the_floor_that_has_waited_longest(last_seen):
    bench = DatedBench(corridor(starts=(10,), settled="patrol"))
    for vertex in [*np.linspace(19 - last_seen, last_seen, 20).round().astype(int).tolist(), 10]:
        bench.now += 1.5
        bench.tell(0, events.Moved(vertex))
    bench.adopt(0, replace(bench.scenario))
    bench.compute(0)
    step = bench.finish_drive(0).path[1] - 10
    assert step == (1 if last_seen == 0 else -1)


def test_a_rendezvous_is_kept_and_excuses_the_neighbour():
    bench = DatedBench(grid_scenario(6, 20, (4, 15), settled="patrol"))
    bench.meet(0, 1)

    def excused_until():
        return bench.agents[0]._memory.ask.excused_until(1)

    promised = excused_until()
    bench.adopt(0, replace(bench.scenario))
    assert bench.now < promised == excused_until()
    purposes = set()
    while bench.now < 0.8 * promised:
        bench.wait(1, radio=False)
        purposes.add(bench.agents[0].status.purpose)
    assert "rendezvous" in purposes
    assert "search" not in purposes


def test_posts_begin_where_the_territories_are_when_a_fleet_takes_up_rebalancing():
    bench = DatedBench(corridor(starts=(0, 1)))
    bench.meet(0, 1)
    before = bench.claims()
    adopt_all(bench, replace(bench.scenario, rule="rebalance"))
    bench.meet(0, 1)
    assert bench.claims() == before
    assert posts(bench, 0) == posts(bench, 1) == {0: before[0][4], 1: before[1][4]}


def test_there_is_no_first_gathering_after_a_change():
    def purposes(bench):
        seen = set()
        for _ in range(30):
            bench.wait(1, radio=False)
            seen.add(bench.agents[0].status.purpose)
        return seen

    scenario = corridor(starts=(0, 1), rule="rebalance")
    assert "muster" in purposes(DatedBench(scenario))
    bench = DatedBench(replace(scenario, rule="pairwise"))
    bench.meet(0, 1)
    bench.adopt(0, scenario)
    assert "muster" not in purposes(bench)


def test_a_robot_that_is_added_has_no_post_yet_and_one_that_is_removed_has_none_left():
    scenario = corridor(starts=(4, 10, 15), rule="rebalance")
    bench, fewer = DatedBench(scenario), without(scenario, 1)
    added = Robot(guest_id("new"), "new", 7)
    bench.adopt(0, replace(fewer, robots=(*fewer.robots, added)))
    assert posts(bench, 0) == {0: 4, 2: 15}


def test_posts_and_bids_follow_their_robots_to_other_ids():
    new_id = {0: 2, 1: 0, 2: 1}.__getitem__
    saved = RecordNews(0, (), (Post(1, 0, 5, 2, 7),))
    assert Posts.renumber(saved, new_id) == RecordNews(2, (), (Post(0, 0, 5, 1, 7),))
    assert Bids.renumber(RecordNews(0, (), (Bid(1, 3),)), new_id).corrections == (Bid(0, 3),)
