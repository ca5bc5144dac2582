"""Doors and closed areas, on a floor of 6 × 10 cells with a wall down its middle."""

from dataclasses import replace

import numpy as np
import pytest
from fleets import Bench, grid_scenario
from run_logs import claims_at, logged_run, notices, visits

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosureOrder, ClosuresFeature, Saw
from gossip_coverage_core.features.closures.known import MAX_CLOSURES
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Blockage, Closing, Closure, Faults, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.simulation import Simulation
from gossip_coverage_core.site.areas import area_of
from gossip_coverage_core.storage.state_file import decode_state, encode_state


def box(left, bottom, right, top):
    return (left, bottom), (right, bottom), (right, top), (left, top)


WALL = box(2.65, -1, 2.75, 4)
PART_OF_THE_WALL = box(2.65, -1, 2.75, 2.7)
EAST = box(4.5, -1, 6, 4)
ALL = box(-1, -1, 9, 9)


def fleet(starts=(0, 1, 2), *, blockages=(), closures=(), **settings):
    faults = Faults(blockages=tuple(blockages), closures=tuple(closures))
    return grid_scenario(starts=starts, faults=faults, **{"motion": "seek", **settings})


def inside(scenario, polygon):
    return area_of(scenario.graph, polygon).vertices.tolist()


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("settled", ["roam", "station", "patrol"])
def test_the_fleet_divides_the_floor_as_it_now_is(settled, network):
    scenario = fleet(blockages=[Blockage(PART_OF_THE_WALL, 300)], settled=settled, network=network)
    result = simulate(scenario)
    graph = scenario.graph.without(area_of(scenario.graph, PART_OF_THE_WALL).edges)
    assert (result.converged, result.closed) == (True, [])
    assert is_pairwise_optimal(graph, result.owner)


def test_each_side_of_a_split_fleet_covers_what_it_can_reach():
    scenario = fleet(starts=(0, 1, 9), blockages=[Blockage(WALL, 0)], timeout=300.0)
    result, west = simulate(scenario), scenario.graph.xy[:, 0] < 2.7
    assert result.converged
    assert (set(result.owner[west]), set(result.owner[~west])) == ({0, 1}, {2})


def test_floor_that_no_robot_can_reach_is_closed():
    scenario = fleet(blockages=[Blockage(WALL, 0)])
    result = simulate(scenario)
    assert result.converged
    assert result.closed == np.flatnonzero(scenario.graph.xy[:, 0] > 2.7).tolist()
    assert (result.owner == -1).sum() == len(result.closed)


def test_a_person_in_the_way_for_half_a_minute_closes_nothing(tmp_path):
    people = [Blockage(PART_OF_THE_WALL, at, 30.0) for at in range(100, 2000, 41)]
    result, log = logged_run(fleet(blockages=people, settled="patrol"), tmp_path)
    assert result.converged
    assert notices(log, "closures") == []


def test_closed_floor_opens_within_the_recheck_time_however_long_it_was_shut(tmp_path):
    scenario = fleet(blockages=[Blockage(WALL, 0, 10_000.0)], settled="station")
    result, log = logged_run(scenario, tmp_path)
    closures = notices(log, "closures")
    assert len(claims_at(log, 9_999)[0]) < 20
    assert closures[-1].values["closures"] == []
    assert 10_000 < closures[-1].t < 10_000 + Closing.recheck
    assert is_pairwise_optimal(scenario.graph, result.owner)


def test_a_task_behind_a_closure_waits_and_then_fails_with_the_reason(tmp_path):
    tasks = Tasks(rate=0.02, patience=200.0)
    scenario = fleet(closures=[Closure(EAST, 0)], tasks=tasks, duration=1500.0, network=True)
    result, log = logged_run(scenario, tmp_path)
    east = inside(scenario, EAST)
    outcomes = {(record.task.vertex in east, record.status) for record in result.tasks}
    assert outcomes == {(True, "failed"), (False, "done")}
    reasons = {(event.status, event.reason) for event in log.tasks if event.reason}
    assert ("waiting", "it is behind closed floor, and fails after 200 s") in reasons
    assert ("failed", "it was behind closed floor for 200 s") in reasons


def test_one_robot_is_told_and_all_keep_out_until_the_time_is_up(tmp_path):
    closure = Closure(EAST, 400, 1000.0, "robot0")
    scenario = fleet(closures=[closure], settled="patrol", network=True, duration=2000.0)
    result, _ = logged_run(scenario, tmp_path)
    east = set(inside(scenario, EAST))
    assert not east & {vertex for *_, vertex in visits(tmp_path, 430, 1400)}
    assert east <= {vertex for *_, vertex in visits(tmp_path, 1400)}
    assert result.converged


def test_a_robot_inside_leaves_by_the_shortest_way():
    bench = Bench(fleet(starts=(0, 29)))
    bench.tell(1, ClosureOrder(EAST, True))
    assert bench.actions(1, events.Drive)[-1].path.tolist() == [29, 28, 27]


@pytest.mark.parametrize(
    ("polygon", "cause"),
    [(ALL, "whole floor"), (box(50, 50, 51, 51), "misses"), (((0, 0), (1, 1), (2, 2)), "no area")],
)
def test_a_useless_polygon_is_refused_and_changes_nothing(polygon, cause):
    bench = Bench(fleet())
    bench.tell(0, ClosureOrder(polygon, True))
    (refusal,) = bench.actions(0, events.Notice)
    assert cause in refusal.values["reason"]
    assert not bench.agents[0].status.of(ClosuresFeature).orders


def test_closures_are_bounded_and_never_add_up_to_the_whole_floor():
    bench = Bench(fleet())
    bench.tell(0, ClosureOrder(EAST, True))
    bench.tell(0, ClosureOrder(box(-1, -1, 5, 9), True))
    for k in range(MAX_CLOSURES):
        bench.tell(0, ClosureOrder(box(4.5, -1, 6, 5 + k), True))
    reasons = [notice.values["reason"] for notice in bench.actions(0, events.Notice)]
    assert reasons == [
        "this would close the last of the floor; open some first",
        f"{MAX_CLOSURES} areas are closed already; open one first",
    ]


def found_shut(agent):
    observations = agent.status.of(ClosuresFeature).observations
    return sorted(edge for edge, observation in observations.items() if observation.is_shut)


def see_walls(bench, robot, edges):
    """For longer than a robot's patience."""
    for _ in range(40):
        bench.tell(robot, Saw(edges))
        bench.wait(3.0, radio=False)


def test_a_lost_robot_cannot_close_the_building_and_another_opens_what_it_did():
    scenario = grid_scenario(30, 30, starts=(0, 1), timeout=1e9)
    bench, edges = Bench(scenario), range(len(scenario.graph.edges))
    see_walls(bench, 0, edges)
    lost, other = bench.agents.values()
    assert len(found_shut(lost)) == len(edges) // 10
    assert "check its localisation" in lost.status.problems[0]
    bench.meet(0, 1)
    assert found_shut(other) == found_shut(lost)
    bench.tell(1, Saw([], edges))
    bench.meet(0, 1)
    assert not found_shut(lost)


def test_closures_outlast_a_restart_with_their_author_and_time():
    scenario = replace(fleet(), timeout=1e9)
    bench, robot = Bench(scenario), scenario.robots[0]
    bench.tell(0, ClosureOrder(EAST, True, by="Zoë", until=500.0))
    see_walls(bench, 0, [3])
    saved = decode_state(encode_state(bench.agents[0].snapshot()), scenario, robot)
    bench.start(robot, saved=saved, now=bench.now)
    status = bench.agents[0].status.of(ClosuresFeature)
    (order,) = status.orders
    assert status.closed_areas == [EAST]
    assert (order.by, bench.now + order.since, bench.now + order.until) == (
        "Zoë",
        pytest.approx(0, abs=3),
        pytest.approx(500, abs=3),
    )
    assert found_shut(bench.agents[0]) == [3]


def test_a_robot_that_finds_itself_shut_into_a_closed_area_claims_no_floor():
    scenario = fleet(starts=(9, 0))
    bench, area = Bench(scenario), area_of(scenario.graph, EAST)
    agent = bench.agents[0]
    bench.tell(0, ClosureOrder(EAST, True))
    assert agent.status.territory.size
    bench.tell(0, events.DriveFailed(bench.actions(0, events.Drive)[-1].goal, "shut", blocked=True))
    see_walls(bench, 0, area.edges.tolist())
    assert found_shut(agent) == area.edges.tolist()
    assert agent.status.purpose == "shut in"
    assert not agent.status.territory.size


def test_the_referee_follows_a_robot_with_no_floor_to_another_side():
    scenario = fleet(starts=(0, 9), closures=[Closure(WALL, 1000)])
    simulation = Simulation(replace(scenario, initial_owner=np.zeros(60, np.int32)))
    referee, hosts = simulation._tally.referee, simulation.fleet.hosts
    for host in hosts.values():
        simulation.fleet.boot(host, with_state=False)
        simulation.fleet.deliver(host, events.Moved(host.robot.start))
        simulation.fleet.deliver(host, ClosureOrder(WALL, True, stamp=1))
    simulation._tally.claim(0.0, 1, hosts[1].status)
    assert referee.closed.size == 0
    hosts[1].body.halt()
    hosts[1].body.vertex = 1
    simulation.fleet.deliver(hosts[1], events.Moved(1))
    assert referee.closed.size == 30
