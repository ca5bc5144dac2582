"""`init --real` and `init --robot`: the fleet key, and the profiles of vendors' robots."""

import errno
import json
import re
import stat
from pathlib import Path

import pytest
import yaml
from map_files import drawn, write_map

from gossip_coverage.cli import main
from gossip_coverage.ros.fleet_key import read_key
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.profiles import bundled_profiles
from gossip_coverage_core.scenario import Battery

LEAST = "robot_radius: 0.3\nspeed: 0.7\nturn_rate: 1.5\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    write_map(tmp_path, drawn(f"{'.' * 14} " * 8))
    (tmp_path / "site").mkdir()
    monkeypatch.chdir(tmp_path / "site")


def init(*words, source="../floor.yaml"):
    return main(["init", source, "-o", "fleet.yaml", *words])


def files():
    return sorted(path.name for path in Path().iterdir())


def test_a_real_fleet_gets_the_mesh_and_a_private_key(capsys):
    assert init("--real", "--json") == 0
    printed, key = capsys.readouterr(), Path("fleet.key").read_text()
    assert json.loads(printed.out) == {"scenario": "fleet.yaml", "key_file": "fleet.key"}
    written = yaml.safe_load(Path("fleet.yaml").read_text())
    assert [written[k] for k in ("link", "r_comm", "key_file")] == ["mesh", "network", "fleet.key"]
    assert re.fullmatch(r"[0-9a-f]{64}\n", key)
    assert stat.S_IMODE(Path("fleet.key").stat().st_mode) == 0o600
    assert read_key(load_scenario("fleet.yaml")) == key.strip().encode()
    assert key.strip() not in printed.err + Path("fleet.yaml").read_text()
    assert main(["init", "../floor.yaml", "--real", "-o", "other/fleet.yaml"]) == 0
    assert Path("other/fleet.key").read_text() != key


def test_a_key_that_exists_is_kept(capsys):
    Path("fleet.key").write_text("the key of a running fleet")
    assert init("--real") == 0
    assert Path("fleet.key").read_text() == "the key of a running fleet"
    assert "Kept fleet.key" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("fleet.yaml", Path.touch, "fleet.yaml exists already"),
        ("fleet.key", Path.touch, "has under 16 characters"),
        ("fleet.key", Path.mkdir, "is a folder"),
        ("fleet.key", lambda path: path.symlink_to("elsewhere"), "does not exist"),
    ],
)
def test_what_is_in_the_way_is_named_and_no_file_is_left(name, make, cause, capsys):
    make(Path(name))
    assert init("--real") == 2
    assert cause in capsys.readouterr().err
    assert files() == [name]


def test_a_disk_that_fills_up_leaves_no_file(monkeypatch, capsys):
    def open_on_a_full_disk(path, *arguments, **options):
        file = open(path, *arguments, **options)  # noqa: PTH123, SIM115
        if path.name == "fleet.key":
            file.write = fail
        return file

    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    outputs = "gossip_coverage_core.support.outputs"
    monkeypatch.setattr(f"{outputs}.open", open_on_a_full_disk, raising=False)
    assert init("--real") == 2
    assert "No space left" in capsys.readouterr().err
    assert files() == []


def test_a_real_fleet_needs_a_map(capsys):
    Path("../roads.csv").write_text("source,target,weight\na,b,1\nb,c,2")
    assert init("--real", source="../roads.csv") == 2
    assert "need a map" in capsys.readouterr().err
    assert files() == []


def test_physical_robots_are_kept_to_their_room():
    assert init("--real", source="lab") == 0
    robots = load_scenario("fleet.yaml").robots
    assert sum(robot.reach is not None for robot in robots) == 3


@pytest.mark.parametrize("name", bundled_profiles())
def test_each_bundled_robot_sets_its_values_and_simulates(name):
    text = bundled_profiles()[name].read_text()
    assert "No physical robot has run it. It was checked against:" in text
    profile = yaml.safe_load(text)
    assert init("--robot", name, "--robots", "2") == 0
    scenario = load_scenario("fleet.yaml")
    assert (scenario.link, scenario.robot_radius) == ("mesh", profile["robot_radius"])
    for robot in scenario.robots:
        assert (robot.speed, robot.turn_rate) == (profile["speed"], profile["turn_rate"])
        assert robot.battery == (Battery(**profile["battery"]) if "battery" in profile else None)
        assert robot.ros == profile["ros"]
    assert main(["simulate", "fleet.yaml"]) == 0


@pytest.mark.parametrize(
    ("word", "key", "value"),
    [
        ("TurtleBot4", "docking", "create3"),
        ("jackal", "battery_topic", "platform/bms/state"),
        ("husarion-panther", "battery_topic", "battery/battery_status"),
    ],
)
def test_a_robot_is_found_by_a_part_of_its_name(word, key, value):
    assert init("--robot", word) == 0
    assert load_scenario("fleet.yaml").robots[0].ros[key] == value


def test_a_users_profile_replaces_every_robot_of_a_mixed_fleet_but_options_come_first():
    Path("mine.yaml").write_text(LEAST)
    assert init("--robot", "mine.yaml", "--robot-radius", "0.2", source="warehouse") == 0
    scenario = load_scenario("fleet.yaml")
    assert {(r.speed, r.turn_rate, r.battery) for r in scenario.robots} == {(0.7, 1.5, None)}
    assert scenario.robot_radius == 0.2


def test_a_count_after_robot_means_robots():
    assert init("--robot", "3") == 0
    scenario = load_scenario("fleet.yaml")
    assert (len(scenario.robots), scenario.link, files()) == (3, "broker", ["fleet.yaml"])


@pytest.mark.parametrize(
    ("source", "text", "cause"),
    [
        ("turtlebot3", "", "may be turtlebot3_burger or turtlebot3_waffle"),
        ("turtlebt4", "", "did you mean turtlebot4?"),
        ("mien.yaml", LEAST, "did you mean mine.yaml?"),
        ("mine.yaml", "", "name a robot's profile"),
        ("mine.yaml", "speed: 0.5", "mine.yaml has no robot_radius"),
        ("mine.yaml", f"{LEAST}docking: pose", "did you mean ros.docking?"),
        ("mine.yaml", f"{LEAST}map: floor.yaml", "unknown key 'map'"),
        (
            "mine.yaml",
            f"{LEAST}battery: {{runtime: 2h, charge_time: 1}}",
            "battery.runtime must be",
        ),
        ("mine.yaml", "version: 2\nwheels: 6", "update gossip_coverage"),
    ],
)
def test_a_bad_profile_is_named(source, text, cause, capsys):
    Path("mine.yaml").write_text(text)
    assert init("--robot", source) == 2
    assert cause in capsys.readouterr().err
    assert files() == ["mine.yaml"]
