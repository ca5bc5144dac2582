"""Whole coverage nodes, with agents and state files, on the clocks and topics of stand-ins."""

import pickle
from contextlib import contextmanager
from functools import partial
from unittest import mock

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from radio_rig import STARTS, Rig
from stand_in_nodes import StandInNode, machines_for
from std_msgs.msg import String

from gossip_coverage.robot.coverage_node import start
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import pose_message, route_of
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage.simulation.sim_body import DifferentialDrive
from gossip_coverage_core.inputs.editions import make_edition
from gossip_coverage_core.site.pose import Pose

_STEP = 0.25  # s


class Machine:
    """A robot's computer and body. Its node runs as `run_node` would run it."""

    def __init__(self, rig, name):
        self._rig, self.name, self.routes = rig, name, []
        self.body = DifferentialDrive(Pose(*STARTS.get(name, (2.1, 0.3)), 0.0), 0.4)
        self.program = self.node = None
        wires = rig.node(None)
        self._poses = wires.create_publisher(PoseStamped, topics.sim_pose(name), 1)
        wires.create_subscription(Path, topics.sim_path(name), self._on_path, 1)

    def switch_on(self, scenario, make_host=start, **parameters):
        self._switch_on = partial(self.switch_on, scenario, **parameters)
        self.node = self._rig.node(scenario, robot=self.name, navigator="builtin", **parameters)
        self.program = make_host(self.node)
        return self

    def cut_power(self):
        self.node.destroy_node()
        self._rig.statuses.pop(self.name, None)

    def step(self):
        self.body.advance(_STEP)
        self._poses.publish(pose_message(self.body.pose))
        if make_host := self.node.next_program:
            self.program.close()
            self.node.destroy_node()
            self._switch_on(make_host=make_host)

    @property
    def scenario(self):
        return self.program._context.scenario

    @property
    def status(self):
        return self._rig.statuses.get(self.name)

    def _on_path(self, message):
        self.routes.append(route_of(message))
        self.body.follow(self.routes[-1])


class NodeRig(Rig):
    def __init__(self, folder, machines):
        super().__init__(folder, "direct", machines)
        self.robots, self.statuses = {}, {}
        StandInNode(machines).create_subscription(String, topics.ROBOTS, self._on_status, 1)

    def scenario(self, *names, **keys):
        return super().scenario(*names, **{"r_comm": "network"} if names else {}, **keys)

    def start(self, scenario, *names, **parameters):
        for name in set(names) - self.robots.keys():
            self.robots[name] = Machine(self, name)
        return [self.robots[name].switch_on(scenario, **parameters) for name in names]

    def edition(self, wanted, running):
        return make_edition(wanted, running, by="a test", date=1.8e9)

    def apply(self, wanted, running, robot=None):
        edition = self.edition(wanted, running)
        self.operator(running).offer(edition, robot)
        return edition

    def until(self, condition, seconds=300):
        for _ in range(round(seconds / _STEP)):
            if result := condition():
                return result
            self.let_pass(_STEP)
        raise AssertionError(f"not in {seconds} s: {self.statuses}")

    def let_pass(self, seconds):
        for _ in range(round(seconds / _STEP)):
            self.wait(_STEP)
            for robot in self.robots.values():
                robot.step()

    def _on_status(self, message):
        status = RobotStatus.from_json(message.data)
        self.statuses[status.robot] = status


@contextmanager
def node_rig(folder):
    """State files are where they would be by default. Maps are read in this process."""
    (folder / "scenarios").mkdir()
    with (
        machines_for(None) as machines,
        mock.patch.dict("os.environ", ROS_HOME=str(folder)),
        mock.patch(
            "gossip_coverage.robot.scenario_reader._apart", lambda _, job: pickle.loads(job)()
        ),
    ):
        yield NodeRig(folder / "scenarios", machines)
