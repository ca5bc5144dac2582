"""What the monitor makes of claims that arrive late, or never."""

from dataclasses import replace

import numpy as np
import pytest
from run_logs import corridor

from gossip_coverage.record.fleet_record import FleetRecord
from gossip_coverage.report.run_result import run_result
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core import rules
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Battery
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log

SCENARIO = load_scenario("square", robots=2)
BEST = rules.pairwise_partition(
    SCENARIO.graph, *partition.territories(SCENARIO.initial_owner).values()
).regions


@pytest.fixture
def record(tmp_path):
    with RunLogWriter(tmp_path / "run.jsonl", SCENARIO, "ros") as log:
        yield FleetRecord(SCENARIO, log, real_second=10.0)


def logged_claims(tmp_path):
    return [(claim.t, claim.robot) for claim in read_run_log(tmp_path / "run.jsonl").claims]


def test_both_halves_of_an_exchange_are_logged_at_one_time(record, tmp_path):
    for robot, territory in partition.territories(SCENARIO.initial_owner).items():
        record.claim(0.0, robot, territory)
    record.claim(5.0, 0, BEST[0])
    record.review(6.0)
    assert not record.converged
    record.claim(9.0, 1, BEST[1])
    assert record.converged
    assert logged_claims(tmp_path) == [(9.0, 0), (9.0, 1)]


def test_a_silent_robot_claims_nothing_until_it_is_heard(record, tmp_path):
    record.claim(0.0, 0, BEST[0])
    record.claim(0.0, 1, BEST[1])
    record.silence(100.0, 1)
    record.review(130.0)
    assert logged_claims(tmp_path)[-1] == (130.0, 1)
    assert record.referee.unclaimed == len(BEST[1])
    record.beacon(140.0, Beacon(1, "robot1", 0, 0.0, 0.0, 0.0))
    assert record.converged


def test_a_robot_that_never_came_does_not_hold_up_the_verdict(record):
    record.claim(50.0, 0, np.arange(SCENARIO.graph.n, dtype=np.int32))
    assert record.converged


def test_a_request_that_arrives_after_its_outcome_does_not_reopen_the_task(record):
    record.task(1.0, Task(7, 0), 1, "refused", "in a wall")
    record.task(1.1, Task(7, 0), None, "requested")
    assert not record.tasks[7].open


def status(life, **counts):
    return RobotStatus("robot0", "", "active", "roam", 1, life=life, counts=counts)


def test_the_counts_do_not_depend_on_when_the_monitor_joined(record, tmp_path):
    record.claim(50.0, 0, BEST[0])
    record.claim(50.0, 1, BEST[1])
    record.status(50.0, 1, status("b"))
    assert not record.is_up_to_date
    record.status(51.0, 0, status("a", meetings=5, exchanges=2))
    assert record.is_up_to_date
    record.meeting(51.0, 0, 1, False)  # The fifth, which its status overtook.
    record.status(52.0, 0, status("a", meetings=4, exchanges=2))
    record.status(60.0, 0, status("after a restart", meetings=1, exchanges=1))
    record.claim(61.0, 0, BEST[1])
    record.claim(61.0, 1, BEST[0])
    record.close(70.0)
    result = run_result(SCENARIO, read_run_log(tmp_path / "run.jsonl"))
    for counts in (record.counts.totals, result):
        assert (counts["meetings"], counts["exchanges"]) == (6, 3)


def test_a_fleet_that_rebalances_has_converged_only_when_no_robot_has_a_move_pending(tmp_path):
    scenario = replace(SCENARIO, rule="rebalance")
    with RunLogWriter(tmp_path / "run.jsonl", scenario, "ros") as log:
        record = FleetRecord(scenario, log, real_second=10.0)
        record.claim(0.0, 0, BEST[0])
        record.claim(0.0, 1, BEST[1])
        verdicts = [record.converged]
        for robot, pending in [(0, False), (1, True), (1, False)]:
            status = RobotStatus(f"robot{robot}", "", "active", "seek", 1, rebalancing=pending)
            record.status(1.0, robot, status)
            verdicts.append(record.converged)
    assert verdicts == [False, False, False, True]


def settle(record):
    for robot in (0, 1):
        record.claim(0.0, robot, BEST[robot])


def verdict(record, tmp_path, t, scenario=SCENARIO, **how):
    record.close(t, **how)
    return run_result(scenario, read_run_log(tmp_path / "run.jsonl"))


def test_a_fleet_that_stays_silent_is_down(record, tmp_path):
    settle(record)
    record.notice(90.0, 0, "shift", {"state": "queueing", "dock": "west", "level": 0.02})
    for robot in (0, 1):
        record.silence(100.0, robot)
    assert not record.is_over_unconverged(110.0), "the monitor may have lost the network"
    assert record.is_over_unconverged(500.0)
    result = verdict(record, tmp_path, 500.0)
    assert (result["ended"], result["succeeded"], result["cost"]) == ("fleet down", False, None)
    assert "robot0 fell silent with a battery that was all but flat; robot1 fell" in result["why"]


def test_a_fleet_that_was_never_heard_is_down(record, tmp_path):
    assert verdict(record, tmp_path, 60.0)["ended"] == "fleet down"


@pytest.mark.parametrize("ending", ["stopped", "time limit"])
def test_a_run_that_is_ended_before_it_converges_says_by_what(record, tmp_path, ending):
    for robot, territory in partition.territories(SCENARIO.initial_owner).items():
        record.claim(0.0, robot, territory)
    result = verdict(record, tmp_path, 5.0, at_time_limit=ending == "time limit")
    assert (result["ended"], result["succeeded"]) == (ending, False)


def test_a_battery_at_its_empty_level_is_flat_though_the_robot_still_talks(tmp_path):
    robots = tuple(replace(r, battery=Battery(600.0, 60.0, 0.12)) for r in SCENARIO.robots)
    scenario = replace(SCENARIO, robots=robots)
    record = FleetRecord(scenario, RunLogWriter(tmp_path / "run.jsonl", scenario, "ros"), 10.0)
    settle(record)
    for t, charge in enumerate([0.2, 0.12, 0.125, 0.12]):
        record.status(t, 0, replace(status("a"), charge=charge))
    result = verdict(record, tmp_path, 5.0, scenario)
    assert (result["converged"], result["shortfalls"]) == (True, ["1 battery ran flat"])


def test_a_flat_robot_on_a_dead_dock_does_not_charge(record, tmp_path):
    for t, state in enumerate(["charging", "queueing", "charging"]):
        record.notice(t, 0, "shift", {"state": state, "dock": "west", "level": 0.0})
    assert verdict(record, tmp_path, 5.0)["charges"] == 0


def test_what_the_nodes_complained_of_is_in_the_verdict(record, tmp_path):
    settle(record)
    for robot in (0, 1):
        record.command(1.0, robot, "pause")
    record.notice(2.0, 0, "dropped", {"request": 7, "fault": 1})
    record.notice(3.0, 0, "dropped", {"request": "many"})
    record.notice(4.0, None, "problems", {"problems": ["robot1 has another scenario"]})
    result = verdict(record, tmp_path, 100.0)
    idle = "for most of the run, no robot was at work"
    assert result["shortfalls"] == [idle, "robot1 has another scenario"]
    assert result["remarks"] == [
        "no robot was at work for 99 s of 100 s",
        "the monitor named problems for 96 s of 100 s",
        "a node lost 7 requests that came too fast",
        "nodes dropped 1 message after a fault",
    ]


def test_a_late_report_reopens_no_task_but_a_refused_one(record):
    for task, outcome in enumerate(["done", "failed", "cancelled", "refused"]):
        record.task(1.0, Task(task, 0), 0, outcome)
        record.task(2.0, Task(task, 0), 1, "accepted")
    assert [task.open for task in record.tasks.values()] == [False, False, False, True]


def test_a_first_status_tells_the_log_what_it_came_too_late_for(tmp_path):
    scenario = corridor()
    record = FleetRecord(scenario, RunLogWriter(tmp_path / "run.jsonl", scenario, "ros"), 1.0)
    record.command(1.0, 0, "pause")
    for t in (2.0, 3.0):
        record.status(t, 0, RobotStatus("robot0", activity="paused", lost=True))
        record.status(t, 1, RobotStatus("robot1", activity="charging", dock="west", charge=0.4))
    record.break_off(4.0)
    log = read_run_log(tmp_path / "run.jsonl")
    assert [(fault.t, fault.kind) for fault in log.faults] == [(1.0, "pause")]
    assert [(each.kind, each.robot) for each in log.notices] == [("localisation", 0), ("shift", 1)]
    assert (log.shifts[1], log.ending) == ([(2.0, "charging", "west", 0.4)], "cut short")
