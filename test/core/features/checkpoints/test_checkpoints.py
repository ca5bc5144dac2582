from dataclasses import replace
from itertools import pairwise

import pytest
from fleets import Bench, grid_scenario
from run_logs import logged_run, notices

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.scenario import (
    Blockage,
    Checkpoint,
    Closure,
    Faults,
    Leave,
    Outage,
    Tasks,
)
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


EAST = ((4.5, -1), (6, -1), (6, 4), (4.5, 4))


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("opens", [790.0, 830.0, 870.0])
def test_a_failed_try_does_not_reset_the_wait_so_the_visit_follows_the_opening(
    network, opens, tmp_path
):
    faults = Faults(closures=(Closure(EAST, 150.0, opens - 150.0),))
    scenario = fleet(GAUGE, faults=faults, network=network, duration=1000.0)
    result, log = logged_run(scenario, tmp_path)
    before, after = (
        [visit for visit in served(log, "gauge") if visit.values["status"] != "failed"][k]
        for k in (0, 1)
    )
    assert before.t < 150 < opens < after.t < opens + 30
    assert after.values["waited"] == pytest.approx(after.t - before.t, abs=0.1)
    assert after.values["reason"].endswith("as it was behind closed floor")
    assert result.checkpoints["missed"] == (after.t - before.t) // GAUGE.every - 1


def test_the_visit_follows_as_soon_as_the_robot_finds_a_blockage_gone(tmp_path):
    hourly = replace(GAUGE, every=3600.0)
    faults = Faults(blockages=(Blockage(EAST, 100.0, 4000.0),))
    _, log = logged_run(fleet(hourly, starts=(0,), faults=faults, duration=6000.0), tmp_path)
    opened = next(floor.t for floor in log.closed if floor.t > 4100 and not floor.edges.size)
    assert [visit.status for visit in log.checkpoint_visits] == ["failed", "late"]
    assert log.checkpoint_visits[-1].t < opened + 30


def test_tries_that_keep_failing_come_ever_less_often_and_leave_time_for_other_work(tmp_path):
    broken = replace(GAUGE, every=1200.0)
    faults = Faults(failed_actions=1.0)
    settings = {"starts": (0,), "settled": "patrol", "tasks": Tasks(rate=0.01), "duration": 9000.0}
    result, log = logged_run(fleet(broken, VALVE, faults=faults, **settings), tmp_path)
    pauses = [b.t - a.t for a, b in pairwise(served(log, "gauge"))]
    assert 20 <= pauses[0] < 60
    assert all(broken.every / 2 <= pause <= broken.every for pause in pauses[6:])
    assert len(pauses) > 8
    assert {visit.status for visit in log.checkpoint_visits if visit.name == "valve"} == {"done"}
    assert {record.status for record in result.tasks} == {"done"}
    assert result.worst_idleness < 600


def test_the_wait_for_the_first_visit_outlasts_restarts(tmp_path):
    """The robot never runs for a whole period."""
    cuts = tuple(Outage("robot0", at, 10.0) for at in (100.0, 200.0, 300.0, 400.0))
    slow = replace(GAUGE, every=280.0)
    _, log = logged_run(fleet(slow, starts=(0,), faults=Faults(outages=cuts)), tmp_path)
    first = served(log, "gauge")[0]
    assert first.t < slow.every
    assert first.values["waited"] == pytest.approx(first.t, abs=0.1)


def test_a_visit_that_fell_due_in_a_power_cut_says_so(tmp_path):
    cut = Faults(outages=(Outage("robot0", 150.0, 400.0),))
    _, log = logged_run(fleet(GAUGE, starts=(0,), faults=cut, duration=600.0), tmp_path)
    _, late = log.checkpoint_visits
    assert (late.status, late.missed) == ("late", 2)
    assert late.reason.endswith("as it fell due while this robot was off")


def problems(bench):
    return bench.agents[0].status.problems


def test_a_checkpoint_is_a_problem_once_it_is_well_overdue_and_until_it_is_visited():
    bench = Bench(fleet(VALVE, starts=(0,)))
    bench.wait(VALVE.every + 5)
    assert problems(bench) == [], "it is on its way"
    bench.wait(100.0)
    (problem,) = problems(bench)
    assert problem.startswith("the checkpoint valve is 10")
    assert problem.endswith("cannot keep up: lengthen `every`, or add a robot")
    bench.finish_drive(0)
    bench.wait(1.0)
    assert problems(bench) == []


@pytest.mark.parametrize(
    ("event", "cause_and_fix"),
    [
        (events.Command("pause"), "as the robot is paused: resume it"),
        (ClosureOrder(EAST, True, 1, "ada"), "closed by ada: open that"),
    ],
)
def test_an_overdue_checkpoint_names_what_keeps_the_robot_from_it(event, cause_and_fix):
    bench = Bench(fleet(GAUGE, replace(GAUGE, name="meter", every=121.0), starts=(0,)))
    bench.tell(0, event)
    bench.wait(GAUGE.every - 5)
    assert problems(bench) == []
    bench.wait(15.0)
    (problem,) = problems(bench)
    assert problem.startswith("the checkpoint gauge is ")
    assert "overdue (and 1 more)" in problem
    assert problem.endswith(cause_and_fix)


def test_an_overdue_checkpoint_names_the_action_that_keeps_failing():
    bench = Bench(fleet(GAUGE, starts=(0,)))
    for _ in range(2):
        bench.wait(100.0)
        bench.tell(0, events.Acted(bench.finish_drive(0).goal, "lens cap on"))
    (problem,) = problems(bench)
    assert "keep failing (take_photo: lens cap on)" in problem
