"""Jobs and actions that take time, actions and drives that fail, and stale state files."""

import random
from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_scenario
from run_logs import claims_at, logged_run, notices, visits

from gossip_coverage_core.agent.events import DOCK_TAKEN, Drive
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Battery, Checkpoint, Dock, Faults, Leave, Outage, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.faults import WorkFaults
from gossip_coverage_core.simulator.stress import random_scenario


def alone(faults, duration=600.0, **settings):
    return grid_scenario(starts=(0,), faults=faults, duration=duration, **settings)


def with_a_checkpoint(faults):
    gauge = Checkpoint("gauge", 25, 3.0, 1.2, every=100.0, action="look")
    return alone(faults, checkpoints=(gauge,), settled="station")


@pytest.fixture
def slowest(monkeypatch):
    """Whatever takes a random time takes its longest."""
    monkeypatch.setattr(random.Random, "uniform", lambda _, low, high: high)


@pytest.mark.usefixtures("slowest")
def test_a_patrol_waits_for_its_tour(tmp_path):
    _, log = logged_run(alone(Faults(job_time=40.0), settled="patrol"), tmp_path)
    assert log.tours[0].t == 40
    assert {vertex for *_, vertex in visits(tmp_path, until=40)} == {0}
    assert len({vertex for *_, vertex in visits(tmp_path)}) == 60


@pytest.mark.parametrize(
    ("faults", "reason"),
    [
        (Faults(failed_actions=1.0), "look: it reported a failure"),
        (Faults(unanswered_actions=1.0), "look: no answer by the deadline"),
    ],
)
def test_a_checkpoint_fails_with_its_action_until_the_faults_stop(faults, reason, tmp_path):
    _, log = logged_run(with_a_checkpoint(replace(faults, until=150.0)), tmp_path)
    first, *_, last = log.checkpoint_visits
    assert (first.status, first.reason, last.status) == ("failed", reason, "done")


@pytest.mark.usefixtures("slowest")
def test_an_action_takes_time_and_may_overrun_its_deadline(tmp_path):
    quick, slow, late = (
        logged_run(with_a_checkpoint(Faults(action_time=seconds)), tmp_path)[1].checkpoint_visits[0]
        for seconds in (0.0, 5.0, 31.0)
    )
    assert (slow.status, slow.t) == ("done", pytest.approx(quick.t + 5, abs=0.01))
    assert (late.status, late.t) == ("failed", pytest.approx(quick.t + 30, abs=0.01))


@pytest.mark.usefixtures("slowest")
def test_an_answer_dies_with_the_host_that_asked(tmp_path):
    """The restarted robot numbers its goals anew, so it would take the old answer for its own."""
    gauge = Checkpoint("gauge", 0, 0.0, 0.0, every=1.0, action="look")
    faults = Faults(action_time=20.0, outages=(Outage("robot0", 10.0, 1.0, keeps_state=False),))
    _, log = logged_run(alone(faults, duration=60.0, checkpoints=(gauge,)), tmp_path)
    assert log.checkpoint_visits[0].t >= 31


def test_a_drive_fails_anywhere_short_of_its_end():
    faults = WorkFaults(Faults(failed_drives=1.0), random.Random)
    drives = [faults.drive(0.0, Drive(1, np.arange(4), heading=1.0)) for _ in range(200)]
    assert {part.path[-1] for part, _ in drives} == {0, 1, 2}
    assert all(reason and part.heading is None for part, reason in drives)


def test_tasks_fail_where_every_drive_does():
    result = simulate(alone(Faults(failed_drives=1.0), tasks=Tasks(rate=0.02)))
    assert "failed" in {record.status for record in result.tasks}
    assert not any(record.distance for record in result.tasks if record.task.vertex == 59)


def test_a_robot_gives_up_on_a_dock_that_it_cannot_enter_and_charges_later(tmp_path):
    docks = (Dock("corner", 59, (5.4, 3.0, 0.0)),)
    scenario = alone(Faults(failed_dockings=1.0), duration=3000.0, docks=docks, settled="station")
    robot = replace(scenario.robots[0], battery=Battery(3000.0, 300.0))
    result, log = logged_run(replace(scenario, robots=(robot,)), tmp_path)
    gave_up = notices(log, "dock")[0].t
    assert result.charges == 0
    assert 59 not in {vertex for *_, vertex in visits(tmp_path, until=gave_up)}
    faults = replace(scenario.faults, until=gave_up)
    result = simulate(replace(scenario, robots=(robot,), faults=faults))
    assert (result.charges > 0, result.flat_batteries) == (True, 0)


@pytest.mark.parametrize("network", [False, True])
def test_a_robot_starts_from_a_stale_file_and_meetings_repair_it(network, tmp_path):
    def run(lost_saves):
        outage = Outage("robot0", 2000.0, 5.0, lost_saves=lost_saves)
        faults = Faults(leaves=(Leave("robot1", 500.0),), outages=(outage,))
        return logged_run(grid_scenario(starts=(0, 9), faults=faults, network=network), tmp_path)

    def first_claim(log):
        return next(claim.vertices.size for claim in log.claims if claim.t == 2005)

    assert first_claim(run(0)[1]) == 60
    result, log = run(1)
    assert len(claims_at(log, 1999)[0]) == 60 > first_claim(log)
    assert log.faults[2][1:] == ("restart", 0, "with a stale state")
    assert result.converged
    assert is_pairwise_optimal(log.graph, result.owner)


def test_stress_draws_each_of_these():
    scenarios = [random_scenario(seed) for seed in range(100)]
    shares = "failed_actions", "unanswered_actions", "failed_drives", "failed_dockings"
    for key in ("job_time", "action_time", "lost", *shares):
        assert 0 < sum(bool(getattr(each.faults, key)) for each in scenarios) < 100, key
    assert any(outage.lost_saves for each in scenarios for outage in each.faults.outages)
    assert {each.robots[0].turn_rate for each in scenarios} > {None, 0.7}


def test_a_dock_that_was_taken_and_then_hard_to_enter_is_not_blamed_on_a_stranger(
    monkeypatch, tmp_path
):
    reasons = iter([DOCK_TAKEN, "it could not enter the dock"])

    def fail_twice(self, now, order):
        if order.dock and (reason := next(reasons, None)):
            if reason != DOCK_TAKEN:  # It tries for longer than it would wait for a stranger.
                return Drive(order.goal, np.array([order.path[0], *away_and_back(order)])), reason
            return Drive(order.goal, order.path[:1]), reason
        return order, None

    def away_and_back(order):
        here = order.path.item(0)
        return [scenario.graph.neighbours(here).item(0), here] * 45

    docks = (Dock("corner", 59, (5.4, 3.0, 0.0)),)
    scenario = alone(Faults(failed_dockings=1.0), duration=3600.0, docks=docks, settled="station")
    robot = replace(scenario.robots[0], battery=Battery(3600.0, 1200.0))
    monkeypatch.setattr(WorkFaults, "drive", fail_twice)
    result, log = logged_run(replace(scenario, robots=(robot,)), tmp_path)
    assert next(reasons, None) is None
    assert (notices(log, "dock"), result.charges) == ([], 1)
