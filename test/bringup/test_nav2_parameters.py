import ast
import math

import numpy as np
import pytest
import yaml

from gossip_coverage.bringup.nav2_file import COSTMAP, DEFAULT_FILE
from gossip_coverage.bringup.nav2_parameters import real_nav2, simulated_nav2
from gossip_coverage.simulation.worlds import World, write_keep_out_mask
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.map_server import read_map
from gossip_coverage_core.support.errors import InputError

SMOOTHER = {"velocity_smoother": {"ros__parameters": {}}}
MONITOR = {
    "collision_monitor": {
        "ros__parameters": {
            "base_frame_id": "base_footprint",
            "cmd_vel_in_topic": "checked",
            "observation_sources": ["scan"],
            "Near": {"footprint_topic": "/local_costmap/published_footprint"},
        }
    }
}


@pytest.fixture(autouse=True)
def _on_jazzy(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "jazzy")


@pytest.fixture(scope="module")
def lab():
    return load_scenario("lab")


def file_with(folder, servers=None, **costmap):
    tree = {**yaml.safe_load(DEFAULT_FILE.read_text()), **(servers or {})}
    tree["local_costmap"]["local_costmap"]["ros__parameters"].update(costmap)
    (folder / "own.yaml").write_text(yaml.safe_dump(tree))
    return folder / "own.yaml"


def nav2_for(scenario, namespace="/a/b", file=DEFAULT_FILE, **options):
    robot, map_file = scenario.robots[0], scenario.floor.yaml_path
    return real_nav2(namespace, robot, map_file, file, scan="scan", use_sim_time=False, **options)


def test_nav2_is_set_up_as_in_the_paper(lab):
    parameters = nav2_for(lab).parameters
    amcl, controller = parameters["amcl"], parameters["controller_server"]
    assert (amcl["max_beams"], amcl["update_min_d"]) == (50, 0.02)
    assert math.degrees(amcl["update_min_a"]) == pytest.approx(2, abs=0.01)
    assert controller["goal_checker.xy_goal_tolerance"] == 0.2
    sharpest = 0.4 / controller["FollowPath.regulated_linear_scaling_min_radius"]
    assert max(sharpest, controller["FollowPath.rotate_to_heading_angular_vel"]) <= math.radians(40)
    footprint = ast.literal_eval(parameters[COSTMAP]["footprint"])
    assert list(map(tuple, footprint)) == World(lab).outline
    assert np.linalg.norm(footprint, axis=1) == pytest.approx(0.22, abs=0.001)


@pytest.mark.parametrize("namespace", ["", "/a/b"])
def test_parameters_reach_the_robots_own_nodes(namespace):
    file = yaml.safe_load(nav2_for(load_scenario("square", speed=0.3), namespace).as_file())
    controller = file[f"{namespace}/controller_server"]["ros__parameters"]
    costmap = file[f"{namespace}/local_costmap/local_costmap"]["ros__parameters"]
    assert controller["FollowPath.desired_linear_vel"] == 0.3
    assert costmap["obstacle_layer.scan.topic"] == f"{namespace}/scan"


@pytest.mark.parametrize("text", ["", "amcl: [", "amcl: {ros__parameters: {}}", "- 1"])
def test_a_bad_parameter_file_is_one_line(lab, tmp_path, text):
    (tmp_path / "own.yaml").write_text(text)
    with pytest.raises(InputError, match=r"\A.*own\.yaml.*start from.*\Z"):
        nav2_for(lab, file=tmp_path / "own.yaml")


def test_a_parameter_file_may_be_utf16_and_may_not_leave_a_value_out(lab, tmp_path):
    own = tmp_path / "own.yaml"
    own.write_text(DEFAULT_FILE.read_text(), encoding="utf-16")
    assert nav2_for(lab, file=own).parameters == nav2_for(lab).parameters
    own.write_text(DEFAULT_FILE.read_text().replace("max_beams: 50", "max_beams:"))
    with pytest.raises(InputError, match="gives amcl no value for max_beams"):
        nav2_for(lab, file=own)


@pytest.mark.parametrize(
    ("servers", "controller", "smoother"),
    [
        ({}, "cmd_vel", None),
        (SMOOTHER, "cmd_vel_nav", "cmd_vel"),
        (MONITOR, "checked", None),
        (SMOOTHER | MONITOR, "cmd_vel_nav", "checked"),
    ],
)
def test_commands_pass_through_the_users_smoother_and_monitor(
    lab, tmp_path, servers, controller, smoother
):
    setup = nav2_for(lab, file=file_with(tmp_path, servers))
    assert setup.velocity_remappings("controller_server") == [("cmd_vel", controller)]
    assert setup.velocity_remappings("behavior_server") == [("cmd_vel", controller)]
    assert ("velocity_smoother" in setup.parameters) == bool(smoother)
    if smoother:
        assert dict(setup.velocity_remappings("velocity_smoother"))["cmd_vel_smoothed"] == smoother


@pytest.mark.parametrize(("asked", "stamped"), [(None, False), (True, True)])
def test_all_servers_agree_on_the_type_of_command(lab, tmp_path, asked, stamped):
    setup = nav2_for(lab, file=file_with(tmp_path, SMOOTHER | MONITOR), stamped=asked, docks=True)
    assert {own["enable_stamped_cmd_vel"] for own in setup.parameters.values()} == {stamped}


def test_what_stock_files_leave_to_their_launch_files_is_filled_in(lab, tmp_path):
    filter_ = {"enabled": "KEEPOUT_ZONE_ENABLED", "filter_info_topic": "<robot_namespace>/info"}
    parameters = nav2_for(lab, file=file_with(tmp_path, MONITOR, zone=filter_)).parameters
    costmap, monitor = parameters[COSTMAP], parameters["collision_monitor"]
    assert (costmap["zone.enabled"], costmap["zone.filter_info_topic"]) == (False, "/a/b/info")
    assert monitor["Near.footprint_topic"] == "/a/b/local_costmap/published_footprint"
    assert monitor["scan.topic"] == "/a/b/scan"


def test_keep_out_zones_go_to_a_filter_beside_the_users_own(lab, tmp_path):
    floor = load_scenario("warehouse").floor
    mask = write_keep_out_mask(floor, tmp_path)
    assert np.array_equal(read_map(mask).occupancy == 100, floor.keep_out)
    assert write_keep_out_mask(lab.floor, tmp_path) is None
    setup = nav2_for(lab, file=file_with(tmp_path, filters=["own"]), keep_out=mask)
    costmap, info = setup.parameters[COSTMAP], setup.parameters["keepout_info_server"]
    assert costmap["filters"] == ["own", "coverage_keepout"]
    assert costmap["coverage_keepout.filter_info_topic"] == info["filter_info_topic"]
    assert setup.parameters["keepout_mask_server"]["topic_name"] == info["mask_topic"]


def test_a_slow_simulation_slows_nav2s_loops_but_not_below_what_mppi_takes(lab, tmp_path):
    def parameters(servers):
        file = file_with(tmp_path, servers)
        return simulated_nav2(World(lab, speedup=0.5), lab.robots[0], file, file).parameters

    plain = parameters(SMOOTHER | MONITOR)
    assert plain["controller_server"]["controller_frequency"] == 5
    assert plain["velocity_smoother"]["smoothing_frequency"] == 10
    assert plain["collision_monitor"]["base_frame_id"] == "base_link"
    mppi = {"controller_server": {"ros__parameters": {"FollowPath": {"model_dt": 0.05}}}}
    assert parameters(mppi)["controller_server"]["controller_frequency"] == 20


def test_the_bundled_file_gets_the_robots_turn_rate_and_a_users_own_does_not(tmp_path):
    scenario = load_scenario("square", turn_rate=1.6)
    parameters = nav2_for(scenario, docks=True).parameters
    controller = parameters["controller_server"]
    assert controller["FollowPath.rotate_to_heading_angular_vel"] == 1.6
    assert controller["FollowPath.regulated_linear_scaling_min_radius"] == 0.4 / 1.6
    assert parameters["behavior_server"]["max_rotational_vel"] == 1.6
    assert parameters["docking_server"]["controller.v_angular_max"] == 1.6
    own = nav2_for(scenario, file=file_with(tmp_path)).parameters
    assert own["behavior_server"]["max_rotational_vel"] == 0.698


@pytest.mark.parametrize(("distro", "rate"), [("kilted", 30), ("lyrical", 10), ("rolling", 10)])
def test_loops_that_follow_simulated_time_are_not_sped_up_again(lab, monkeypatch, distro, rate):
    monkeypatch.setenv("ROS_DISTRO", distro)
    setup = simulated_nav2(World(lab, speedup=3), lab.robots[0], DEFAULT_FILE, DEFAULT_FILE)
    assert setup.parameters["controller_server"]["controller_frequency"] == rate
    assert setup.parameters[COSTMAP]["update_frequency"] == rate / 2


@pytest.mark.parametrize(("docking", "warns"), [("auto", True), ("nav2", True), ("pose", False)])
def test_a_simulation_does_not_hide_that_stock_docking_needs_a_detector(
    tmp_path, caplog, docking, warns
):
    keys = {"docks": [{"name": "dock", "at": [2.1, 2.1, 0.0]}], "ros": {"docking": docking}}
    scenario = load_scenario("square", battery={"runtime": 7200, "charge_time": 600}, **keys)
    stock = {"dock_plugins": ["simple"], "simple": {"use_external_detection_pose": True}}
    file = file_with(tmp_path, {"docking_server": {"ros__parameters": stock}})
    simulated_nav2(World(scenario), scenario.robots[0], file, DEFAULT_FILE)
    assert "904" not in caplog.text
    setup = simulated_nav2(World(scenario), scenario.robots[0], file, file)
    assert setup.parameters["docking_server"]["simple.use_external_detection_pose"] is True
    assert ("904" in caplog.text) == warns


def test_the_bundled_file_docks_a_robot_backwards_where_the_scenario_says_so(lab):
    backwards = nav2_for(load_scenario("square", ros={"dock_backwards": True}), docks=True)
    assert backwards.parameters["docking_server"]["dock_backwards"] is True
    assert "dock_backwards" not in nav2_for(lab, docks=True).parameters["docking_server"]


@pytest.mark.parametrize(
    ("distro", "servers", "warns"),
    [("humble", {}, True), ("humble", SMOOTHER, False), ("jazzy", {}, False)],
)
def test_a_file_whose_stale_costmap_would_leave_the_base_driving_brings_a_warning(
    lab, tmp_path, monkeypatch, caplog, distro, servers, warns
):
    monkeypatch.setenv("ROS_DISTRO", distro)
    nav2_for(lab)
    assert not caplog.text
    strict = {"observation_sources": "scan", "scan": {"expected_update_rate": 0.5}}
    nav2_for(lab, file=file_with(tmp_path, servers, obstacle_layer=strict))
    assert ("waits for ever" in caplog.text) == warns
