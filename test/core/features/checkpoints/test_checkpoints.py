from dataclasses import replace
from itertools import pairwise

import pytest
from fleets import Bench, grid_scenario
from run_logs import logged_run, notices

from gossip_coverage_core.agent import events
from gossip_coverage_core.scenario import Checkpoint, Closure, Faults, Leave, Outage
from gossip_coverage_core.simulator import simulate

GAUGE = Checkpoint("gauge", 59, 5.4, 3.0, 120.0, 1.5, "take_photo")
VALVE = Checkpoint("valve", 50, 0.0, 3.0, 200.0)


def fleet(*checkpoints, **settings):
    settings = {"motion": "seek", "duration": 2000.0, **settings}
    return grid_scenario(checkpoints=checkpoints or (GAUGE, VALVE), **settings)


def served(log, name):
    return [notice for notice in notices(log, "checkpoint") if notice.values["name"] == name]


@pytest.mark.parametrize("settled", ["roam", "station", "patrol"])
def test_each_period_is_kept_and_not_far_undercut(settled, tmp_path):
    result, log = logged_run(fleet(settled=settled), tmp_path)
    assert result.converged
    for point in (GAUGE, VALVE):
        visits = served(log, point.name)
        assert {visit.values["status"] for visit in visits} == {"done"}
        waits = [b - a for a, b in pairwise([0.0, *(visit.t for visit in visits)])]
        assert point.every / 2 < min(waits) <= max(waits) <= point.every
        assert visits[-1].t > 2000 - point.every


@pytest.mark.parametrize("fault", [Outage, Leave])
def test_the_next_owner_serves_it(fault, tmp_path):
    owner = served(logged_run(fleet(network=True), tmp_path)[1], "gauge")[-1].robot
    faults = Faults(**{f"{fault.__name__.lower()}s": (fault(f"robot{owner}", 1000.0),)})
    _, log = logged_run(fleet(network=True, faults=faults), tmp_path)
    visits = served(log, "gauge")
    assert owner not in {visit.robot for visit in visits if visit.t > 1010}
    assert max(b.t - a.t for a, b in pairwise(visits)) < GAUGE.every + 70


def test_periods_that_cannot_be_kept_are_late_with_a_reason_and_the_fleet_converges(tmp_path):
    hurried = replace(GAUGE, every=3.0), replace(GAUGE, name="other", vertex=9, every=3.0)
    result, log = logged_run(fleet(*hurried, starts=(0, 1), duration=300.0), tmp_path)
    assert result.converged
    late = [visit.values for visit in served(log, "gauge") if visit.values["status"] == "late"]
    assert "over its period" in late[0]["reason"]


def test_it_sets_out_in_time_from_the_far_end_of_its_territory():
    gate = Checkpoint("gate", 0, 0.0, 0.0, 300.0)
    result = simulate(fleet(gate, rows=2, columns=40, starts=(0,), settled="patrol"))
    assert result.checkpoints["done"] >= 6
    assert result.checkpoints["late"] == 0


@pytest.mark.parametrize("every", [10.0, 40.0, 90.0])
def test_a_checkpoint_does_not_keep_a_patrol_from_the_far_end_for_good(every):
    gate = Checkpoint("gate", 0, 0.0, 0.0, every)
    corridor = {"rows": 2, "columns": 40, "starts": (0,)}
    result = simulate(fleet(gate, **corridor, settled="patrol", duration=12_000.0))
    lap = 80 * 1.5
    assert result.worst_idleness < 20 * lap
    assert result.checkpoints["done"] > 2 * result.checkpoints.get("late", 0)


def test_a_checkpoint_behind_closed_floor_fails_and_says_so(tmp_path):
    closure = Closure(((4.5, -1), (6, -1), (6, 4), (4.5, 4)), 0.0)
    _, log = logged_run(fleet(faults=Faults(closures=(closure,)), duration=500.0), tmp_path)
    outcomes = {(visit.values["status"], visit.values["reason"]) for visit in served(log, "gauge")}
    assert outcomes == {("failed", "it is behind closed floor")}


@pytest.mark.parametrize(
    ("answer", "reason"),
    [("lens cap on", "take_photo: lens cap on"), (None, "take_photo: no answer by the deadline")],
)
def test_the_robot_faces_the_heading_and_reports_an_action_that_fails(answer, reason):
    bench = Bench(fleet(GAUGE, starts=(0,)))
    bench.wait(100.0)
    drive = bench.finish_drive(0)
    assert (drive.heading, drive.target.x, drive.target.y) == (1.5, 5.4, 3.0)
    assert bench.actions(0, events.Act) == [events.Act(drive.goal, "take_photo", 30.0)]
    if answer:
        bench.tell(0, events.Acted(drive.goal, answer))
    bench.wait(31.0)
    (notice,) = bench.actions(0, events.Notice)
    assert (notice.values["status"], notice.values["reason"]) == ("failed", reason)
