"""A robot whose pose is wrong, on a floor of 6 × 10 cells."""

from dataclasses import replace

import numpy as np
import pytest
from fleets import Bench, grid_scenario
from run_logs import claims_at, logged_run, notices, visits

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosuresFeature, Saw
from gossip_coverage_core.features.localisation import Localised, Lost
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Closing, Faults, LostSpell, Outage, Tasks

AT, TOLD = 500.0, 520.0


def fleet(duration, *, outages=(), **settings):
    faults = Faults(lost=(LostSpell("robot0", AT, duration),), outages=outages)
    settings = {"settled": "patrol", "motion": "seek", "duration": 2000.0, **settings}
    return grid_scenario(starts=(0, 9), faults=faults, **settings)


def told(log):
    return [(notice.t, notice.values["lost"]) for notice in notices(log, "localisation")]


def places(folder, since, until):
    return [vertex for _, robot, vertex in visits(folder, since, until) if robot == 0]


def closed_edges(bench):
    observations = bench.agents[0].status.of(ClosuresFeature).observations
    return {edge for edge, observation in observations.items() if observation.is_shut}


def bar_the_way(bench, edge):
    """For longer than the robot's patience."""
    goal = bench.actions(0, events.Drive)[-1].goal
    bench.tell(0, events.DriveFailed(goal, "blocked", blocked=True))
    for _ in range(7):
        bench.tell(0, Saw([edge]))
        bench.wait(1.0)


def test_it_withdraws_only_what_it_closed_from_the_wrong_pose_and_closes_no_more():
    bench = Bench(grid_scenario(starts=(25,), closing=Closing(patience=5.0)))
    real, false, later = bench.scenario.graph.edges_at(np.array([25]))[:3]
    bar_the_way(bench, real)
    bench.wait(10.0)
    bar_the_way(bench, false)
    assert closed_edges(bench) == {real, false}
    bench.tell(0, Lost(10.0))
    assert closed_edges(bench) == {real}
    for _ in range(20):
        bench.tell(0, Saw([later], [real]))
        bench.wait(1.0)
    assert closed_edges(bench) == {real}


def test_it_stops_even_in_a_meeting_and_drives_on_if_localised_before_that_ends():
    bench = Bench(grid_scenario(starts=(0, 1)))
    bench.tell(0, events.LinkUp(1))
    assert bench.agents[0].status.peer == 1
    bench.seen.clear()
    bench.tell(0, Lost(5.0))
    assert bench.actions(0, events.Halt)
    bench.tell(0, Localised())
    bench.solver = None
    bench.wait(30.0, radio=False)
    assert bench.actions(0, events.Drive)


def test_to_be_told_again_does_not_put_off_giving_the_floor_up():
    bench = Bench(grid_scenario(starts=(0, 9)))
    for _ in range(2):
        bench.tell(0, Lost(5.0))
        bench.wait(31.0)
    assert bench.agents[0].status.mode == "leaving"


@pytest.mark.parametrize("network", [False, True])
def test_its_false_closures_go_once_it_knows(network, tmp_path):
    scenario = fleet(200.0, closing=Closing(patience=5.0), network=network)
    faults = replace(scenario.faults, lost=(LostSpell("robot0", 0.0, 200.0, 30.0),))
    result, log = logged_run(replace(scenario, faults=faults), tmp_path)
    assert log.closed[0].edges.size
    assert (log.closed[-1].t, log.closed[-1].edges.size) == (30, 0)
    assert result.converged


def test_with_the_usual_patience_it_closes_nothing(tmp_path):
    assert logged_run(fleet(200.0), tmp_path)[1].closed == []


def test_after_a_short_spell_it_goes_on_with_the_same_floor(tmp_path):
    _, log = logged_run(fleet(70.0, network=True), tmp_path)
    assert told(log) == [(TOLD, True), (AT + 70, False)]
    assert not places(tmp_path, TOLD, AT + 70)
    assert not [claim for claim in log.claims if claim.t > AT]
    assert set(places(tmp_path, AT + 71, AT + 300)) >= set(claims_at(log, AT)[0])


@pytest.mark.parametrize(("network", "within"), [(True, 15.0), (False, 1500.0)])
def test_it_gives_its_floor_up_after_a_minute_and_gets_a_share_again(network, within, tmp_path):
    result, log = logged_run(fleet(2000.0, network=network), tmp_path)
    assert claims_at(log, TOLD + 59) == claims_at(log, AT)
    assert claims_at(log, TOLD + 60 + within) == {0: [], 1: list(range(60))}
    assert not places(tmp_path, TOLD, AT + 2000)
    assert set(result.owner) == {0, 1}
    assert is_pairwise_optimal(log.graph, result.owner)


@pytest.mark.parametrize("network", [False, True])
def test_the_others_do_the_work_of_one_that_stays_lost(network, tmp_path):
    result, log = logged_run(fleet(None, network=network, tasks=Tasks(rate=0.01)), tmp_path)
    assert told(log) == [(TOLD, True)]
    assert (result.converged, set(result.owner)) == (True, {1})
    assert {record.status for record in result.tasks} == {"done"}


def test_a_host_that_restarts_while_lost_is_told_again(tmp_path):
    outages = (Outage("robot0", AT + 30, 10.0),)
    _, log = logged_run(fleet(300.0, outages=outages, network=True), tmp_path)
    assert told(log) == [(TOLD, True), (AT + 45, True), (AT + 300, False)]
    assert not places(tmp_path, AT + 45, AT + 300)
