"""A closure disturbs only the robots whose floor it touches, and yet all hear of it.

Four robots share a hall of 3 × 24 cells, six columns each. Robot 0 is in the west.
"""

import math

import pytest
from fleets import Bench, grid_scenario
from run_logs import logged_run, notices

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosureOrder, ClosuresFeature
from gossip_coverage_core.features.rebalancing import RebalancingFeature
from gossip_coverage_core.scenario import Closure, Faults
from gossip_coverage_core.simulator import simulate


def hall(**settings):
    return grid_scenario(3, 24, starts=(26, 32, 38, 44), **{"motion": "seek", **settings})


def cell(vertex):
    x, y = 0.6 * (vertex % 24), 0.6 * (vertex // 24)
    return (x - 0.2, y - 0.2), (x + 0.2, y - 0.2), (x + 0.2, y + 0.2), (x - 0.2, y + 0.2)


FAR_EAST = cell(23)


def settled_bench(**settings):
    bench = Bench(hall(**settings))
    for _ in range(3):
        for robot in range(3):
            bench.meet(robot, robot + 1)
        for robot in range(4):
            bench.finish_drive(robot) if bench.actions(robot, events.Drive) else None
        bench.wait(25.0)
        for robot in range(4):
            bench.compute(robot) if bench.actions(robot, events.Compute) else None
    assert all(agent.status.settled for agent in bench.agents.values())
    return bench


@pytest.mark.parametrize("settled", ["station", "patrol", "roam"])
def test_a_closure_elsewhere_leaves_a_robot_settled_and_on_its_trip(settled):
    bench = settled_bench(settled=settled)
    bench.seen.clear()
    bench.tell(0, ClosureOrder(FAR_EAST, True))
    assert bench.agents[0].status.settled
    assert not bench.actions(0, events.Drive | events.Halt | events.Compute)


def test_a_closure_on_its_floor_unsettles_a_robot_and_the_neighbour_that_hears_of_it():
    bench = settled_bench(settled="patrol", network=True)
    bench.seen.clear()
    for robot in (2, 3):
        bench.tell(robot, ClosureOrder(FAR_EAST, True, stamp=1))
    assert not any(bench.agents[robot].status.settled for robot in (2, 3))
    assert bench.agents[3].status.purpose == "plan"
    assert not bench.actions(2, events.Drive | events.Halt | events.Compute)


def test_a_closure_on_the_way_ends_a_trip_over_the_floor_of_others():
    bench = Bench(hall(motion="uniform"))
    bench.tell(0, events.Moved(46))
    bench.tell(0, events.Command("resume"))
    (*_, home) = bench.actions(0, events.Drive)
    in_the_way = home.path.item(5)
    assert in_the_way not in bench.claims()[0]
    bench.tell(0, ClosureOrder(cell(in_the_way), True))
    assert in_the_way not in bench.actions(0, events.Drive)[-1].path


def test_a_closure_elsewhere_starts_no_search_for_posts():
    bench = Bench(hall(rule="rebalance", network=True, settled="station"))
    answered = set()
    for _ in range(200):
        bench.wait(1.0)
        for robot, work in list(bench.seen):
            if isinstance(work, events.Compute) and work not in answered:
                answered.add(work)
                bench.tell(robot, events.Computed(work, work.job()))
    status = bench.agents[0].status
    assert status.settled
    bench.tell(0, ClosureOrder(FAR_EAST, True))
    assert status.settled
    assert not status.of(RebalancingFeature)


def test_only_the_robot_that_loses_floor_plans_a_new_tour(tmp_path):
    faults = Faults(closures=(Closure(FAR_EAST, 200.0, 100.0, "robot0"),))
    _, log = logged_run(hall(settled="patrol", network=True, faults=faults), tmp_path)
    replanned = {notice.robot for notice in notices(log, "tour") if notice.t > 200}
    assert 3 in replanned
    assert not replanned & {0, 1}


def test_on_a_network_the_news_does_not_wait_for_heartbeats():
    bench = settled_bench(settled="station", network=True)
    bench.tell(0, ClosureOrder(FAR_EAST, True))
    bench.wait(8.0)
    assert all(agent.status.of(ClosuresFeature).closed_areas for agent in bench.agents.values())


@pytest.mark.parametrize("timeout", [None, math.inf])
def test_at_short_range_the_news_reaches_robots_that_have_no_other_reason_to_meet(timeout):
    faults = Faults(closures=(Closure(FAR_EAST, 1000.0, None, "robot0"),))
    result = simulate(hall(settled="station", timeout=timeout, faults=faults, time_limit=5000.0))
    assert (result.converged, result.closed) == (True, [23])
