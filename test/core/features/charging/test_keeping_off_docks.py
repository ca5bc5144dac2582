"""Routes and tours go round docks, and docks that block a way are named."""

from dataclasses import replace

import numpy as np
import pytest
from fleets import Bench, drawn_scenario
from run_logs import logged_run, notices, visits

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow, ChargingFeature
from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.inputs.capacity import check_capacity
from gossip_coverage_core.scenario import Battery, DockFailure, Faults
from gossip_coverage_core.simulator.idleness import Idleness

HALL = """
    ..........
    .0..A...1.
    ......B...
"""
RING = """
    0..A..t
    .#####.
    ...1...
"""
ROW = """
    0...1...2..
    ...........
    #####A#####
    #####B#####
"""


def with_batteries(scenario):
    robots = tuple(replace(robot, battery=Battery(1500.0, 200.0)) for robot in scenario.robots)
    return replace(scenario, robots=robots)


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("settled", ["roam", "station", "patrol"])
@pytest.mark.parametrize("drawing", [HALL, RING, ROW], ids=["hall", "ring", "row"])
def test_a_robot_that_does_not_charge_is_never_on_a_dock(drawing, settled, network, tmp_path):
    settings = {"motion": "seek", "settled": settled, "network": network, "duration": 600.0}
    scenario, _ = drawn_scenario(drawing, **settings)
    result, _ = logged_run(scenario, tmp_path)
    visited, docks = {v for *_, v in visits(tmp_path)}, {dock.vertex for dock in scenario.docks}
    assert result.converged
    assert not visited & docks
    if settled == "patrol":
        assert visited | docks == set(range(scenario.graph.n))
        assert result.worst_idleness < 200


def test_a_route_leaves_the_territory_rather_than_cross_a_dock():
    scenario, at = drawn_scenario(RING)
    owner = np.where(scenario.graph.xy[:, 1] == 0, 0, 1).astype(np.int32)
    bench = Bench(replace(scenario, initial_owner=owner))
    bench.tell(0, Task(1, at["t"], *scenario.graph.xy[at["t"]]))
    path = bench.actions(0, events.Drive)[-1].path
    assert (path[-1], at["1"] in path, at["A"] in path) == (at["t"], True, False)


def test_a_robot_that_owns_only_a_dock_waits_off_it():
    scenario, at = drawn_scenario(ROW)
    owner = scenario.initial_owner.clip(max=1)
    owner[at["B"]] = 2
    bench = Bench(replace(scenario, initial_owner=owner))
    for _ in range(10):
        assert not {at["A"], at["B"]} & set(bench.finish_drive(2).path.tolist())
        bench.wait(4.0, radio=False)


def test_the_way_to_a_dock_leads_round_the_others():
    scenario, at = drawn_scenario("0....A.B.  ####....#")
    docks = (replace(scenario.docks[0], robot="another"), scenario.docks[1])
    bench = Bench(with_batteries(replace(scenario, docks=docks)))
    bench.tell(0, BatteryReading(0.5, False))
    bench.tell(0, ChargeNow())
    while bench.agents[0].status.of(ChargingFeature).state != "charging":
        assert at["A"] not in bench.finish_drive(0).path


@pytest.mark.parametrize("network", [False, True])
def test_no_robot_drives_through_one_that_charges(network, tmp_path):
    scenario, at = drawn_scenario(ROW, settled="patrol", network=network, duration=3000.0)
    result, log = logged_run(with_batteries(scenario), tmp_path)
    charges = [n.values["dock"] for n in notices(log, "shift") if n.values["state"] == "charging"]
    assert (result.flat_batteries, set(charges)) == (0, {"A"})
    assert at["B"] not in {vertex for *_, vertex in visits(tmp_path)}


def test_a_dock_behind_another_serves_when_that_one_has_failed(tmp_path):
    faults = Faults(dock_failures=(DockFailure("A", 0.0),))
    scenario, _ = drawn_scenario(ROW, network=True, faults=faults, duration=3000.0)
    result, _ = logged_run(with_batteries(scenario), tmp_path)
    assert result.flat_batteries == 0


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        (HALL, []),
        (RING, []),
        (ROW, ["the dock A blocks the dock B"]),
        ("0....A..", ["the dock A is on the only way to 2 vertices"]),
    ],
    ids=["hall", "ring", "row", "dead end"],
)
def test_a_dock_that_blocks_the_only_way_is_named(drawing, expected, caplog):
    check_capacity(drawn_scenario(drawing)[0])
    assert len(caplog.messages) == len(expected)
    assert all(map(str.startswith, caplog.messages, expected))


def test_a_blocked_dock_does_not_count_towards_those_needed(caplog):
    scenario, _ = drawn_scenario(ROW)
    robots = tuple(replace(robot, battery=Battery(600.0, 600.0)) for robot in scenario.robots)
    check_capacity(replace(scenario, robots=robots))
    assert "it needs 2 shared docks and has 1" in caplog.text


def test_idleness_leaves_docks_out_whatever_closes_and_opens():
    scenario, at = drawn_scenario("0tA")
    idleness = Idleness(scenario.graph, docks=[at["A"]])
    idleness.close(10.0, np.array([at["t"]]))
    idleness.close(20.0, np.array([], int))
    assert idleness.longest_waits(30.0).tolist() == [30.0, 10.0, 0.0]
    assert idleness.mean_age(30.0) == 20.0


@pytest.mark.parametrize("seed", range(4))
def test_neighbours_meet_though_docks_line_their_border(seed, tmp_path):
    """The radio does not reach across the docks, and nobody waits on one."""
    settings = {"comm_range": 1.0, "motion": "boundary", "duration": 6000.0, "seed": seed}
    scenario, _ = drawn_scenario("0...ABCD...1", **settings)
    result, _ = logged_run(scenario, tmp_path)
    assert result.takeovers == 0
