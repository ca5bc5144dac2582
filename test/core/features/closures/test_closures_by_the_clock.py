"""Zones with hours, and orders that begin later."""

import math
from dataclasses import replace

import pytest
from clocks import BERLIN, HOUR, IN_THE_WARD, WARD, ClockBench, date, with_ward
from fleets import Bench, drawn_scenario, grid_scenario
from run_logs import logged_run, notices, visits

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.clearing import longest_clearing_time
from gossip_coverage_core.features.closures import (
    ClosureOrder,
    ClosuresChanged,
    ClosuresFeature,
    LaterClosure,
)
from gossip_coverage_core.features.closures.dated import DatedOrders
from gossip_coverage_core.features.closures.known import MAX_CLOSURES
from gossip_coverage_core.scenario import Battery, Checkpoint, Faults, Hours, Tasks, WrongClock
from gossip_coverage_core.site.areas import area_of

NORTH_OF_THE_WARD = (3.3, 2.1), (6.0, 2.1), (6.0, 4.0), (3.3, 4.0)


def pair(start, **settings):
    return ClockBench(with_ward(starts=(0, 1), **settings), start, synchronised=[0, 1])


def timed(bench, robot=0):
    return bench.agents[robot].status.of(ClosuresFeature).timed


def barrier(bench, vertex=IN_THE_WARD):
    return bench.agents[0]._memory.ask.barrier_to(vertex)


def times_inside(scenario, folder, polygon=WARD):
    """When a robot came to a vertex in the area, or to the next one after it."""
    inside, was_inside, times = set(area_of(scenario.graph, polygon).vertices.tolist()), {}, []
    for t, robot, vertex in visits(folder):
        times += [t] if vertex in inside or was_inside.get(robot) else []
        was_inside[robot] = vertex in inside
    assert times
    return times + [math.inf] * any(was_inside.values())


def assert_kept_out(scenario, folder, start, end):
    """Robots were there shortly before and after, and nobody stayed or came in between."""
    times = times_inside(scenario, folder)
    before, after = max(t for t in times if t < start), min(t for t in times if t >= start)
    assert start - longest_clearing_time(scenario) - 120 < before
    assert end <= after < end + 120
    last = {robot: vertex for _, robot, vertex in visits(folder, until=start)}
    assert not {*last.values()} & {*area_of(scenario.graph, WARD).vertices.tolist()}


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("settled", ["roam", "station", "patrol"])
def test_slow_robots_are_out_by_the_closing_and_back_after_it(settled, network, tmp_path):
    scenario = with_ward(
        closed="22:00-22:20",
        starts_at=date("21:40"),
        duration=2700.0,
        checkpoints=(Checkpoint("bed", IN_THE_WARD, 5.4, 0.0, 60.0),),
        motion="seek",
        settled=settled,
        network=network,
    )
    robots = tuple(replace(robot, speed=0.15, turn_rate=0.3) for robot in scenario.robots)
    scenario = replace(scenario, robots=robots)
    result, log = logged_run(scenario, tmp_path)
    assert_kept_out(scenario, tmp_path, 1200, 2400)
    assert (result.converged, result.takeovers) == (True, 0)
    [closure] = next(n.values["closures"] for n in notices(log, "closures") if n.values["closures"])
    assert (closure["zone"], closure["until"]) == ("ward", 2400)


def test_a_long_stay_at_a_task_is_cut_short(tmp_path):
    tasks = Tasks(rate=0.05, service_time=3000.0)
    phi = [1e-6] * IN_THE_WARD + [1.0] + [1e-6] * 50
    scenario = with_ward((0,), starts_at=date("21:50"), tasks=tasks, phi=phi, duration=700.0)
    logged_run(replace(scenario, time_limit=700.0), tmp_path)
    assert IN_THE_WARD in [vertex for *_, vertex in visits(tmp_path)]
    assert max(times_inside(scenario, tmp_path)) < 600


@pytest.mark.parametrize(
    ("time_zone", "start", "closed", "minutes"),
    [
        (BERLIN, "2027-03-28T01:40", "01:50-03:10", (10, 30)),
        (BERLIN, "2027-03-28T01:50", "02:30-03:20", (10, 30)),
        (BERLIN, "2027-10-31T02:40", "02:50-03:00", (10, 80)),
        ("Australia/Lord_Howe", "2027-04-04T01:35", "01:45-02:00", (10, 55)),
        ("Australia/Sydney", "2027-10-03T01:40", "01:50-02:30", (10, 20)),
    ],
)
def test_the_change_of_the_clocks(time_zone, start, closed, minutes, tmp_path):
    begin, end = (60.0 * each for each in minutes)
    scenario = with_ward(
        (0,), closed, time_zone, starts_at=date(start, time_zone), duration=end + 200
    )
    logged_run(scenario, tmp_path)
    assert_kept_out(scenario, tmp_path, begin, end)


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize(("at", "offset"), [(0, 8 * HOUR), (900, -8 * HOUR), (0, None)])
def test_a_wrong_clock_opens_no_ward(at, offset, network, tmp_path):
    faults = Faults(wrong_clocks=(WrongClock("robot2", at, None, offset),))
    scenario = with_ward(
        (0, 50, 5), "22:00-22:20", starts_at=date("21:50"), duration=2000.0, faults=faults
    )
    scenario = replace(scenario, network=network, motion="seek")
    _, log = logged_run(scenario, tmp_path)
    assert_kept_out(scenario, tmp_path, 600, 1800)
    last_words = {notice.robot: notice.values["state"] for notice in notices(log, "clock")}
    assert {r for r, state in last_words.items() if state != "right"} == {2}


def behind_a_door(drawing, start, **settings):
    """The zone is the cell `d`."""
    scenario, at = drawn_scenario(drawing, time_zone=BERLIN, **settings)
    x, y = scenario.graph.xy[at["d"]].tolist()
    door = (x - 0.2, y - 0.2), (x + 0.2, y - 0.2), (x + 0.2, y + 0.2), (x - 0.2, y + 0.2)
    hours = {"door": Hours.read("22:00-06:00", BERLIN)}
    robots = tuple(replace(r, battery=Battery(9e4, 100.0)) for r in scenario.robots)
    robots = robots if scenario.docks else scenario.robots
    scenario = replace(scenario, robots=robots, zones={"door": door}, zone_hours=hours)
    return ClockBench(scenario, start, synchronised=[0, 1]), at


@pytest.mark.parametrize(
    ("drawing", "leaves"),
    [("1..........xd.0", True), ("1.....xd....0", False), ("A1....xd....0", True)],
)
def test_a_robot_is_not_left_behind_a_zone_with_little_floor_or_no_dock(drawing, leaves):
    bench, at = behind_a_door(drawing, "21:50")
    bench.wait_until("21:59")
    assert (bench.agents[0].status.purpose == "evacuate") == leaves
    assert (bench.actions(0, events.Drive)[-1].path[-1] == at["x"]) == leaves
    assert bench.agents[0].status.of(ClosuresFeature).closed_areas == []


def test_a_robot_that_starts_behind_a_closed_zone_stays_there():
    bench, at = behind_a_door("1..........xd.0", "23:00")
    assert bench.may_enter(at["0"]) == [True, False]
    assert all(at["d"] not in drive.path for drive in bench.actions(0, events.Drive))


def test_the_way_out_of_one_zone_does_not_lead_through_another():
    early = (2.7, -1.0), (3.3, -1.0), (3.3, 2.7), (2.7, 2.7)
    hours = {"ward": Hours.read("22:00-06:00", BERLIN), "lab": Hours.read("20:00-06:00", BERLIN)}
    scenario = with_ward((6,), zones={"ward": WARD, "lab": early}, zone_hours=hours)
    bench = ClockBench(scenario, "21:50")
    bench.wait_until("21:59")
    assert bench.actions(0, events.Drive)[-1].path.tolist() == [6, 16, 26, 36, 46, 56, 55]


def test_a_barrier_names_the_zone_and_its_opening():
    bench = pair("23:00")
    cause = "lies in the zone ward, closed by its hours until Tue 06:00"
    assert barrier(bench) == (cause, "open that", 7 * HOUR, True, True)
    bench.tell(0, ClosureOrder(WARD, True, by="ada"))
    assert barrier(bench) == ("lies in the zone ward, closed by ada", "open that", math.inf, 0, 1)


def test_open_holds_until_the_next_window_and_outlasts_a_restart():
    bench = pair("21:00")
    bench.tell(0, ClosureOrder(WARD, False))
    bench.wait_until("23:00")
    assert bench.may_enter() == [False] * 2
    bench.tell(0, ClosureOrder(WARD, False))
    bench.meet(0, 1)
    bench.restart(1)
    assert (bench.may_enter(), timed(bench)) == ([True] * 2, [])
    bench.wait_until("Tue 21:50")
    assert bench.may_enter() == [True] * 2
    bench.wait_until("Tue 22:00")
    assert bench.may_enter() == [False] * 2


def test_last_nights_opening_does_not_count_for_a_robot_that_was_off_since():
    bench = pair("23:00")
    bench.tell(0, ClosureOrder(WARD, False))
    bench.start_date += 24 * HOUR
    bench.restart(0)
    assert not bench.may_enter()[0]


def test_a_part_of_a_zone_can_be_opened():
    bench = pair("23:00")
    bench.tell(0, ClosureOrder(NORTH_OF_THE_WARD, False))
    assert (bench.may_enter(59)[0], bench.may_enter()[0]) == (True, False)


def test_a_robot_with_no_date_obeys_open_for_an_hour():
    bench = ClockBench(with_ward((0,)), "12:00", {0: None})
    bench.tell(0, ClosureOrder(WARD, False))
    bench.wait_until("12:59")
    assert bench.may_enter() == [True]
    bench.wait_until("13:01")
    assert bench.may_enter() == [False]


def test_the_end_of_the_hours_does_not_undo_an_operators_closure():
    bench = pair("23:00")
    bench.tell(0, ClosureOrder(WARD, True))
    bench.wait_until("Tue 07:00")
    assert bench.may_enter() == [False, True]


@pytest.mark.parametrize(
    "change",
    [
        {"zones": {}, "zone_hours": {}, "time_zone": None},
        {"zone_hours": {"ward": Hours.read("Sun", BERLIN)}},
        {"zones": {"ward": NORTH_OF_THE_WARD}},
    ],
)
def test_a_change_of_scenario_leaves_no_stale_closure(change):
    bench = pair("23:00")
    later = replace(bench.scenario, **change)
    bench.agents[0], actions = bench.agents[0].successor(bench.now, later, later.robots[0])
    assert bench.may_enter() == [True, False]
    assert ClosuresChanged() in actions
    assert bench.may_enter(59)[0] == (later.zones.get("ward") != NORTH_OF_THE_WARD)


def tonight(bench, duration=math.inf, **keys):
    delay = date("22:00") - bench.start_date - bench.now
    return LaterClosure(WARD, delay=delay, duration=duration, **{"date": date("22:00"), **keys})


@pytest.mark.parametrize("time_zone", [BERLIN, None])
def test_a_later_closure_is_shared_saved_and_kept(time_zone):
    bench = ClockBench(grid_scenario(starts=(0, 9), time_zone=time_zone), "20:00")
    bench.tell(0, tonight(bench, HOUR, by="ada"))
    bench.meet(0, 1)
    bench.restart(1)
    bench.meet(0, 1)
    assert [each[2:] for each in timed(bench, 1)] == [("ada", 1, 2 * HOUR, 3 * HOUR, False, ())]
    for time, is_open in ("21:55", True), ("21:59", False), ("22:59", False), ("23:01", True):
        bench.wait_until(time)
        assert bench.may_enter() == [is_open] * 2
    assert [9, 8, 7, 6, 5] in [drive.path.tolist() for drive in bench.actions(1, events.Drive)]


def test_a_later_closure_goes_by_its_date_after_a_power_cut():
    bench = pair("12:00", zone_hours={})
    bench.tell(0, tonight(bench))
    bench.start_date += 11 * HOUR
    bench.restart(0)
    assert not bench.may_enter()[0]


def test_a_later_closure_leaves_the_present_one_alone():
    bench = pair("12:00", zone_hours={})
    bench.tell(0, ClosureOrder(WARD, True, until=HOUR))
    bench.tell(0, tonight(bench))
    for time, is_open in ("12:59", False), ("13:01", True), ("Wed 12:00", False):
        bench.wait_until(time)
        assert bench.may_enter()[0] == is_open


@pytest.mark.parametrize("opened", [WARD, ((-1, -1), (9, -1), (9, 9), (-1, 9))])
@pytest.mark.parametrize("time", ["20:00", "23:00"])
def test_open_calls_a_later_closure_off_for_good(time, opened):
    bench = pair("19:00", zone_hours={})
    bench.tell(0, tonight(bench, stamp=5))
    bench.wait_until(time)
    bench.tell(1, ClosureOrder(opened, False, 6))
    bench.tell(1, ClosureOrder(WARD, True, 7, until=60.0))
    bench.meet(0, 1)
    bench.wait_until("23:30")
    assert (bench.may_enter(), timed(bench)) == ([True] * 2, [])


def test_a_robot_that_does_not_know_later_closures_still_meets():
    bench = Bench(grid_scenario(starts=(0, 1)))
    gossip = bench.agents[1]._gossip
    gossip.tags -= 1 << DatedOrders.tag
    gossip.sections = [each for each in gossip.sections if each.tag != DatedOrders.tag]
    gossip._binding = [each for each in gossip.sections if each.binding]
    del gossip._by_tag[DatedOrders.tag]
    bench.tell(0, LaterClosure(WARD, delay=HOUR))
    bench.meet(0, 1)
    assert bench.actions(0, events.Met)[-1].exchanged


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        (LaterClosure(((-1, -1), (9, -1), (9, 9), (-1, 9))), "whole floor"),
        (LaterClosure(WARD, date=5.0), "years 2001 to 2199"),
        (LaterClosure(WARD, delay=math.nan), "check its times"),
        (LaterClosure(WARD, delay=HOUR), "have a start already"),
    ],
)
def test_refusals(order, reason):
    bench = Bench(grid_scenario())
    for day in range(MAX_CLOSURES):
        bench.tell(0, LaterClosure(WARD, delay=(day + 1) * 24 * HOUR))
    bench.tell(0, order)
    [notice] = bench.actions(0, events.Notice)
    assert reason in notice.values["reason"]
    assert len(timed(bench)) == MAX_CLOSURES


def test_a_robot_that_is_paused_inside_says_so():
    bench = ClockBench(with_ward((IN_THE_WARD,)), "21:00")
    bench.tell(0, events.Command("pause"))
    bench.wait_until("22:00")
    [problem] = bench.agents[0].status.problems
    assert problem.endswith("in the zone ward, closed by its hours until Tue 06:00: resume it")
    bench.tell(0, events.Command("resume"))
    assert (bench.agents[0].status.purpose, bench.agents[0].status.problems) == ("evacuate", [])


def test_a_robot_leaves_another_closed_area_by_a_way_that_keeps_out_of_the_ward():
    ward = (0.3, -0.3), (0.9, -0.3), (0.9, 0.3), (0.3, 0.3)
    spill = (0.9, -0.3), (2.7, -0.3), (2.7, 0.3), (0.9, 0.3)
    scenario, at = drawn_scenario(
        "aw0..b",
        time_zone=BERLIN,
        zones={"ward": ward},
        zone_hours={"ward": Hours.read("22:00-06:00", BERLIN)},
    )
    bench = ClockBench(scenario, "23:00", synchronised=[0])
    bench.tell(0, ClosureOrder(spill, True))
    assert bench.actions(0, events.Drive)[-1].path[-1] == at["b"]
