"""Batteries and docks. `benchmarks.shifts` runs whole days."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from fleets import Bench, grid_scenario
from run_logs import claims_at, logged_run, notices

from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow, ChargingFeature
from gossip_coverage_core.features.charging.reservations import Phase, ReservationKey, dock_key
from gossip_coverage_core.scenario import Battery, Closure, Dock, DockFailure, Faults, Outage, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.state_file import decode_state, encode_state

WEST, EAST = Dock("west", 20, (0.0, 1.2, 0.0)), Dock("east", 29, (5.4, 1.2, 0.0))
BATTERY = Battery(runtime=1800.0, charge_time=400.0)


def fleet(robots=4, docks=(WEST, EAST), **settings):
    settings = {"motion": "seek", "settled": "station", "duration": 4000.0, **settings}
    scenario = grid_scenario(starts=range(robots), docks=docks, **settings)
    return replace(scenario, robots=tuple(replace(r, battery=BATTERY) for r in scenario.robots))


def stays(log):
    """(dock, robot, from, to) for each time on a dock."""
    found = []
    for robot in log.names:
        notes = [notice for notice in notices(log, "shift") if notice.robot == robot]
        steps = ((a.values, a.t, b.t) for a, b in pairwise(notes))
        found += [(v["dock"], robot, *times) for v, *times in steps if v["state"] == "charging"]
    return sorted(found, key=lambda stay: (stay[0], stay[2]))


@pytest.mark.parametrize("network", [False, True])
def test_robots_that_start_full_take_turns(network, tmp_path):
    result, log = logged_run(fleet(network=network, tasks=Tasks(rate=0.01)), tmp_path)
    assert (result.converged, result.flat_batteries) == (True, 0)
    assert {record.status for record in result.tasks} == {"done"}
    assert result.unclaimed_share < 0.005
    assert {robot for _, robot, *_ in stays(log)} == {0, 1, 2, 3}
    assert all(a[0] != b[0] or a[3] <= b[2] for a, b in pairwise(stays(log)))
    assert all(any(claims_at(log, claim.t).values()) for claim in log.claims)


def test_a_reserved_dock_is_used_by_its_robot_alone(tmp_path):
    result, log = logged_run(fleet(docks=(WEST, replace(EAST, robot="robot2"))), tmp_path)
    assert result.flat_batteries == 0
    assert {robot for dock, robot, *_ in stays(log) if dock == "east"} == {2}


@pytest.mark.parametrize(
    "faults",
    [
        Faults(dock_failures=(DockFailure("east", 0.0),)),
        Faults(closures=(Closure(((4.5, -1), (6, -1), (6, 4), (4.5, 4)), 0.0),)),
    ],
    ids=["failed", "closed off"],
)
def test_robots_use_another_dock(faults):
    result = simulate(fleet(robots=3, faults=faults))
    assert (result.converged, result.flat_batteries) == (True, 0)


def test_robots_use_another_dock_when_one_holds_a_dead_robot(tmp_path):
    dock, robot, since, _ = stays(logged_run(fleet(robots=3), tmp_path)[1])[0]
    death = Faults(outages=(Outage(f"robot{robot}", since + 5),))
    result, log = logged_run(fleet(robots=3, faults=death), tmp_path)
    assert (result.converged, result.flat_batteries) == (True, 0)
    later = {stay[0] for stay in stays(log) if stay[2] > since + 5}
    assert later == {"east", "west"} - {dock}


def test_with_no_dock_batteries_run_flat_and_are_counted():
    assert simulate(fleet(docks=(), duration=2000.0, time_limit=1.0)).flat_batteries == 4


def charging(bench):
    return bench.agents[0].status.of(ChargingFeature)


def sent_to_charge(level=0.9):
    bench = Bench(fleet(robots=1))
    bench.tell(0, BatteryReading(level, False))
    bench.tell(0, ChargeNow())
    bench.wait(10.0)
    while not bench.finish_drive(0).dock:
        pass
    return bench


def test_a_robot_believes_that_it_charges_only_when_the_battery_says_so():
    bench = sent_to_charge()
    first = charging(bench).dock
    for _ in range(10):
        bench.tell(0, BatteryReading(0.9, False))
        bench.wait(10.0)
    (warning,) = (a.values for a in bench.actions(0, events.Notice) if a.kind == "dock")
    assert warning == {"name": first, "reason": "it gives no charge"}
    assert charging(bench).dock not in (first, None)


def test_a_robot_waits_at_a_taken_dock_rather_than_go_back_to_one_that_gave_no_charge():
    """It cannot hear the robot in the taken dock, as where that dock lies in a dead zone."""
    bench = sent_to_charge()
    dead, tries, answered = charging(bench).dock, [], bench.actions(0, events.Drive)[-1]
    while dead not in [dock for _, dock in tries] and bench.now < BATTERY.runtime:
        bench.tell(0, BatteryReading(0.2, False))
        bench.wait(1.0)
        if (drive := bench.actions(0, events.Drive)[-1]) is answered:
            continue
        answered = drive
        if drive.dock:
            tries.append((bench.now, drive.dock.name))
            bench.tell(0, events.DriveFailed(drive.goal, events.DOCK_TAKEN))
        else:
            bench.finish_drive(0)
    reasons = [a.values["reason"] for a in bench.actions(0, events.Notice) if a.kind == "dock"]
    assert reasons[:2] == ["it gives no charge", "it is taken by a robot that does not answer"]
    (left_at, _), (back_at, last) = tries[0], tries[-1]
    assert last == dead, "the dock may have been mended, so it should be tried again in the end"
    assert back_at - left_at >= 0.7 * BATTERY.charge_time


def test_a_robot_waits_at_a_taken_dock_rather_than_go_to_one_that_another_found_dead():
    bench = Bench(fleet(robots=2))

    def send_to_charge(robot):
        bench.tell(robot, BatteryReading(0.2, False))
        bench.tell(robot, ChargeNow())
        bench.wait(10.0)
        while not (drive := bench.finish_drive(robot)).dock:
            bench.wait(1.0)
        return drive.dock.name

    def reasons(robot):
        return [a.values["reason"] for a in bench.actions(robot, events.Notice) if a.kind == "dock"]

    dead = send_to_charge(1)
    while not reasons(1):
        bench.tell(1, BatteryReading(0.2, False))
        bench.wait(5.0)
    bench.meet(0, 1)
    tries, answered = set(), None
    while not (reasons(0) and bench.now > 250) and bench.now < BATTERY.runtime:
        bench.tell(0, BatteryReading(0.05, False))
        bench.wait(1.0)
        if (drive := bench.actions(0, events.Drive)[-1]) is not answered and drive.dock:
            tries.add(drive.dock.name)
            bench.tell(0, events.DriveFailed(drive.goal, events.DOCK_TAKEN))
        elif drive is not answered:
            bench.finish_drive(0)
        answered = drive
    assert reasons(1) == ["it gives no charge"]
    assert reasons(0)[0] == "it is taken by a robot that does not answer"
    assert dead not in tries


def test_a_robot_looks_once_more_before_it_gives_up_on_a_dock_that_was_taken():
    """It makes no other try meanwhile, as it believes that an emptier robot is waiting too."""
    bench = Bench(fleet(robots=1))

    def next_try(last):
        while (drive := bench.actions(0, events.Drive)[-1]) is last or not drive.dock:
            if drive is not last:
                last = bench.finish_drive(0)
            else:
                bench.tell(0, BatteryReading(0.1, False))
                bench.wait(1.0)
        return drive

    bench.tell(0, BatteryReading(0.1, False))
    bench.wait(10.0)
    first = next_try(None)
    bench.tell(0, events.DriveFailed(first.goal, events.DOCK_TAKEN))
    refused = next_try(first)
    scheduler = bench.agents[0].status._features[ChargingFeature]._states.scheduler
    for robot, dock in enumerate(scheduler.docks, 1):
        waiting = scheduler.reservation._replace(phase=Phase.QUEUEING, dock=dock, percent=0)
        scheduler._reservations.write(ReservationKey(robot), waiting._replace(end=1000.0))
    bench.tell(0, events.DriveFailed(refused.goal, events.DOCK_TAKEN))
    drive = next_try(refused)
    assert drive.dock == refused.dock
    assert not [each for each in bench.actions(0, events.Notice) if each.kind == "dock"]


def test_a_robot_whose_turn_comes_first_counts_as_gone_without_word_of_it():
    bench = Bench(fleet())
    bench.tell(0, BatteryReading(1.0, False))
    bench.wait(1.0)
    scheduler = bench.agents[0].status._features[ChargingFeature]._states.scheduler
    assert scheduler.reservation.phase is Phase.RESERVED
    for robot, sooner in ((1, 300.0), (2, -300.0)):
        slot = scheduler.reservation._replace(
            dock=dock_key(EAST), start=scheduler.reservation.start - sooner
        )
        scheduler._reservations.write(ReservationKey(robot), slot)
        assert scheduler.away(bench.now) == 1


def test_a_restart_on_the_dock_goes_on_charging():
    bench = sent_to_charge(0.3)
    robot = bench.scenario.robots[0]
    (dock,) = (each for each in bench.scenario.docks if each.name == charging(bench).dock)
    saved = decode_state(encode_state(bench.agents[0].snapshot()), bench.scenario, robot)
    bench.start(replace(robot, start=dock.vertex), saved=saved, now=bench.now)
    bench.seen.clear()
    bench.tell(0, BatteryReading(0.3, True))
    bench.wait(30.0)
    assert (charging(bench).state, charging(bench).dock) == ("charging", dock.name)
    assert not bench.actions(0, events.Drive)


def test_a_robot_on_its_dock_stays_there_when_its_pose_comes_after_its_battery():
    bench = Bench(fleet(robots=1))
    dock = bench.scenario.docks[0]
    bench.agents[0] = Agent(bench.scenario, bench.scenario.robots[0], random.Random(0), FEATURES)
    bench.seen.clear()
    bench.tell(0, BatteryReading(0.3, True))
    bench.wait(2.0)
    bench.tell(0, events.Moved(dock.vertex))
    assert (charging(bench).state, charging(bench).dock) == ("charging", dock.name)
    assert not bench.actions(0, events.Drive)


def test_a_robot_whose_battery_is_silent_goes_to_a_dock_and_says_why():
    bench = Bench(fleet(robots=1))
    bench.wait(120.0)
    assert charging(bench).state == "driving"
    assert any("the battery is silent" in problem for problem in bench.agents[0].status.problems)


def fail_drives(bench, seconds, *, when=lambda drive: True, at=None):
    """Those that `when` picks fail, with the robot `at` a vertex of their path. Others succeed."""
    end, answered = bench.now + seconds, None
    while bench.now < end and charging(bench).state != "charging":
        if (drive := bench.actions(0, events.Drive)[-1]) is not answered:
            answered = drive
            if not when(drive):
                bench.finish_drive(0)
            else:
                bench.tell(0, events.Moved(drive.path.item(at or 0)))
                bench.tell(0, events.DriveFailed(drive.goal, "no progress"))
        bench.tell(0, BatteryReading(0.6, False))
        bench.wait(1.0)


def bound_for_a_dock(level=0.6):
    bench = Bench(fleet(robots=1))
    bench.tell(0, events.Moved(54))
    bench.tell(0, BatteryReading(level, False))
    bench.tell(0, ChargeNow())
    bench.wait(10.0)
    return bench, charging(bench).dock


def warnings(bench):
    """The docks that robot 0 has warned the fleet of."""
    reservations = bench.agents[0].snapshot().sections["bookings"]
    warned = {each.dock for key, each in reservations.items() if key.is_warning}
    return [dock.name for dock in bench.scenario.docks if dock_key(dock) in warned]


@pytest.mark.parametrize(
    "when", [lambda drive: True, lambda drive: drive.dock], ids=["bay", "dock"]
)
def test_drives_that_fail_on_the_way_do_not_count_against_the_dock(when):
    bench, dock = bound_for_a_dock()
    fail_drives(bench, 60.0, when=when)
    assert (charging(bench).dock, warnings(bench)) == (dock, [])
    assert f"its drives to the dock {dock} keep failing" in charging(bench).problem


def test_a_robot_that_cannot_get_to_a_dock_for_long_tries_another_and_warns_nobody():
    bench, dock = bound_for_a_dock()
    fail_drives(bench, 300.0, when=lambda drive: charging(bench).dock == dock)
    assert charging(bench).state == "charging"
    assert charging(bench).dock != dock
    assert not warnings(bench)
    assert not [notice for notice in bench.actions(0, events.Notice) if notice.kind == "dock"]


def test_three_failures_at_the_dock_count_against_it():
    bench, dock = bound_for_a_dock()
    fail_drives(bench, 30.0, when=lambda drive: drive.dock and drive.dock.name == dock, at=-2)
    assert warnings(bench) == [dock]
    assert charging(bench).dock != dock


def fail_to_enter(bench):
    """Returns the vertex beside the dock, where robot 0 has stopped."""
    while not (drive := bench.actions(0, events.Drive)[-1]).dock:
        assert bench.now < 60
        bench.finish_drive(0)
        bench.wait(1.0)
    bench.tell(0, events.Moved(drive.path.item(-2)))
    bench.tell(0, events.DriveFailed(drive.goal, "it could not enter the dock"))
    bench.wait(1.0)
    return drive.path.item(-2)


def test_a_robot_keeps_its_place_in_the_queue_after_a_failed_try():
    bench, _ = bound_for_a_dock()
    fail_to_enter(bench)
    reservation = bench.agents[0].snapshot().sections["bookings"][ReservationKey(0)]
    assert (charging(bench).state, reservation.phase) == ("driving", Phase.QUEUEING)


def test_a_robot_that_is_running_out_tries_again_from_beside_the_dock_but_only_three_times():
    bench, dock = bound_for_a_dock(level=0.08)
    for _ in range(2):
        beside = fail_to_enter(bench)
        retry = bench.actions(0, events.Drive)[-1]
        assert retry.dock
        assert (retry.dock.name, retry.path.tolist()) == (dock, [beside, retry.dock.vertex])
    fail_to_enter(bench)
    assert warnings(bench) == [dock]
    assert charging(bench).dock != dock
