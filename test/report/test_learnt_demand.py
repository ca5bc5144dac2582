"""What a fleet has learnt, in its run log and its reports."""

import json

import numpy as np
import pytest
from fleets import grid_scenario

from gossip_coverage.report.history import History
from gossip_coverage.report.research import describe_run
from gossip_coverage.report.run_result import run_result
from gossip_coverage.report.shift import shift_report
from gossip_coverage_core.scenario import Job, Tasks
from gossip_coverage_core.simulator.simulation import Simulation
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log

JOBS = tuple(Job(20.0 * k, k % 3) for k in range(1, 31))
SCENARIO = grid_scenario(3, 20, (24, 35), motion="seek", tasks=Tasks(jobs=JOBS, learn=True))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("learnt") / "run.jsonl"
    with RunLogWriter(path, SCENARIO, "simulate") as log:
        result = Simulation(SCENARIO, log).run()
    return path, result


def test_the_log_gives_the_same_cost_and_idleness_as_the_run(run):
    log, result = read_run_log(run[0]), run[1]
    assert [(each.t, len(each.places)) for each in log.demands] == [(500.0, 25)]
    assert History.of(log).totals[-1].cost == pytest.approx(result.cost)
    figures = run_result(SCENARIO, log)
    assert figures["converged"]
    assert figures["cost"] == pytest.approx(result.cost)
    assert figures["mean_idleness"] == pytest.approx(result.mean_idleness, rel=1e-3)


def test_both_reports_show_it_from_when_it_was_learnt(run):
    [shown] = describe_run(read_run_log(run[0]), plan_seconds=1.0)["demands"]
    assert np.flatnonzero(np.array(shown["steps"]) > 1).tolist() == [0, 1, 2]
    assert shift_report([run[0]]).map.demand == list(shown["steps"])
    assert shift_report([run[0]], end=400.0).map.demand is None


@pytest.mark.parametrize("multipliers", [[1.0], [0.0] * 60, ["NaN"] * 60, None])
def test_a_damaged_line_is_skipped(run, tmp_path, multipliers):
    lines = [json.loads(line) for line in run[0].read_text().splitlines()]
    next(e for e in lines if e.get("kind") == "demand")["values"]["multipliers"] = multipliers
    (tmp_path / "run.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    log = read_run_log(tmp_path / "run.jsonl")
    assert (log.demands, log.skipped) == ([], 1)
