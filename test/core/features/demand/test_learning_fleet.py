"""A fleet that learns where tasks come from, on a floor of 4 by 40 cells."""

import random
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from dated_bench import BERLIN, DatedBench, berlin
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.weighting import weighting_of
from gossip_coverage_core.features.demand import DemandFeature
from gossip_coverage_core.features.tasks import Task, TaskHeard
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Hours, Job, Tasks, TimedPriority
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.simulation import Simulation
from gossip_coverage_core.storage.state_file import decode_state, encode_state

COLUMN = np.arange(160) % 40
WEST, EAST = np.flatnonzero(COLUMN < 4).tolist(), np.flatnonzero(COLUMN >= 36).tolist()
SECONDS_APART = 30.0


def hall(starts=(46, 59, 73), jobs=(), learn=True, **settings):
    settings = {"motion": "seek", "settled": "station", **settings}
    return grid_scenario(4, 40, starts, tasks=Tasks(jobs=jobs, learn=learn), **settings)


def jobs_from(*spells):
    """In each spell, four tasks in five come from its part of the floor."""
    rng = random.Random(0)
    places = [
        rng.choice(part if k % 5 else range(160)) for part, count in spells for k in range(count)
    ]
    return tuple(Job(SECONDS_APART * k, vertex) for k, vertex in enumerate(places))


def tell_of_tasks(bench, robots, places=WEST, count=25):
    for number in range(count):
        for robot in robots:
            bench.tell(robot, TaskHeard(Task(number, places[number % len(places)])))


def learnt_by(bench, robot):
    return bench.agents[robot].status.of(DemandFeature).places


def pair():
    return DatedBench(hall(starts=(49, 70)))


@pytest.mark.parametrize(("rule", "network"), [("rebalance", True), ("pairwise", False)])
def test_it_follows_a_move_and_then_keeps_still(rule, network):
    jobs = jobs_from((WEST, 40), (EAST, 180))
    learning, even = (
        simulate(hall(jobs=jobs, learn=learn, rule=rule, network=network))
        for learn in (True, False)
    )
    waits = [fmean(each.response_time for each in run.tasks[160:]) for run in (learning, even)]
    assert waits[0] < 0.7 * waits[1]
    assert learning.converged
    assert learning.sim_time < jobs[160].time
    assert learning.owner.min() >= 0
    assert [each.times_done for each in learning.tasks] == [1] * len(jobs)


def test_it_converges_by_the_priorities_times_the_demand():
    """Two parts are as busy, and the one that the user has put first gets the robots."""
    phi = np.where(COLUMN >= 36, 30.0, 1.0)
    simulation = Simulation(hall(jobs=jobs_from((WEST + EAST, 100)), phi=phi, rule="rebalance"))
    result = simulation.run()
    places = simulation.fleet.hosts[0].status.of(DemandFeature).places
    scenario = simulation.fleet.hosts[0].scenario
    assert is_pairwise_optimal(weighting_of(scenario, (), places).on(scenario.graph), result.owner)
    assert sorted(np.digitize(COLUMN[result.centroids], [4, 36])) == [0, 2, 2]


def test_a_priority_with_hours_and_the_demand_do_not_undo_each_other():
    lunch = TimedPriority(
        ((20, -9), (30, -9), (30, 9), (20, 9)), 5, Hours.read("12:00-13:00", BERLIN)
    )
    scenario = hall(starts=(49,), time_zone=BERLIN, timed_priorities=(lunch,))
    bench = DatedBench(scenario, berlin("2027-01-04T12:59"))
    floor = bench.agents[0]._memory.floor
    tell_of_tasks(bench, [0])
    during = floor.graph.phi
    bench.wait(120)
    assert during[EAST] == pytest.approx(5 * floor.graph.phi[EAST])
    assert floor.graph.phi[WEST].min() > 1 > floor.graph.phi[EAST].max()


def test_a_tour_passes_quiet_floor_as_often_as_before():
    walks = []
    for count in (0, 25):
        bench = Bench(hall(starts=(49,), settled="patrol"))
        tell_of_tasks(bench, [0], count=count)
        for _ in range(count):
            bench.finish_drive(0)
            bench.wait(1)
        bench.wait(60)
        bench.compute(0)
        assert len(learnt_by(bench, 0)) == count
        walks += [a.values["walk"] for a in bench.actions(0, events.Notice) if a.kind == "tour"]
    assert len(walks) == 2
    assert walks[0] == walks[1]
    assert len(set(walks[0])) == 160


def test_robots_that_hear_the_same_requests_agree_with_no_meeting():
    bench = pair()
    tell_of_tasks(bench, [0, 1])
    assert not bench.air
    assert learnt_by(bench, 0) == learnt_by(bench, 1) != ()


@pytest.mark.parametrize("hearer", [0, 1])
def test_a_robot_that_heard_no_request_learns_in_a_meeting_before_floor_is_traded(hearer):
    bench = pair()
    before = bench.claims()
    tell_of_tasks(bench, [hearer])
    bench.meet(0, 1)
    assert learnt_by(bench, 0) == learnt_by(bench, 1) != ()
    assert bench.claims() == before
    bench.meet(0, 1)
    assert bench.is_partition()
    assert len(bench.claims()[0]) < len(before[0]) - 10


def test_it_outlasts_a_restart_of_the_whole_fleet():
    bench = pair()
    tell_of_tasks(bench, [0, 1])
    bench.meet(0, 1)
    claims, learnt, scenario = bench.claims(), learnt_by(bench, 0), bench.scenario
    for robot in scenario.robots:
        stored = encode_state(bench.agents[robot.id].snapshot(), scenario.graph)
        bench.start(robot, saved=decode_state(stored, scenario, robot))
    bench.meet(0, 1)
    assert learnt_by(bench, 0) == learnt != ()
    assert bench.claims() == claims


def test_it_outlasts_a_change_of_scenario_unless_that_switches_it_off():
    bench = pair()
    tell_of_tasks(bench, [0])
    for learn in (True, False):
        scenario = replace(bench.scenario, tasks=Tasks(learn=learn, service_time=5.0))
        agent, _ = bench.agents[0].successor(0.0, scenario, scenario.robots[0])
        assert (agent._memory.graph.phi.max() > 1) == learn
