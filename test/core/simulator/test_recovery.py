"""Rare situations that a fleet must get out of. Each test also shows that its situation arose."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from fleets import Bench, grid_scenario
from run_logs import claims_at, logged_run

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.agent.travel import crossing_time
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow
from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.tasks import Task, TaskHeard, TaskReport
from gossip_coverage_core.scenario import (
    Battery,
    Blockage,
    Closure,
    Dock,
    Faults,
    Leave,
    Outage,
    RadioPartition,
)

CELL = 0.6
SEEDS = range(3)


def columns(first, last):
    """An area across the whole grid. One that lies between two columns is a wall."""
    left, right = (first - 0.1) * CELL, (last + 0.1) * CELL
    return (left, -1.0), (right, -1.0), (right, 9.0), (left, 9.0)


def corridor(starts, **settings):
    return grid_scenario(1, 20, starts, **settings)


def with_batteries(scenario, batteries, docks):
    """`docks` are vertices."""
    robots = zip(scenario.robots, batteries, strict=True)
    return replace(
        scenario,
        robots=tuple(replace(robot, battery=battery) for robot, battery in robots),
        docks=tuple(Dock(f"dock{v}", v, (*scenario.graph.xy[v], 0.0)) for v in docks),
    )


def faults(log, kind):
    return [fault for fault in log.faults if fault.kind == kind]


def departures(log):
    """The times at which a robot stopped work to charge."""
    steps = (step for notes in log.shifts.values() for step in pairwise(notes))
    return sorted(after.t for before, after in steps if before.state == "working" != after.state)


def work(bench, robot, seconds, until=lambda: False):
    """The robot finishes a drive each second, on a full battery, and hears nobody.

    Returns the seconds that passed.
    """
    for second in range(int(seconds)):
        if until():
            return second
        bench.tell(robot, BatteryReading(1.0, False))
        bench.finish_drive(robot)
        bench.wait(1.0, radio=False)
    return seconds


@pytest.mark.parametrize("robot", [0, 1], ids=["leader", "follower"])
def test_a_task_heard_in_a_meeting_outlasts_a_crash_in_that_meeting(robot):
    bench = Bench(corridor((0, 1)))
    task = Task(7, bench.scenario.robots[robot].start)
    bench.tell(0, events.LinkUp(1))
    bench.deliver(1)
    on_disk = bench.agents[robot].snapshot()
    bench.seen.clear()
    bench.tell(robot, TaskHeard(task))
    if bench.actions(robot, events.Save):
        on_disk = bench.agents[robot].snapshot()
    assert bench.air
    assert not bench.actions(robot, TaskReport), "the meeting should hold the task up"

    bench.air.clear()
    bench.start(bench.scenario.robots[robot], saved=on_disk)
    work(bench, robot, 10)
    reports = bench.actions(robot, TaskReport)
    assert [(each.task, each.status) for each in reports] == [(task, "accepted"), (task, "done")]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_robot_that_is_walled_in_inside_a_closed_area_finds_another_way_out(seed, tmp_path):
    """Cells 5 to 14 are closed. The robot is on 7, and its nearest way out is shut."""
    site = Faults(
        closures=(Closure(columns(5, 14), 0.0),), blockages=(Blockage(columns(4.5, 4.5), 0.0),)
    )
    scenario = corridor((7, 19), faults=site, seed=seed, duration=300.0, time_limit=3000.0)
    result, log = logged_run(scenario, tmp_path)
    route = [vertex for _, vertex in log.visits[0]]
    assert 15 in route
    assert min(route[: route.index(15)]) < 7, "it should try the nearest way first"
    found = [each for floor in log.closed for each in floor.closures if each.by == "robot0"]
    assert found[0].edges == [(4, 5)]
    assert result.converged
    assert set(result.owner[15:]) == {0, 1}


@pytest.mark.parametrize("overdue", [True, False], ids=["word is overdue", "word is not yet due"])
def test_a_robot_that_dies_between_two_reservations_is_missed(overdue):
    """Robot 2 dies as it leaves its dock. Word of it is due within the runtime of its battery.

    A robot that becomes its neighbour later counts the silence from then, and not afresh.
    """
    runtime = 2000.0
    batteries = Battery(100 * runtime, 400.0), None, Battery(runtime, 400.0)
    bench = Bench(with_batteries(corridor((3, 10, 17), timeout=300.0), batteries, docks=[19]))
    timeout = silence_timeout(bench.scenario)

    def states():
        return [n.values["state"] for n in bench.actions(2, events.Notice) if n.kind == "shift"]

    bench.tell(2, BatteryReading(1.0, False))
    bench.tell(2, ChargeNow())
    work(bench, 2, timeout, until=lambda: "undocking" in states())
    bench.meet(1, 2)
    assert states()[-2:] == ["docking", "undocking"]
    its_floor = bench.agents.pop(2).status.territory
    assert its_floor.size

    for _ in range(int((runtime + timeout if overdue else runtime / 2) / 50)):
        work(bench, 0, 50)
        bench.meet(0, 1)
    assert bench.agents[0].status.territory.max() + 1 < its_floor.min(), (
        "robot 1 should lie between them"
    )
    bench.tell(1, events.Command("leave"))
    bench.meet(0, 1)
    assert bench.agents[1].status.mode == "away"

    waited = work(bench, 0, 2 * timeout, until=lambda: bench.actions(0, events.TookOver))
    assert bench.actions(0, events.TookOver) == [events.TookOver(2)]
    if overdue:
        assert waited < timeout / 3
    else:
        assert waited >= timeout


@pytest.mark.parametrize("leaver", [0, 1], ids=["leader", "follower"])
def test_a_robot_that_is_told_to_leave_and_shut_in_alone_is_given_its_side(leaver):
    """The radio passes the wall, and the other robot owns floor on the near side of it."""
    bench = Bench(corridor((0, 19) if leaver == 0 else (19, 0)))
    for robot in bench.agents:
        bench.tell(robot, ClosureOrder(columns(14.5, 14.5), closes=True, stamp=1))
    bench.tell(leaver, events.Command("leave"))
    assert bench.claims() == {leaver: [*range(10)], 1 - leaver: [*range(15, 20)]}

    bench.meet(0, 1)
    assert bench.claims() == {leaver: [*range(15)], 1 - leaver: [*range(15, 20)]}
    assert bench.agents[leaver].status.mode == "leaving"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_robot_that_is_told_to_leave_and_shut_in_alone_takes_over_its_side(seed, tmp_path):
    """The closed cells, 12 to 17, are wider than the radio's range. Robot 1 owns 10 and 11."""
    site = Faults(closures=(Closure(columns(12, 17), 0.0),), leaves=(Leave("robot0", 1.0),))
    scenario = corridor((0, 19), faults=site, seed=seed, time_limit=3000.0)
    result, log = logged_run(scenario, tmp_path)
    (leave,) = faults(log, "leave")
    assert claims_at(log, leave.t) == {0: [*range(10)], 1: [18, 19]}
    assert not log.meetings
    assert [(fault.robot, fault.detail) for fault in faults(log, "takeover")] == [
        (0, "from robot1")
    ]
    assert result.converged
    assert claims_at(log, log.duration) == {0: [*range(12)], 1: [18, 19]}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_silence_of_a_dead_neighbour_adds_up_across_a_patchy_signal(seed, tmp_path):
    """Robot 0 has a signal for half a timeout at a time, and then none for as long."""
    timeout, death, spell = 100.0, 10.0, 50.0
    gaps = tuple(RadioPartition(("robot0",), spell * k, spell) for k in range(1, 20, 2))
    trouble = Faults(partitions=gaps, outages=(Outage("robot1", death),))
    scenario = corridor((0, 19), network=True, timeout=timeout, faults=trouble, seed=seed)
    result, log = logged_run(scenario, tmp_path)
    (takeover,) = faults(log, "takeover")
    gaps_before = [gap for gap in faults(log, "radio partition") if gap.t < takeover.t]
    assert 2 <= len(gaps_before) <= 4
    assert takeover.t - len(gaps_before) * spell >= timeout, "the gaps should not count"
    assert result.converged
    assert set(result.owner) == {0}


@pytest.mark.parametrize(("timeouts_apart", "mistakes"), [(1.3, 1), (1.8, 2)])
def test_a_fleet_settles_though_its_timeout_takes_live_robots_for_dead(timeouts_apart, mistakes):
    """The two meet less often than the timeout. Each mistake makes it half as long again."""
    bench = Bench(corridor((0, 19), timeout=100.0))
    takeovers = []
    for _ in range(6):
        before = len(bench.actions(0, events.TookOver))
        work(bench, 0, timeouts_apart * silence_timeout(bench.scenario))
        takeovers.append(len(bench.actions(0, events.TookOver)) - before)
        bench.meet(0, 1)
        assert bench.is_partition()
        assert all(bench.claims().values())
    assert takeovers == [1] * mistakes + [0] * (6 - mistakes)


@pytest.mark.parametrize("seed", SEEDS)
def test_neighbours_meet_though_their_border_has_moved_out_of_range(seed, tmp_path):
    """The border moves by one cell, and robot 0 then forgets that.

    It takes 9 for its last cell, robot 1 takes 11 for its first, and the radio reaches one edge.
    """
    amnesia = Faults(outages=(Outage("robot0", 1000.0, 1.0, keeps_state=False),))
    settings = {"comm_range": 0.7, "settled": "station", "faults": amnesia, "seed": seed}
    scenario = grid_scenario(1, 22, (0, 19), **settings)
    result, log = logged_run(scenario, tmp_path)
    (restart,) = faults(log, "restart")
    assert claims_at(log, restart.t) == {0: [*range(10)], 1: [*range(11, 22)]}
    assert result.takeovers == 0
    parted = max(meeting.t for meeting in log.meetings if meeting.t < restart.t)
    met = min(meeting.t for meeting in log.meetings if meeting.t > restart.t)
    assert met - parted > silence_timeout(scenario) / 2, "the first searches should be in vain"
    places = [[v for t, v in log.visits[robot] if t <= met][-1] for robot in (0, 1)]
    assert places[0] > 9 or places[1] < 11, "one should have crossed its border"
    assert result.converged


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dead_robots_post_is_dropped_in_a_fleet_that_charges(seed, tmp_path):
    """Robot 4 dies with a post and no floor, so nobody can take it for dead.

    Posts lapse once they have stood still for three timeouts. Turns to charge keep them moving.
    """
    corners, death = (0, 5, 30, 35), Faults(outages=(Outage("robot4", 0.0),))
    settings = {"rule": "rebalance", "network": True, "timeout": 200.0, "time_limit": 4000.0}
    scenario = grid_scenario(6, 6, (*corners, 14), faults=death, seed=seed, **settings)
    scenario = replace(scenario, initial_owner=grid_scenario(6, 6, corners).initial_owner)
    scenario = with_batteries(scenario, [Battery(500.0, 100.0)] * 5, docks=[2, 33])
    result, log = logged_run(scenario, tmp_path, ends_shift=False)
    lapse = 3 * silence_timeout(scenario)
    assert "from robot4" not in [fault.detail for fault in faults(log, "takeover")]
    assert np.diff([0, *departures(log), log.duration]).max() < lapse
    assert result.duration > lapse, "the post should hold the fleet up at first"
    assert result.converged


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dead_robot_with_no_battery_is_missed_by_those_that_charge(seed, tmp_path):
    """No battery lasts as long as the timeout, so nobody is its neighbour for that long."""
    death = Faults(outages=(Outage("robot2", 50.0),))
    settings = {"motion": "seek", "timeout": 800.0, "duration": 4000.0, "time_limit": 1.0}
    scenario = grid_scenario(6, 6, (0, 5, 33), faults=death, seed=seed, **settings)
    scenario = with_batteries(scenario, [Battery(500.0, 100.0)] * 2 + [None], docks=[1, 4])
    _, log = logged_run(scenario, tmp_path)
    taken = [fault.t for fault in faults(log, "takeover") if fault.detail == "from robot2"]
    assert taken
    assert 800 < taken[0] < 3 * 800


@pytest.mark.parametrize("seed", SEEDS)
def test_eight_robots_on_short_batteries_stop_rebalancing_once_they_charge(seed, tmp_path):
    """They come and go faster than the floor could follow their posts."""
    settings = {"rule": "rebalance", "motion": "seek", "comm_range": 1.0, "duration": 1000.0}
    scenario = grid_scenario(starts=range(8), time_limit=3000.0, seed=seed, **settings)
    scenario = with_batteries(scenario, [Battery(900.0, 100.0)] * 8, docks=[20, 29])
    result, log = logged_run(scenario, tmp_path, ends_shift=False)
    assert len(departures(log)) >= 8
    assert log.relocations, "they should rebalance at first"
    assert log.relocations[-1].t < departures(log)[0] + 2 * crossing_time(scenario)
    assert result.converged
    assert result.flat_batteries == 0
