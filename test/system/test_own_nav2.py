"""robot.launch.py and `doctor` beside Nav2s that were there before, each set up in its own way."""

import contextlib
import math
import os
import pickle
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from launched_fleet import (
    PATIENCE,
    SPEEDUP,
    Judge,
    Started,
    launch_command,
    simulator_arguments,
)
from stock_nav2 import controller_parameters, stock_file

from gossip_coverage.bringup.fleet import saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.nav2_file import COSTMAP
from gossip_coverage.bringup.nav2_parameters import simulated_nav2
from gossip_coverage.simulation.worlds import World, write_lidar_map
from gossip_coverage_core.inputs import load_scenario


class Site:
    """Robots on `square` with stock parameters. Change `setups`, and then open it."""

    def __init__(self, folder, robots):
        simulator_arguments("stage")
        file, self.folder = stock_file("rpp", folder), folder
        self.scenario = saved(load_scenario("square", robots=robots, motion="seek"), folder)
        self.map_file = write_lidar_map(self.scenario.floor, folder)
        world = World(self.scenario, speedup=SPEEDUP)
        self.setups = [simulated_nav2(world, r, self.map_file, file) for r in self.scenario.robots]
        for setup, robot in zip(self.setups, self.scenario.robots, strict=True):
            start = zip(("x", "y", "yaw"), robot.pose, strict=True)
            setup.parameters["amcl"].update({f"initial_pose.{key}": v for key, v in start})
            setup.parameters["amcl"]["set_initial_pose"] = True

    @contextlib.contextmanager
    def opened(self):
        from gossip_coverage.ros.watcher import Watcher

        (self.folder / "setups.pickle").write_bytes(pickle.dumps((SPEEDUP, self.setups)))
        launch_file = Path(__file__).parent / "stage_and_nav2.launch.py"
        with private_domain(), Watcher() as self.watcher, contextlib.ExitStack() as self._stack:
            self._processes = []
            self.judge = Judge(self.watcher, self.scenario, self._processes)
            self.start("stage", ["ros2", "launch", launch_file, f"folder:={self.folder}"])
            self.start("fleet", self._command("fleet"))
            yield self.judge
            print(f"\n{self.judge.figures()}")

    def start(self, label, command):
        self._processes.append(self._stack.enter_context(Started(command, self.log(label))))
        return self._processes[-1]

    def start_robot(self, name, **arguments):
        return self.start(name, self._command("robot", robot=name, namespace=name, **arguments))

    def log(self, label):
        return self.folder / f"{label}.log"

    def doctor(self, robot, *options, scenario=None):
        """The text of each failed check, by the check's name."""
        source, began = scenario or self.scenario.path, time.monotonic()
        exit_code, answer = self.judge.ask("doctor", source, "--robot", robot, *options)
        print(f"doctor took {time.monotonic() - began:.1f} s")
        failed = [finding for finding in answer["findings"] if finding["level"] == "fail"]
        assert exit_code == bool(failed)
        assert all(finding["fix"] for finding in failed)
        return {finding["check"]: finding["cause"] for finding in failed}

    def _command(self, name, **arguments):
        return launch_command(name, scenario=self.scenario.path, use_sim_time=True, **arguments)


def localise_by_transform(node, judge, robot):
    """As slam_toolbox does: a transform from map to odom, and nothing else."""
    from geometry_msgs.msg import TransformStamped
    from nav_msgs.msg import Odometry
    from tf2_msgs.msg import TFMessage

    from gossip_coverage.ros.messages import pose_of, seconds_of, stamp

    transforms = node.create_publisher(TFMessage, f"/{robot}/tf", 10)

    def on_odometry(message):
        if robot in judge.places:
            odometry, link = pose_of(message.pose.pose), TransformStamped(child_frame_id="odom")
            yaw = judge.yaws[robot] - odometry.yaw
            shift = complex(*judge.places[robot]) - complex(*odometry[:2]) * np.exp(1j * yaw)
            link.header.frame_id = "map"
            link.header.stamp = stamp(seconds_of(message.header.stamp) + 0.5)
            link.transform.translation.x, link.transform.translation.y = shift.real, shift.imag
            link.transform.rotation.z = math.sin(yaw / 2)
            link.transform.rotation.w = math.cos(yaw / 2)
            transforms.publish(TFMessage(transforms=[link]))

    node.create_subscription(Odometry, f"/{robot}/odom", on_odometry, 1)


def test_no_amcl_two_controllers_and_a_node_that_is_killed(tmp_path):
    site = Site(tmp_path, 3)
    site.setups[0] = replace(site.setups[0], localises=False)
    site.setups[1].parameters["controller_server"].update(
        {f"Sampling.{name}": value for name, value in controller_parameters("dwb").items()},
        controller_plugins=["Sampling", "FollowPath"],
        goal_checker_plugins=["general_goal_checker", "precise"],
        **{"precise.plugin": "nav2_controller::SimpleGoalChecker"},
    )
    with site.opened() as judge:
        localise_by_transform(site.watcher.node, judge, "robot0")
        *_, launch = (site.start_robot(robot.name) for robot in site.scenario.robots)
        trail = judge.trails["robot2"]

        def is_at_full_speed():
            return len(trail) > 20 and math.dist(trail[-20], trail[-1]) > 0.7

        judge.wait_until(is_at_full_speed, PATIENCE, "driving")
        (node,) = (p for p, words in launch.members().items() if "coverage_node" in words[1])
        os.kill(node, signal.SIGKILL)
        killed = len(trail) - 1
        judge.wait_until(lambda: len(trail) > killed + 5 and trail[-1] == trail[-5], 60, "stop")
        overrun = np.linalg.norm(np.diff(trail[killed:], axis=0), axis=1).sum()
        print(f"\nrobot2 went {overrun:.2f} m further")
        assert overrun < 2.0
        del judge.reports["robot2"]
        judge.wait_until(lambda: judge.goals("robot2")["reached"], PATIENCE, "restart")
        judge.assert_converges_safely(PATIENCE)
        assert not site.watcher.node.count_publishers("/robot0/amcl_pose")


def test_doctor_and_the_node_name_what_is_broken(tmp_path):
    site = Site(tmp_path, 6)
    _, deaf, misplaced, wide, lost, _ = (setup.parameters for setup in site.setups)
    deaf[COSTMAP]["voxel_layer.scan.topic"] = "/scan"
    shifted = {**yaml.safe_load(site.map_file.read_text()), "origin": [0.9, 0.4, 0.0]}
    (tmp_path / "shifted.yaml").write_text(yaml.safe_dump(shifted))
    misplaced["map_server"]["yaml_filename"] = str(tmp_path / "shifted.yaml")
    wide[COSTMAP].update(footprint="[]", robot_radius=0.35)
    lost["amcl"]["set_initial_pose"] = False
    (tmp_path / "other").mkdir()
    (tmp_path / "fleet.key").write_text("not the key of this fleet")
    keyed = saved(replace(site.scenario, key_file=tmp_path / "fleet.key"), tmp_path / "other")
    with site.opened() as judge:
        judge.wait_until(lambda: judge.time > 10, PATIENCE, "clock")
        assert site.doctor("robot0") == {}
        assert "not in /elsewhere" in site.doctor("robot0", "--namespace=elsewhere")["namespace"]
        assert site.doctor("robot1") == {
            "scans": "local_costmap listens to /scan, where no scans come"
        }
        assert site.doctor("robot2").keys() == {"map"}
        assert site.doctor("robot3").keys() == {"footprint"}
        assert "from map to base_link" in site.doctor("robot4")["transforms"]
        deactivate = ["ros2", "lifecycle", "set", "--no-daemon", "--spin-time", "5"]
        subprocess.run(
            [*deactivate, "/robot5/controller_server", "deactivate"], check=True, timeout=120
        )
        assert "controller_server is inactive" in site.doctor("robot5")["lifecycle"]
        assert all(math.dist(trail[0], trail[-1]) == 0 for trail in judge.trails.values())

        site.start_robot("robot5")
        site.start_robot("robot1")
        for robot, cause in [("robot5", "is inactive"), ("robot1", "where no scans come")]:
            judge.wait_until(lambda r=robot, c=cause: c in judge.problems().get(r, ""), 120, cause)
            assert judge.levels[robot] == 2
        assert "another fleet key" in site.doctor("robot0", scenario=keyed.path)["peers"]
        assert site.log("robot1").read_text().count("where no scans come") == 1
