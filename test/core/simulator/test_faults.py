"""The guarantees under faults, and proof that their checks can fail."""

from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_scenario

from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.agent.ownership import failure_detector, ledger, trade
from gossip_coverage_core.agent.protocol import frames, gossip
from gossip_coverage_core.features.tasks import known_tasks
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Faults, Join, Leave, Outage, RadioPartition
from gossip_coverage_core.simulator import InvariantError, simulate
from gossip_coverage_core.simulator.schedule import scenarios_in
from gossip_coverage_core.simulator.stress import random_fleet, random_scenario, run_trial


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_random_faults_then_calm(first):
    for seed in range(first, first + 50):
        scenario = random_scenario(seed)
        result = run_trial(scenario)
        assert np.flatnonzero(result.owner < 0).tolist() == result.closed, seed
        has_zones = any(each.zone_hours for each in scenarios_in(scenario))
        may_close = scenario.faults.blockages or scenario.faults.closures or has_zones
        assert may_close or not result.closed, seed


def test_a_seed_replays_a_faulty_run():
    first, again = (run_trial(random_scenario(3)) for _ in range(2))
    assert (first.duration, first.bytes_per_meeting) == (again.duration, again.bytes_per_meeting)


def recovered(scenario, **faults):
    result = simulate(replace(scenario, faults=Faults(**faults)))
    assert result.converged
    assert is_pairwise_optimal(scenario.graph, result.owner)
    return result


@pytest.mark.parametrize("seed", range(3))
def test_at_30_percent_loss_under_1_percent_of_vertex_time_is_unclaimed(seed):
    assert 0 < recovered(load_scenario("lab", seed=seed), loss=0.3).unclaimed_share < 0.01


def test_corrupt_frames_are_refused_and_counted():
    assert recovered(grid_scenario(), corrupt=0.3).dropped_frames > 0


@pytest.mark.parametrize("settled", ["roam", "station", "patrol"])
def test_neighbours_take_over_from_a_dead_robot_after_the_timeout(settled):
    scenario = grid_scenario(settled=settled)
    result = recovered(scenario, outages=(Outage("robot1", 1000.0),))
    timeout = silence_timeout(scenario)
    assert set(result.owner) == {0, 2}
    assert 1000 + timeout / 2 < result.sim_time < 1000 + 3 * timeout


@pytest.mark.parametrize("keeps_state", [True, False])
def test_a_robot_that_was_taken_for_dead_gets_a_share_again(keeps_state):
    result = recovered(grid_scenario(), outages=(Outage("robot1", 200.0, 2000.0, keeps_state),))
    assert result.takeovers > 0
    assert set(result.owner) == {0, 1, 2}


def test_two_groups_that_each_took_the_whole_floor_find_each_other():
    scenario = grid_scenario(3, 40, starts=(0, 1, 38, 39), timeout=300.0)
    result = recovered(scenario, partitions=(RadioPartition(("robot0", "robot1"), 0.0, 3000.0),))
    assert result.takeovers >= 2
    assert set(result.owner) == {0, 1, 2, 3}


def test_a_guest_inherits_from_a_fleet_that_has_died():
    deaths = tuple(Outage(f"robot{i}", 10.0) for i in range(3))
    result = recovered(grid_scenario(), outages=deaths, joins=(Join("heir", 20.0),))
    assert {result.robots[index] for index in result.owner} == {"heir"}


def test_leaving_never_leaves_floor_unclaimed():
    result = recovered(grid_scenario(), leaves=(Leave("robot0", 100.0), Leave("robot1", 100.0)))
    assert set(result.owner) == {2}
    assert (result.unclaimed_share, result.takeovers) == (0, 0)


def test_a_meetings_bytes_do_not_grow_with_the_fleet():
    def bytes_per_meeting(rows, columns):
        ids = np.arange(rows * columns * 25).reshape(rows * 5, columns * 5)
        starts = ids[1::5, 1::5].ravel().tolist()
        return simulate(grid_scenario(*ids.shape, starts, time_limit=60.0)).bytes_per_meeting

    assert bytes_per_meeting(15, 20) < 2 * bytes_per_meeting(5, 6)


def merge_whatever_came_last(self, page, merge=ledger.Ledger.write):
    newer = page.vertices[self.entries[page.vertices] > page.entries]
    self._table.put(newer, self.entries[newer] & 2**31 - 1, higher_only=False)
    merge(self, page)


def agree_on_all_but_the_rules_input(self, frame, binding_only=False, real=gossip.Gossip.agrees):
    return not binding_only or real(self, frame, binding_only=True)


class EqualToAnyChecksum(int):
    def __ne__(self, other):
        return False


class NoChecksum:
    crc32 = staticmethod(lambda data: EqualToAnyChecksum(0))


@pytest.mark.parametrize(
    ("target", "name", "sabotage", "caught"),
    [
        (ledger.Ledger, "write", merge_whatever_came_last, "went back to an older entry"),
        (frames, "zlib", NoChecksum, "no owner|no robot wrote"),
        (gossip.Gossip, "agrees", agree_on_all_but_the_rules_input, "did not converge"),
        (ledger.Ledger, "lacked", lambda *_: ledger.BLANK, "did not converge"),
        (failure_detector.FailureDetector, "presumed_dead", lambda *_: None, "did not converge"),
        (known_tasks.KnownTasks, "merge", lambda *_: None, "done twice|task undone"),
    ],
    ids=["no stamps", "no checksum", "no sync", "no news", "no takeover", "no task sync"],
)
def test_the_simulator_catches_a_broken_protocol(monkeypatch, target, name, sabotage, caught):
    def trials():
        for seed in range(100):
            run_trial(replace(random_fleet(seed), time_limit=5000.0))

    monkeypatch.setattr(target, name, sabotage)
    with pytest.raises(InvariantError, match=caught):
        trials()


def test_the_simulator_catches_an_exchange_that_raises_the_cost(monkeypatch):
    def lopsided(graph, regions, leaving):
        union = np.union1d(*regions)
        return trade.Proposal("commit", (union[:1], union[1:]))

    monkeypatch.setattr(trade, "propose", lopsided)
    with pytest.raises(InvariantError, match="raised the cost"):
        simulate(grid_scenario(starts=(0, 1)))
