"""What a fleet does with its territories: settling soon, patrolling and serving tasks."""

from dataclasses import replace
from statistics import fmean
from unittest.mock import Mock

import numpy as np
import pytest
from fleets import grid_graph, grid_scenario

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Faults, Outage, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.idleness import Idleness


def test_idleness_of_a_known_round():
    idleness = Idleness(grid_graph(1, 2, phi=[3, 1]))
    idleness.visit(4.0, 0)
    assert idleness.worst(8.0) == 8
    assert idleness.mean(8.0) == (3 * 2 + 1 * 4) / 4


def test_closed_floor_waits_for_nobody():
    idleness = Idleness(grid_graph(1, 2))
    idleness.close(2.0, np.array([1]))
    for t in range(2, 100, 2):
        idleness.visit(t, 0)
    idleness.visit(98, 1)  # A robot on its way out.
    assert idleness.ages(99).tolist() == [1, 0]
    idleness.close(100.0, np.array([], int))
    assert idleness.ages(101).tolist() == [3, 1]
    idleness.visit(100, 0)
    assert (idleness.worst(102), idleness.mean(102)) == (2, 1)


def test_floor_that_closes_and_opens_in_one_instant_waits_on():
    idleness = Idleness(grid_graph(1, 2))
    idleness.close(5.0, np.array([0, 1]))
    idleness.visit(5.0, 0)
    idleness.close(5.0, np.array([], int))
    assert idleness.ages(8.0).tolist() == [3, 8]


def test_seek_settles_at_least_twice_as_soon_as_boundary():
    lab = load_scenario("lab")
    boundary, seek = (
        fmean(simulate(replace(lab, motion=motion, seed=seed)).sim_time for seed in range(10))
        for motion in ("boundary", "seek")
    )
    assert seek < boundary / 2


def test_patrol_halves_the_worst_idleness_of_uniform_roaming():
    scenario = grid_scenario(10, 20, starts=(44, 55, 144, 155), motion="uniform", duration=10_000.0)
    roam, patrol = (simulate(replace(scenario, settled=mode)) for mode in ("roam", "patrol"))
    assert patrol.worst_idleness < roam.worst_idleness / 2
    assert patrol.mean_idleness < roam.mean_idleness


def test_patrol_visits_high_priority_floor_more_often():
    phi = np.ones((5, 9))
    phi[0, 0] = 16
    log = Mock()
    simulate(grid_scenario(5, 9, [22], phi.ravel(), settled="patrol", duration=10_000.0), log)
    visits = np.bincount([call.args[2] for call in log.visit.call_args_list])
    assert visits[0] > 2 * visits[44] > 0


def test_under_light_load_the_mean_drive_from_a_station_to_a_task_is_h_expected():
    phi = np.tile(np.linspace(1, 5, 24), 8)
    scenario = grid_scenario(8, 24, phi=phi, motion="seek", settled="station", comm_range=1.5)
    result = simulate(replace(scenario, tasks=Tasks(rate=0.004), duration=250_000.0))
    distances = [record.distance for record in result.tasks if record.requested > result.sim_time]
    assert len(distances) > 900
    assert fmean(distances) == pytest.approx(result.cost, rel=0.08)


def test_tasks_are_drawn_from_phi_and_each_is_done_exactly_once():
    phi = np.repeat([1.0, 4.0], 30)
    result = simulate(grid_scenario(phi=phi, tasks=Tasks(rate=0.3), duration=3000.0))
    assert {record.times_done for record in result.tasks} == {1}
    assert fmean(r.task.vertex >= 30 for r in result.tasks) == pytest.approx(0.8, abs=0.04)


def test_tasks_outlive_lost_frames_and_their_robot():
    faults = Faults(loss=0.3, outages=(Outage("robot2", 100.0),))
    scenario = grid_scenario(starts=(0, 1, 2, 3, 4), tasks=Tasks(rate=0.1), duration=300.0)
    result = simulate(replace(scenario, faults=faults))
    known = [record for record in result.tasks if record.witnesses]
    assert result.converged
    assert all(record.times_done >= 1 for record in known)
    assert max(record.response_time for record in known) > 200, "none had to wait for a takeover"


@pytest.mark.parametrize("seed", [6, 9, 26])
def test_neighbours_call_on_a_confined_robot_whose_border_is_out_of_its_reach(seed):
    result = simulate(load_scenario("lab", confine=True, seed=seed))
    assert result.converged
    assert result.takeovers == 0
