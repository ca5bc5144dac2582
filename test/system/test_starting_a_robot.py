"""The two ways to start a robot's node: the systemd unit's command, and robot.launch.py."""

import pickle
import signal
from pathlib import Path

import yaml
from launched_fleet import (
    NAV2,
    PATIENCE,
    SPEEDUP,
    Judge,
    Started,
    launch_command,
    require,
    simulator_arguments,
)
from stock_nav2 import stock_file
from systemd_unit import unit_command

from gossip_coverage.bringup.fleet import fleet_nodes, saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.nav2_parameters import simulated_nav2
from gossip_coverage.bringup.supervisor import node_command
from gossip_coverage.simulation.worlds import World, write_lidar_map
from gossip_coverage_core.inputs import load_scenario


def test_the_unit_waits_for_nav2_and_stops_the_robot_on_sigterm(tmp_path):
    simulator_arguments("stage")
    from action_msgs.msg import GoalStatus, GoalStatusArray
    from geometry_msgs.msg import Twist

    from gossip_coverage.ros.watcher import Watcher

    scenario = saved(load_scenario("square", robots=1, link="direct", settled="patrol"), tmp_path)
    files = write_lidar_map(scenario.floor, tmp_path), stock_file("rpp", tmp_path)
    setup = simulated_nav2(World(scenario, speedup=SPEEDUP), scenario.robots[0], *files)
    (tmp_path / "setups.pickle").write_bytes(pickle.dumps((SPEEDUP, [setup])))
    launch_file = Path(__file__).parent / "stage_and_nav2.launch.py"
    launch = ["ros2", "launch", launch_file, f"folder:={tmp_path}"]
    settings = {
        "SCENARIO": scenario.path,
        "ROBOT_NAMESPACE": "robot0",
        "NODE_ARGS": "-p use_sim_time:=true -p set_initial_pose:=true",
    }
    with (
        private_domain(),
        Watcher() as watcher,
        Started([*launch, "only:=stage"], tmp_path / "stage.log") as stage,
        Started(unit_command(tmp_path, **settings), tmp_path / "unit.log") as unit,
    ):
        processes, commands, goals = [stage, unit], [], []
        judge = Judge(watcher, scenario, processes)
        judge.wait_until(lambda: "Nav2" in judge.problems().get("robot0", ""), 120, "complaint")
        watcher.node.create_subscription(Twist, "/robot0/cmd_vel", commands.append, 10)
        statuses = "/robot0/follow_path/_action/status"
        watcher.node.create_subscription(GoalStatusArray, statuses, goals.append, 10)
        judge.wait_until(lambda: judge.clock > 30, PATIENCE, "clock")
        assert judge.trails["robot0"][0] == judge.trails["robot0"][-1]
        with Started([*launch, "only:=nav2"], tmp_path / "nav2.log") as nav2:
            processes.append(nav2)
            judge.wait_until(lambda: commands and commands[-1].linear.x > 0.3, 180, "driving")
            trail = judge.trails["robot0"]
            processes.remove(unit)
            unit.process.send_signal(signal.SIGTERM)
            judge.wait_until(lambda: unit.process.poll() is not None, 60, "end")
            assert unit.process.returncode == 0
            later = len(trail) + 50
            judge.wait_until(lambda: len(trail) > later, PATIENCE, "ground truth")
            assert trail[-1] == trail[-20]
            assert GoalStatus.STATUS_CANCELED in {goal.status for goal in goals[-1].status_list}


def test_only_the_launch_arguments_that_are_given_overrule_the_scenario(tmp_path):
    require(*NAV2)
    from gossip_coverage.ros.watcher import Watcher

    ros = {"base_frame": "base_footprint", "battery_topic": "bms/state", "docking": "create3"}
    scenario = saved(load_scenario("square", robots=1, link="direct", ros=ros), tmp_path)
    given = {"docking": "services", "dock_service": "go_in", "undock_service": "go_out"}
    command = launch_command("robot", scenario=scenario.path, robot="robot0", **given)
    with private_domain(), Watcher() as watcher, Started(command, tmp_path / "robot.log") as launch:
        judge = Judge(watcher, scenario, [launch])
        judge.wait_until(judge.problems, 120, "diagnostics")
        (words, *_) = (words for words in launch.members().values() if "--params-file" in words)
        file = Path(words[words.index("--params-file") + 1])
        (section,) = yaml.safe_load(file.read_text()).values()
    passed = section["ros__parameters"]
    assert given.items() <= passed.items()
    assert not passed.keys() & {"map_frame", "base_frame", "tf_topic", "battery_topic"}


def test_a_new_robot_is_launched_with_the_map_the_key_and_its_name(tmp_path):
    require(*NAV2)
    from gossip_coverage.ros.watcher import Watcher

    (key := tmp_path / "fleet.key").write_text("the key of the fleet under test")
    keys = {"link": "direct", "key_file": str(key), "cell_size": 0.8, "ros": {"base_frame": "hub"}}
    scenario = saved(load_scenario("square", robots=1, **keys), tmp_path)
    joining = {"scenario": scenario.floor.yaml_path, "key_file": key, "link": "direct"}
    command = launch_command("robot", robot="robot1", **joining)
    _, member = fleet_nodes(scenario, navigator="nav2", use_sim_time=False)
    with private_domain(), Watcher() as watcher, Started(command, tmp_path / "robot.log") as launch:
        judge = Judge(watcher, scenario, [launch])
        judge.wait_until(lambda: "is waiting" in launch.log.read_text(), 120, "waiting")
        with Started(node_command(member), tmp_path / "member.log"):
            problem = judge.wait_until(lambda: judge.problems().get("robot1"), 120, "joining")
    assert "no transform from map to hub" in problem
