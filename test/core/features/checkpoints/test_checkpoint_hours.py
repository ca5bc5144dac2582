"""Checkpoints that hours or closed zones excuse, and those that a new scenario changes."""

import itertools
from dataclasses import replace

import pytest
from fleets import Bench
from run_logs import logged_run, notices
from working_days import HOUR, WARD, date, hours, site

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.timekeeping import DateRead
from gossip_coverage_core.inputs.capacity import check_capacity
from gossip_coverage_core.scenario import Checkpoint
from gossip_coverage_core.scenario.excuses import owed_windows

_, AT = site()
BED = Checkpoint("bed", AT["w"], 12.0, 1.2, 300.0, action="look")
HALL = Checkpoint("hall", AT["h"], 1.2, 4.8, 300.0)
CLOSES, OPENS = 600.0, 600.0 + HOUR


def visits(log, name):
    return [notice for notice in notices(log, "checkpoint") if notice.values["name"] == name]


def lone_robot(*checkpoints, time="12:00", **settings):
    bench = Bench(site(robots=1, checkpoints=checkpoints, working_hours=None, **settings)[0])
    bench.tell(0, DateRead(time and date(time), synchronised=True))
    return bench


def reports(bench):
    return [a.values for a in bench.actions(0, events.Notice) if a.kind == "checkpoint"]


def serve(bench):
    while bench.agents[0].status.purpose != "checkpoint":
        bench.wait(5.0)
    drive = bench.finish_drive(0)
    bench.tell(0, events.Acted(drive.goal))
    bench.wait(1.0)


def change(bench, *checkpoints):
    scenario = replace(bench.scenario, checkpoints=checkpoints)
    bench.agents[0], actions = bench.agents[0].successor(bench.now, scenario, scenario.robots[0])
    bench.seen += [(0, action) for action in actions]


@pytest.mark.parametrize(
    ("point", "settings"),
    [
        (replace(BED, hours=hours("19:00-18:00")), {}),
        (BED, {"closed": {"ward": "18:00-19:00"}}),
        (BED, {"closed": {"lobby": "18:00-19:00"}, "robots": 1}),
        (BED, {"working_hours": hours("19:00-18:00")}),
    ],
    ids=["its own hours", "its zone", "a zone on the way", "working hours"],
)
def test_a_checkpoint_is_excused_and_then_served_at_once(point, settings, tmp_path):
    settings = {"working_hours": None, "duration": OPENS + 600, "robots": 2, **settings}
    result, log = logged_run(site(checkpoints=(point, HALL), **settings)[0], tmp_path)
    assert {visit.values["status"] for visit in visits(log, "bed")} == {"done"}
    assert OPENS < min(v.t for v in visits(log, "bed") if v.t > CLOSES + 10) < OPENS + 60
    assert [result.checkpoints[status] for status in ("late", "missed", "failed")] == [0, 0, 0]


@pytest.mark.parametrize("every", [130.0, 200.0, CLOSES - 5])
def test_a_visit_that_falls_due_just_before_a_closing_is_made_early(every, tmp_path):
    point = replace(BED, every=every)
    settings = {"working_hours": None, "closed": {"ward": "18:00-19:00"}, "duration": CLOSES + 60}
    _, log = logged_run(site(robots=1, checkpoints=(point,), **settings)[0], tmp_path)
    assert {visit.status for visit in log.checkpoint_visits} == {"done"}
    assert log.checkpoint_visits[-1].t + every > CLOSES


@pytest.mark.parametrize("every", [120.0, 160.0])
def test_an_early_visit_is_not_made_again_and_again(every, tmp_path):
    """The robot is in a hurry for the second checkpoint, while the first stays due before it."""
    points = replace(BED, every=every), replace(HALL, every=every + 30)
    settings = {"working_hours": None, "closed": {"ward": "18:00-19:00"}, "duration": CLOSES}
    _, log = logged_run(site(robots=1, checkpoints=points, **settings)[0], tmp_path)
    assert min(visit.values["waited"] for visit in visits(log, "bed")[1:]) >= every / 4
    assert {visit.status for visit in log.checkpoint_visits} == {"done"}


@pytest.mark.parametrize("end", [CLOSES - 1, CLOSES + 60])
def test_no_visit_is_owed_while_robots_keep_out_of_a_zone_that_is_about_to_close(end, tmp_path):
    point = replace(BED, every=80.0)
    settings = {"working_hours": None, "closed": {"ward": "18:00-19:00"}, "duration": end}
    result, log = logged_run(site(robots=1, checkpoints=(point,), **settings)[0], tmp_path)
    assert visits(log, "bed")[-1].t + point.every < end
    assert (result.checkpoints["missed"], log.checkpoints[0].missed) == (0, 0)


def test_a_zone_that_an_operator_closes_excuses_it_and_it_comes_first_afterwards():
    bench = lone_robot(replace(HALL, every=3000.0), BED)
    bench.tell(0, ClosureOrder(WARD, True, until=2000.0))
    bench.wait(1999.0)
    assert (reports(bench), bench.agents[0].status.problems) == ([], [])
    bench.wait(2.0)
    serve(bench)
    assert [(each["name"], each["status"]) for each in reports(bench)] == [("bed", "done")]


@pytest.mark.parametrize("time", ["20:00", None], ids=["outside them", "with no date"])
def test_an_action_is_not_called_unless_its_hours_are_sure(time):
    bench = lone_robot(replace(BED, hours=hours("08:00-18:00")), time=time)
    bench.wait(HOUR)
    assert not [drive for drive in bench.actions(0, events.Drive) if drive.target]
    assert not [each for each in bench.agents[0].status.problems if "checkpoint" in each]


def test_visits_are_owed_where_all_hours_allow():
    scenario, _ = site(closed={"lobby": "12:00-13:00"}, working_hours=hours("Mon,Wed 08:00-18:00"))
    windows = owed_windows(scenario, replace(BED, hours=hours("10:00-20:00")), date("11:00"))
    assert list(itertools.islice(windows, 3)) == [
        (date("11:00"), date("12:00")),
        (date("13:00"), date("18:00")),
        (date("10:00", "2027-01-06"), date("12:00", "2027-01-06")),
    ]
    assert not list(owed_windows(scenario, replace(BED, hours=hours("Sun")), date("11:00")))


def test_last_visits_go_by_name_through_a_change_and_no_action_is_called_again():
    bench = lone_robot(BED, replace(HALL, every=5000.0))
    serve(bench)
    served_at, added = bench.now, replace(HALL, name="added", every=400.0)
    bench.wait(20.0)
    change(bench, added, replace(BED, vertex=AT["x"]))
    changed_at = bench.now
    bench.wait(60.0)
    assert not bench.actions(0, events.Drive)[-1].target
    serve(bench)
    moved = reports(bench)[-1]
    assert (moved["name"], moved["earlier_visits"]) == ("bed", 1)
    assert moved["waited"] == pytest.approx(bench.now - served_at, abs=0.1)
    serve(bench)
    new = reports(bench)[-1]
    assert (new["name"], new["status"]) == ("added", "done")
    assert new["waited"] == pytest.approx(bench.now - 1.0 - changed_at, abs=0.1)


def test_an_action_that_has_failed_is_not_tried_sooner_for_a_change():
    bench = lone_robot(BED)
    bench.wait(BED.every)
    bench.tell(0, events.Acted(bench.finish_drive(0).goal, "lens cap on"))
    change(bench, HALL, BED)
    assert bench.actions(0, events.Drive)[-1].target != BED


def test_loading_warns_by_the_hours(caplog):
    def warnings(*checkpoints, **settings):
        caplog.clear()
        check_capacity(site(robots=1, checkpoints=checkpoints, **settings)[0])
        return caplog.text

    bed, hall = replace(BED, every=60.0), replace(HALL, every=60.0)
    twin = replace(bed, name="twin", vertex=AT["x"], every=30.0)
    assert "cannot keep the periods" in warnings(bed, hall, twin)
    mornings, afternoons = hours("08:00-12:00"), hours("12:00-18:00")
    in_turn = replace(bed, hours=mornings), replace(hall, hours=mornings)
    assert not warnings(*in_turn, replace(twin, hours=afternoons))
    assert "ever owed to the checkpoints bed:" in warnings(replace(BED, hours=hours("20:00-22:00")))
