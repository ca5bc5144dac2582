"""Outside working hours robots rest, keep their floor and their charge, and miss nobody."""

import itertools
from collections import Counter
from dataclasses import replace

import pytest
from fleets import Bench
from run_logs import claims_at, logged_run, notices
from working_days import HOUR, LOBBY, WARD, date, hours, site

from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.agent.motion.resting_places import resting_places
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow, ChargingFeature
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.tasks import Task, TaskHeard, TaskReport
from gossip_coverage_core.features.timekeeping import DateRead
from gossip_coverage_core.features.working_hours import RestStatus, WorkingHoursFeature
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.scenario import (
    Battery,
    Blockage,
    Dock,
    DockFailure,
    Faults,
    Leave,
    Outage,
    Tasks,
)
from gossip_coverage_core.scenario.faults import WrongClock
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.site.areas import area_of

BATTERY = Battery(runtime=7200.0, charge_time=2400.0)
SHORT_NIGHT = hours("22:00-18:00")
EVENING, MORNING = 600.0, 600.0 + 4 * HOUR
on_either_radio = pytest.mark.parametrize("network", [False, True], ids=["short range", "network"])


def short_night(**settings):
    return site(**{"working_hours": SHORT_NIGHT, "duration": MORNING + 1200, **settings})


def last_before(log, kind, t):
    return {each.robot: each.values for each in notices(log, kind) if each.t <= t}


def robots_that_drive(log, start, end):
    return {
        robot for robot, visits in log.visits.items() if any(start < t < end for t, _ in visits)
    }


def told(time, **settings):
    bench = Bench(site(robots=1, **settings)[0])
    bench.tell(0, DateRead(time and date(time), synchronised=True))
    return bench


@on_either_radio
def test_robots_rest_at_night_and_go_on_with_the_same_floor(network, tmp_path):
    scenario, _ = short_night(network=network, starts="17:30", duration=MORNING + 2400)
    result, log = logged_run(scenario, tmp_path)
    evening, morning = EVENING + 1200, MORNING + 1200
    assert robots_that_drive(log, evening + 120, morning) == set()
    assert robots_that_drive(log, morning, morning + 300) == {0, 1, 2, 3}
    assert claims_at(log, evening) == claims_at(log, result.duration)
    assert result.takeovers == 0


@on_either_radio
def test_more_robots_than_docks_last_a_night_and_start_the_day_well_charged(network, tmp_path):
    scenario, _ = short_night(battery=BATTERY, network=network)
    result, log = logged_run(scenario, tmp_path)
    assert (result.flat_batteries, result.takeovers, notices(log, "dock")) == (0, 0, [])
    at_dawn = last_before(log, "shift", MORNING).values()
    assert min(each["level"] for each in at_dawn) > 0.7
    assert claims_at(log, EVENING + 60) == claims_at(log, MORNING)


@on_either_radio
def test_with_docks_enough_each_robot_stays_on_one(network, tmp_path):
    _, log = logged_run(short_night(robots=2, battery=BATTERY, network=network)[0], tmp_path)
    at_dawn = last_before(log, "shift", MORNING - 1).values()
    assert {(each["state"], each["dock"]) for each in at_dawn} == {("charging", d) for d in "AB"}
    assert robots_that_drive(log, EVENING + 300, MORNING) == set()
    assert robots_that_drive(log, MORNING, MORNING + 60) == {0, 1}


@pytest.mark.parametrize(
    "faults",
    [
        Faults(dock_failures=(DockFailure("A", EVENING + 900),)),
        Faults(outages=tuple(Outage(f"robot{i}", EVENING + HOUR, 60.0) for i in range(3))),
    ],
    ids=["a dock fails", "the power fails"],
)
def test_no_battery_runs_flat_in_a_night_with_faults(faults):
    result = simulate(short_night(robots=3, battery=BATTERY, faults=faults)[0])
    assert (result.flat_batteries, result.takeovers) == (0, 0)


def test_a_dock_that_was_blocked_for_a_while_at_night_is_used_again():
    before_the_dock = ((-0.3, 0.3), (0.9, 0.3), (0.9, 0.9), (-0.3, 0.9))
    faults = Faults(blockages=(Blockage(before_the_dock, EVENING, 600.0),))
    scenario, _ = short_night(robots=1, battery=BATTERY, faults=faults)
    assert simulate(replace(scenario, docks=scenario.docks[:1])).flat_batteries == 0


def test_a_robot_that_has_left_the_fleet_makes_room_on_its_dock(tmp_path):
    faults = Faults(leaves=(Leave("robot0", 0.0), Leave("robot1", 0.0)))
    scenario, _ = short_night(robots=3, battery=BATTERY, network=True, faults=faults)
    result, log = logged_run(replace(scenario, docks=scenario.docks[:1]), tmp_path)
    assert (result.flat_batteries, notices(log, "dock")) == (0, [])


def test_robots_that_start_the_day_full_do_not_all_charge_at_once(tmp_path):
    scenario, _ = site("08:00", robots=2, battery=BATTERY, duration=3 * HOUR)
    result, log = logged_run(scenario, tmp_path)
    spells = {0: [], 1: []}
    for notice in notices(log, "shift"):
        spells[notice.robot].append(notice.values["state"] == "charging")
        assert not all(states and states[-1] for states in spells.values())
    assert result.charges >= 2


def test_a_robot_with_no_floor_still_inherits_from_the_dead():
    faults = Faults(leaves=(Leave("robot0", 0.0, 600.0),), outages=(Outage("robot1", 500.0),))
    result = simulate(site("09:00", robots=2, faults=faults, time_limit=HOUR)[0])
    assert (result.converged, result.takeovers) == (True, 1)


@pytest.mark.parametrize("working_hours", [SHORT_NIGHT, None], ids=["at rest", "at work"])
@pytest.mark.parametrize("mark", "Bx", ids=["dock in the hall", "dock in the ward"])
def test_a_robot_is_on_the_side_of_the_docks_when_a_zone_closes(working_hours, mark):
    settings = {"closed": {"lobby": "18:00-20:00"}, "working_hours": working_hours}
    scenario, at = site(robots=2, battery=BATTERY, duration=EVENING + 2 * HOUR, **settings)
    dock = Dock("home", at[mark], (*scenario.graph.xy[at[mark]], 0.0))
    assert simulate(replace(scenario, docks=(dock,))).flat_batteries == 0


@on_either_radio
def test_a_robot_that_dies_at_night_is_missed_in_the_morning(network, tmp_path):
    death = Faults(outages=(Outage("robot1", EVENING + HOUR),))
    scenario, _ = short_night(network=network, faults=death, time_limit=HOUR)
    result, log = logged_run(scenario, tmp_path)
    takeovers = [fault for fault in log.faults if fault.kind == "takeover"]
    assert result.converged
    assert MORNING < takeovers[0].t < MORNING + 2 * silence_timeout(scenario)
    assert all("robot1" in takeover.detail for takeover in takeovers)


@on_either_radio
@pytest.mark.parametrize("battery", [None, BATTERY], ids=["no battery", "battery"])
@pytest.mark.parametrize(("starts", "offset"), [("12:00", 8 * HOUR), ("20:00", -8 * HOUR)])
def test_nobody_is_taken_for_dead_where_one_clock_is_wrong(network, battery, starts, offset):
    faults = Faults(wrong_clocks=(WrongClock("robot1", 0.0, None, offset),))
    settings = {"battery": battery, "network": network, "faults": faults, "duration": HOUR}
    scenario, at = site(starts, robots=2, **settings)
    apart = replace(scenario.robots[0], start=at["x"]), scenario.robots[1]
    assert simulate(replace(scenario, robots=apart)).takeovers == 0


@on_either_radio
def test_tasks_wait_for_the_morning(network, tmp_path):
    scenario, _ = short_night(network=network, tasks=Tasks(rate=0.005), time_limit=HOUR)
    result, log = logged_run(scenario, tmp_path)
    assert {record.status for record in result.tasks} == {"done"}
    done = [event.t for event in log.tasks if event.status == "done"]
    assert len(done) > 50
    assert not [t for t in done if EVENING + 1 < t < MORNING]


@on_either_radio
def test_robots_that_rest_side_by_side_cause_few_events(network, monkeypatch):
    counts, handle = Counter(), Agent.handle

    def count(agent, now, event):
        counts[type(event)] += EVENING + HOUR < now < EVENING + 2 * HOUR
        return handle(agent, now, event)

    monkeypatch.setattr(Agent, "handle", count)
    scenario, _ = short_night(robots=2, battery=BATTERY, network=network, comm_range=5.0)
    simulate(replace(scenario, duration=EVENING + 2 * HOUR))
    assert 0 < counts[events.Received] < 200
    assert counts[events.Tick] < 300


def test_resting_places_are_apart_and_out_of_doors_docks_and_zones_that_close():
    scenario, at = site(closed={"ward": "22:00-06:00", "lobby": "Sun"})
    docks = site(battery=BATTERY)[0].docks
    robots = tuple(replace(r, start=at[m]) for r, m in zip(scenario.robots, "dewx", strict=True))
    scenario = replace(scenario, robots=robots, docks=docks)
    graph, places = scenario.graph, [resting_places(scenario).of(robot) for robot in range(4)]
    zones = [vertex for polygon in (LOBBY, WARD) for vertex in area_of(graph, polygon).vertices]
    keep_off = paths.distances(graph, [*zones, *(at[mark] for mark in "ABde")])
    assert all(keep_off[place] > 1.0 and len(graph.neighbours(place)) < 4 for place in places)
    assert all(paths.distances(graph, [a])[b] > 1.0 for a, b in itertools.combinations(places, 2))


def test_status_says_until_when_over_a_weekend_with_a_change_to_summer_time():
    bench = Bench(site(robots=1, working_hours=hours("Mon-Fri 08:00-18:00"))[0])
    bench.tell(0, DateRead(date("17:59", "2027-03-26"), synchronised=True))
    status = bench.agents[0].status
    assert status.of(WorkingHoursFeature) is None
    bench.wait(61.0)
    assert status.of(WorkingHoursFeature) == RestStatus(date("08:00", "2027-03-29"))
    assert (status.purpose, status.problems) == ("off duty", [])
    bench.wait(61 * HOUR - 2)
    assert status.purpose == "off duty"
    bench.wait(2.0)
    assert status.of(WorkingHoursFeature) is None
    assert status.purpose != "off duty"


def test_a_robot_with_no_date_rests_and_says_why():
    bench = told(None)
    status = bench.agents[0].status
    assert (status.of(WorkingHoursFeature), status.purpose) == (RestStatus(None), "off duty")
    assert any("working hours" in problem for problem in status.problems)
    bench.tell(0, DateRead(date("12:00"), synchronised=True))
    assert (status.of(WorkingHoursFeature), status.problems) == (None, [])


def test_a_robot_finishes_the_task_that_it_has_reached():
    bench = told("17:59", tasks=Tasks(service_time=120.0))
    bench.tell(0, TaskHeard(Task(1, 30, action="snap")))
    goal = bench.finish_drive(0).goal
    bench.tell(0, events.Acted(goal))
    bench.wait(121.0)
    assert bench.actions(0, TaskReport)[-1].status == "done"
    assert (len(bench.actions(0, events.Act)), bench.agents[0].status.purpose) == (1, "off duty")


def test_a_resting_robot_leaves_an_area_that_an_operator_closes():
    bench = told("20:00")
    x, y = bench.scenario.graph.xy[bench.finish_drive(0).path[-1]].tolist()
    polygon = ((x - 1, y - 1), (x + 1, y - 1), (x + 1, y + 1), (x - 1, y + 1))
    bench.tell(0, ClosureOrder(polygon, True))
    bench.finish_drive(0)
    place = bench.finish_drive(0).path[-1]
    assert place not in area_of(bench.scenario.graph, polygon).vertices
    assert bench.agents[0].status.purpose == "off duty"


def test_a_robot_that_starts_on_a_dock_at_night_stays_there_even_if_full():
    scenario, at = site(robots=1, battery=BATTERY)
    bench = Bench(replace(scenario, robots=(replace(scenario.robots[0], start=at["B"]),)))
    bench.tell(0, DateRead(date("20:00"), synchronised=True))
    for _ in range(20):
        bench.wait(10.0)
        bench.tell(0, BatteryReading(1.0, True))
    assert bench.agents[0].status.of(ChargingFeature)[:3] == ("charging", 1.0, "B")
    assert not bench.actions(0, events.Drive)


def test_a_full_robot_stays_on_a_charger_that_has_stopped_until_it_runs_down():
    bench = told("20:00", battery=BATTERY)
    bench.tell(0, BatteryReading(0.97, False))
    while not bench.finish_drive(0).dock:
        pass
    bench.tell(0, BatteryReading(0.97, True))
    for percent in range(97, 55, -1):
        bench.tell(0, BatteryReading(percent / 100, False))
        bench.wait(50.0)
        if bench.agents[0].status.of(ChargingFeature).state != "charging":
            break
    assert 60 < percent < 70
    assert [a.values["name"] for a in bench.actions(0, events.Notice) if a.kind == "dock"] == ["A"]


def test_a_resting_robot_obeys_pause_and_charge():
    bench = told("20:00", battery=BATTERY)
    bench.tell(0, events.Command("pause"))
    bench.tell(0, BatteryReading(0.9, False))
    bench.wait(60.0)
    assert bench.agents[0].status.of(ChargingFeature).state == "working"
    bench.tell(0, events.Command("resume"))
    bench.tell(0, ChargeNow())
    assert bench.agents[0].status.of(ChargingFeature).state == "driving"
    assert bench.agents[0].status.mode == "active"
