"""A robot that cannot charge says why, and one in a healthy fleet says nothing."""

from dataclasses import replace

import pytest
from fleets import Bench, drawn_scenario, grid_scenario
from run_logs import logged_run, notices

from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow, ChargingFeature
from gossip_coverage_core.features.closures import ClosureOrder, Saw
from gossip_coverage_core.scenario import Battery, Blockage, Closure, Dock, DockFailure, Faults
from gossip_coverage_core.simulator import simulate

BATTERY = Battery(runtime=1800.0, charge_time=400.0)
ROOMS = """
    .....#...
    0...ab..D
    .....#...
"""
WEST, EAST = Dock("west", 20, (0.0, 1.2, 0.0)), Dock("east", 29, (5.4, 1.2, 0.0))


def box(column, row):
    x, y = 0.6 * column, 0.6 * row
    return (x - 0.2, y - 0.2), (x + 0.2, y - 0.2), (x + 0.2, y + 0.2), (x - 0.2, y + 0.2)


SPILL, DOOR, DOCK = box(2, 1), box(5, 1), box(8, 1)


def with_batteries(scenario):
    return replace(scenario, robots=tuple(replace(r, battery=BATTERY) for r in scenario.robots))


def two_rooms(level=0.9, **settings):
    scenario, at = drawn_scenario(ROOMS, zones={"door": DOOR})
    bench = Bench(replace(with_batteries(scenario), **settings))
    bench.tell(0, BatteryReading(level, charging=False))
    return bench, at


def problems(bench):
    return bench.agents[0].status.problems


def dock_notices(bench):
    return [each.values for each in bench.actions(0, events.Notice) if each.kind == "dock"]


def stand(bench, seconds, level):
    for _ in range(seconds):
        bench.tell(0, BatteryReading(level, charging=False))
        bench.wait(1.0)


@pytest.mark.parametrize(
    ("polygon", "cause"),
    [
        (DOCK, "lies in the area around (4.8, 0.6), closed by ada"),
        (DOOR, "is cut off by the zone door, closed by ada"),
    ],
)
def test_a_closed_dock_is_named_with_its_closure_until_that_is_opened(polygon, cause):
    bench, _ = two_rooms()
    bench.tell(0, ClosureOrder(polygon, closes=True, by="ada"))
    bench.tell(0, ClosureOrder(SPILL, closes=True, by="bob"))  # On the way, and no obstacle.
    assert problems(bench) == [f"it can reach no dock: the dock D {cause}, so open that"]
    assert dock_notices(bench) == [{"name": "D", "reason": f"it {cause}"}]
    bench.tell(0, ClosureOrder(polygon, closes=False))
    assert not problems(bench)


def test_a_dock_behind_a_blockage_is_named_with_its_place():
    bench, at = two_rooms()
    door = bench.scenario.graph.edges.tolist().index([at["a"], at["b"]])
    for _ in range(120):
        if not problems(bench):
            bench.tell(0, Saw([door]))
            stand(bench, 1, 0.9)
    [problem] = problems(bench)
    assert "the dock D is cut off by a blockage that a robot found at (2.7, 0.6)" in problem


@pytest.mark.parametrize(("duration", "is_a_problem"), [(300.0, False), (3000.0, True)])
def test_a_closure_that_ends_before_the_charge_does_is_no_problem(duration, is_a_problem):
    bench, _ = two_rooms()
    bench.tell(0, ClosureOrder(DOOR, closes=True, until=duration))
    assert bool(problems(bench)) == is_a_problem
    assert "the zone door" in bench.agents[0].status.of(ChargingFeature).problem


@pytest.mark.parametrize(
    ("docks", "cause"), [((), "has no docks"), ((Dock("D", 3, (0, 0, 0), "ada"),), "another robot")]
)
def test_a_robot_with_no_dock_of_its_own_says_so(docks, cause):
    [problem] = problems(two_rooms(docks=docks)[0])
    assert cause in problem


def test_a_paused_robot_says_when_it_needs_to_charge():
    bench, _ = two_rooms(level=0.9)
    bench.tell(0, events.Command("pause"))
    stand(bench, 20, 0.9)
    assert not problems(bench)
    stand(bench, 60, 0.1)
    assert problems(bench) == ["it needs to charge, and is paused: resume it"]


@pytest.mark.parametrize(
    ("failure", "cause"),
    [
        (None, "it gives no charge: check its power"),
        (events.DOCK_TAKEN, "it is taken by a robot that does not answer: move"),
        ("no progress", "it could not be entered: clear it"),
    ],
)
def test_a_robot_says_why_it_gave_up_on_a_dock_until_it_has_charged_there(failure, cause):
    bench, at = two_rooms(level=0.5)
    bench.tell(0, ChargeNow())
    answered = None

    def drive(failure):
        nonlocal answered
        if (order := bench.actions(0, events.Drive)[-1]) is not answered:
            answered = order
            if order.dock and failure:
                bench.tell(0, events.Moved(at["D"] - 1))
                bench.tell(0, events.DriveFailed(order.goal, failure))
            else:
                bench.finish_drive(0)

    while not dock_notices(bench):
        assert bench.now < 600
        stand(bench, 1, 0.5)
        drive(failure)
    [problem] = problems(bench)
    assert problem.startswith(f"it gave up on the dock D, as {cause}")

    while bench.agents[0].status.of(ChargingFeature).state != "charging":
        assert bench.now < 1200
        stand(bench, 1, 0.5)
        drive(None)
    bench.tell(0, BatteryReading(0.5, charging=True))
    assert not problems(bench)


@pytest.mark.parametrize(("level", "expected"), [(0.5, 0), (0.03, 1)])
def test_a_queue_is_a_problem_only_for_a_robot_that_is_nearly_flat(level, expected):
    bench = Bench(with_batteries(grid_scenario(starts=(21, 20), docks=(WEST,))))
    bench.tell(1, BatteryReading(0.05, charging=True))
    bench.meet(0, 1)
    bench.tell(0, BatteryReading(level, charging=False))
    bench.tell(0, ChargeNow())
    while bench.agents[0].status.of(ChargingFeature).state == "handing over":
        stand(bench, 1, level)
    bench.finish_drive(0)
    bench.tell(0, events.DriveFailed(bench.actions(0, events.Drive)[-1].goal, events.DOCK_TAKEN))
    assert bench.agents[0].status.of(ChargingFeature).queue == [1]
    flat = "its battery is nearly flat, and it waits for the dock west: add a dock"
    assert problems(bench) == [flat] * expected


def test_a_command_to_charge_shows_until_it_is_acted_on_and_is_obeyed_once():
    bench = Bench(with_batteries(grid_scenario(starts=(20,), docks=(WEST,))))
    bench.tell(0, ChargeNow())
    assert bench.agents[0].status.of(ChargingFeature).asked, "it has no reading yet"
    bench.tell(0, BatteryReading(0.9, charging=True))
    bench.tell(0, ChargeNow())
    bench.tell(0, BatteryReading(1.0, charging=True))
    bench.finish_drive(0)
    status = bench.agents[0].status.of(ChargingFeature)
    assert (status.state, status.asked) == ("working", False)


def test_a_percentage_up_to_100_gets_one_notice_and_is_no_problem():
    bench, _ = two_rooms(level=90.0)
    stand(bench, 3, 90.0)
    assert [each.kind for each in bench.actions(0, events.Notice)].count("battery") == 1
    assert not problems(bench)


def fleet(robots=4, **settings):
    settings = {"motion": "seek", "settled": "patrol", "duration": 3000.0, **settings}
    return with_batteries(grid_scenario(starts=range(robots), docks=(WEST, EAST), **settings))


@pytest.fixture
def said(monkeypatch):
    """Every problem that a simulated robot has had after any tick."""
    said, handle = set(), Agent.handle

    def watched(agent, now, event):
        actions = handle(agent, now, event)
        if isinstance(event, events.Tick | BatteryReading):
            said.update(agent.status.problems)
        return actions

    monkeypatch.setattr(Agent, "handle", watched)
    return said


@pytest.mark.parametrize("network", [False, True])
def test_a_healthy_fleet_has_no_problem_at_any_time(said, network):
    assert simulate(fleet(network=network)).charges > 4
    assert not said


def test_a_robot_that_waits_beside_a_dock_that_another_gave_up_says_so(said):
    faults = Faults(dock_failures=(DockFailure("east", 0.0),))
    simulate(fleet(robots=5, network=True, faults=faults))
    assert any("as a robot gave up on the dock east" in problem for problem in said)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        (Faults(closures=(Closure(box(9, 2), 10.0),)), "it lies in the area around (5.4, 1.2)"),
        (Faults(blockages=(Blockage(((4, -1), (4.4, -1), (4.4, 4), (4, 4)), 0.0),)), "a blockage"),
    ],
)
def test_the_run_log_names_a_closed_dock_though_there_is_another(tmp_path, faults, cause):
    _, log = logged_run(fleet(robots=2, duration=900.0, faults=faults), tmp_path)
    named = [each.values for each in notices(log, "dock")]
    assert {each["name"] for each in named} == {"east"}
    assert all(cause in each["reason"] for each in named)
