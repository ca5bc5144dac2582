"""`status`, `doctor` and the monitor on a live fleet, some of which is set up differently."""

import json
import signal
from dataclasses import replace

import pytest
from ros_fleet import ros_fleet, small_scenario

from gossip_coverage.bringup.fleet import with_parameters
from gossip_coverage.cli import main

ROBOTS = [{"name": "ada", "start": [0.3, 0.3]}, {"name": "bo", "start": [1.5, 0.3]}]
CY = {"name": "cy", "start": [2.7, 0.3]}
KEYS = {"robots": ROBOTS, "link": "direct", "r_comm": "network"}


@pytest.fixture
def fleet(tmp_path_factory):
    with ros_fleet(tmp_path_factory.mktemp("fleet"), **KEYS) as fleet:
        fleet.start_all()
        fleet.until_optimal("ada", "bo")
        yield fleet


def ask(fleet, command, capsys):
    """Its exit code, its JSON and its text."""
    code = main([command, str(fleet.scenario.path), "--json"])
    output = capsys.readouterr()
    return code, json.loads(output.out), output.err


def start_cy(fleet, folder, **changes):
    """With a scenario of its own."""
    other = {"scenario": str(small_scenario(folder, **{**KEYS, **changes}).path)}
    node = with_parameters(fleet.specs["ada.coverage_node"], robot="cy", state_file="", **other)
    body = with_parameters(fleet.specs["sim_robots"], robots=["cy"], use_sim_time=True, **other)
    for spec in (node, body):
        fleet.start(replace(spec, robot="cy"))
    fleet.until(lambda: fleet.diagnostics("coverage_node: cy"), "cy to start")


def test_a_healthy_fleet_passes(fleet, capsys):
    code, shown, text = ask(fleet, "status", capsys)
    assert (code, shown["problems"]) == (0, [])
    assert "no problems" in text
    code, shown, _ = ask(fleet, "doctor", capsys)
    assert (code, [each["level"] for each in shown["findings"]]) == (0, ["ok"])


def test_a_robot_that_lists_other_robots_is_named_with_all_that_follows(fleet, tmp_path, capsys):
    start_cy(fleet, tmp_path, robots=[*ROBOTS, CY], settled="station")
    for node in ("coverage_node: ada", "coverage_node: bo", "coverage_monitor"):
        fleet.until(lambda node=node: "lists other" in str(fleet.diagnostics(node)), "its beacons")
    differs = "cy: the scenario differs from scenario.yaml in robots, settled: give all robots one"
    for command in ("status", "doctor"):
        code, _, text = ask(fleet, command, capsys)
        assert code == 1
        assert differs in text
        assert "is claimed twice: they must meet" in text
        assert (
            "ada, bo, the monitor: dropping frames from a scenario that lists other robots" in text
        )
    fleet.until(lambda: differs in fleet.diagnostics("coverage_monitor")["message"], "the monitor")
    fleet.until(lambda: differs in (fleet.folder / "run.jsonl").read_text(), "the run log")
    for label in ("cy.coverage_node", "cy.sim_robots"):
        fleet.signal(label, signal.SIGINT)


def test_a_robot_on_another_map_is_named(fleet, tmp_path, capsys):
    start_cy(fleet, tmp_path, cell_size=0.8)
    fleet.until(lambda: "dropped_map" in fleet.diagnostics("coverage_node: ada"), "its beacon")
    code, shown, text = ask(fleet, "status", capsys)
    assert code == 1
    assert "cy: the scenario differs from scenario.yaml in cell_size, map" in text
    assert [robot["vertices"] is None for robot in shown["robots"]] == [False, False, True]


def test_a_broker_with_another_key_is_named(tmp_path, capsys):
    """The robots get no frames at all, and so drop none."""
    (other := tmp_path / "other").mkdir()
    (other / "fleet.key").write_text("the key that the broker alone has")
    keyed = small_scenario(other, robots=ROBOTS, key_file=str(other / "fleet.key"))
    with ros_fleet(tmp_path, robots=ROBOTS) as fleet:
        fleet.start(with_parameters(fleet.specs["gossip_broker"], scenario=str(keyed.path)))
        fleet.start_all()
        fleet.until(lambda: "dropped_key" in fleet.diagnostics("gossip_broker"), "a beacon")
        fleet.until(
            lambda: "key_file" in fleet.diagnostics("coverage_monitor").get("message", ""),
            "the monitor",
        )
        code, _, text = ask(fleet, "status", capsys)
    assert code == 1
    assert "the broker: the scenario differs from scenario.yaml in key_file" in text
    assert "the broker: dropping frames with another fleet key" in text
