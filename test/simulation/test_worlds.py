"""The generated worlds and the shipped parameters, as far as they can be checked with no ROS."""

import json
import math
import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import yaml
from map_files import drawn, write_map

from gossip_coverage.bringup.nav2_file import COSTMAP, DEFAULT_FILE
from gossip_coverage.bringup.nav2_parameters import simulated_nav2
from gossip_coverage.cli import main
from gossip_coverage.ros import topics
from gossip_coverage.simulation.worlds import World, gazebo_world, stage_world, write_lidar_map
from gossip_coverage.simulation.worlds.gazebo import bridged_topics
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.map_server import read_map
from gossip_coverage_core.support.resources import share_folder


@pytest.fixture(scope="module")
def lab():
    return load_scenario("lab")


def numbers(text):
    return [float(word) for word in text.split()]


def assert_walls_are_the_occupied_pixels(floor, boxes):
    painted = np.zeros(floor.occupancy.shape, dtype=int)
    for box in boxes:
        corners = (np.reshape(box, (2, 2)) - floor.origin) / floor.resolution
        left, bottom, right, top = np.rint(corners).astype(int).ravel()
        painted[bottom:top, left:right] += 1
    assert np.array_equal(painted, floor.occupancy == 100)


def test_the_walls_of_a_slam_map(data_folder):
    scenario = load_scenario(data_folder / "maps" / "nav2_depot" / "depot.yaml")
    assert_walls_are_the_occupied_pixels(scenario.floor, World(scenario).walls)


def test_stage_has_the_maps_walls_and_the_papers_robots(lab):
    walls, *robots = stage_world(World(lab)).split("\nposition (")
    corners = re.findall(r"point\[0\] \[(.*?)\].*?point\[2\] \[(.*?)\]", walls)
    assert_walls_are_the_occupied_pixels(lab.floor, [numbers(" ".join(two)) for two in corners])
    assert "size [15.900000 15.900000 0.6]" in walls
    for robot, text in zip(lab.robots, robots, strict=True):
        x, y, _, yaw = numbers(re.search(r"pose \[(.*?)\]", text)[1])
        assert (x, y, math.radians(yaw)) == pytest.approx(robot.pose)
        assert f'name "{robot.name}"' in text
        for fact in (
            "size [0.4 0.37 ",
            "[-0.4 0.4 0 0 0 0 -40 40]",
            "fov 240 samples 683",
            " 5.6]",
        ):
            assert fact in text


def test_a_gazebo_lidar_sees_every_body_but_its_own(lab):
    _, *robots = ET.fromstring(gazebo_world(World(lab))).iter("model")
    for viewer in robots:
        mask = int(viewer.findtext(".//visibility_mask"))
        seen = [bool(mask & int(robot.findtext(".//visibility_flags"))) for robot in robots]
        assert seen == [robot is not viewer for robot in robots]


def test_gazebo_has_the_maps_walls_and_lidars_that_see_robots(lab):
    building, *robots = ET.fromstring(gazebo_world(World(lab))).iter("model")
    boxes = []
    for wall in building.findall("link/collision")[1:]:
        centre = np.array(numbers(wall.findtext("pose"))[:2])
        half = np.array(numbers(wall.findtext("geometry/box/size"))[:2]) / 2
        boxes.append([*(centre - half), *(centre + half)])
    assert_walls_are_the_occupied_pixels(lab.floor, boxes)
    for robot, model in zip(lab.robots, robots, strict=True):
        x, y, *_, yaw = numbers(model.findtext("pose"))
        assert (model.get("name"), (x, y, yaw)) == (robot.name, pytest.approx(robot.pose))
        lidar, body = model.find(".//sensor"), model.find(".//visual")
        height = numbers(lidar.findtext("pose"))[2] - numbers(body.findtext("pose"))[2]
        assert abs(height) < numbers(body.findtext("geometry/box/size"))[2] / 2
        assert (lidar.findtext(".//samples"), lidar.findtext(".//range/max")) == ("683", "5.6")


@pytest.mark.parametrize("hil", [False, True])
def test_each_bridged_topic_has_one_end_in_the_world(lab, hil):
    world = World(lab, hil=hil)
    clock, *others = (topic["topic_name"] for topic in bridged_topics(world))
    sdf = gazebo_world(world)
    assert clock == "/clock"
    assert len(set(others)) == len(others) >= 2 * len(lab.robots)
    assert all(sdf.count(f">{topic}<") == 1 for topic in others)


def test_with_hardware_in_the_loop_physical_robots_are_only_mirrored(lab):
    world = World(lab, hil=True)
    names = [f"robot{i}_mirror" for i in range(3)] + [f"robot{i}" for i in range(3, 9)]
    stage = stage_world(world)
    assert re.findall(r'name "(robot.*?)"', stage) == names
    assert (stage.count("ranger ("), stage.count('localization "gps"')) == (6, 9)
    _, *models = ET.fromstring(gazebo_world(world)).iter("model")
    assert [model.get("name") for model in models] == names
    assert [model.find(".//collision") is None for model in models] == [True] * 3 + [False] * 6
    setup = simulated_nav2(world, lab.robots[3], lab.floor.yaml_path, DEFAULT_FILE)
    assert (setup.localises, setup.parameters[COSTMAP]["global_frame"]) == (False, "map")


def test_the_world_command_overwrites_nothing(tmp_path, capsys):
    command = ["world", "square", "--robots", "2", "--output", str(tmp_path), "--json"]
    assert main(command) == 0
    files = json.loads(capsys.readouterr().out)
    assert len(ET.parse(files["gazebo"]).findall(".//sensor")) == 2
    (tmp_path / "gazebo.sdf").write_text("edited")
    (tmp_path / "stage.world").unlink()
    assert main(command) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["edited"]


def test_a_graph_with_no_map_makes_no_world(tmp_path, capsys):
    (tmp_path / "line.csv").write_text("source,target,weight\n0,1,1\n1,2,1\n")
    assert main(["world", str(tmp_path / "line.csv"), "--robots", "2"]) == 2
    assert "name a map_server YAML" in capsys.readouterr().err


def test_amcl_gets_the_faces_of_obstacles_and_the_same_free_floor(tmp_path):
    grey = drawn("..... .###. .###. .###. ....? ##... ##...", pixels=1)
    source = read_map(write_map(tmp_path, grey, origin=[-1.5, 2.0, 0.0], resolution=0.1))
    written = read_map(write_lidar_map(source, tmp_path))
    faces = drawn("..... .###. .#?#. .###. ....? ##... ?#...", pixels=1)
    assert (written.origin, written.resolution) == ((-1.5, 2.0), 0.1)
    assert np.array_equal(written.occupancy, read_map(write_map(tmp_path, faces)).occupancy)


def test_rviz_shows_the_monitors_topics():
    config = yaml.safe_load((share_folder() / "config" / "fleet.rviz").read_text())
    manager = config["Visualization Manager"]
    shown = {display["Topic"]["Value"] for display in manager["Displays"]}
    sent = {tool["Topic"]["Value"] for tool in manager["Tools"] if "Topic" in tool}
    assert shown == {
        topics.MAP,
        topics.TERRITORIES,
        topics.MARKERS,
        topics.IDLENESS,
        topics.OUTLINE,
    }
    assert sent == {topics.TASK, topics.CLICK}
    assert manager["Global Options"]["Fixed Frame"] == topics.MAP_FRAME


def test_both_worlds_have_the_robots_turn_rate():
    world = World(load_scenario("square", turn_rate=math.pi / 2))
    assert "[-0.4 0.4 0 0 0 0 -90 90]" in stage_world(world)
    limit = ET.fromstring(gazebo_world(world)).findtext(".//max_angular_velocity")
    assert float(limit) == pytest.approx(math.pi / 2, rel=1e-4)
