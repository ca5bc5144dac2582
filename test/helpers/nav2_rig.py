"""The Nav2 navigator on real rclpy, among the doubles of `nav2_double`."""

import itertools
import math
import time
from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import TransformStamped
from nav2_double import AmclDouble, CommanderDouble, ControllerDouble, ServerDouble
from processes import PATIENCE
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.robot.navigators import make_navigator
from gossip_coverage.robot.navigators.nav2 import (
    actions,
    basic_navigator,
    commander,
    health,
    transforms,
)
from gossip_coverage.robot.navigators.nav2.tf_messages import link_of
from gossip_coverage.ros.messages import pose_of
from gossip_coverage_core.agent.events import Arrived
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import Peer

ABORTED, SUCCEEDED = GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_SUCCEEDED
HERE = Pose(0.9, 0.9, math.pi / 2)
NORTH = np.array([[0.9, 0.9], [0.9, 2.7]])
_NUMBERS = itertools.count()


class Rig:
    """Its clock is the navigator's: a tenth of a second passes with every tick."""

    def __init__(
        self,
        monkeypatch,
        distribution="jazzy",
        pose=HERE,
        docks=(),
        progress_checkers=("progress_checker",),
        ros=None,
        **parameters,
    ):
        self.namespace = namespace = f"/robot_{next(_NUMBERS)}"
        self.nav2, self.servers, self.each_tick = CommanderDouble(namespace, distribution), {}, []
        monkeypatch.setattr(basic_navigator, "basic_navigator", lambda _: self.nav2)
        monkeypatch.setattr(actions, "action_type", self.servers.get)
        monkeypatch.setattr(actions, "ActionClient", lambda _, server, *__, **___: server)
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        self.node = rclpy.create_node("host", namespace=namespace, parameter_overrides=overrides)
        self.amcl = AmclDouble(self.node, pose)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.controller = ControllerDouble(namespace, progress_checkers)
        self.executor.add_node(self.controller)
        self.scenario = replace(load_scenario("square"), docks=docks)
        robot = replace(self.scenario.robots[0], ros=ros or {})
        self.navigator = make_navigator("nav2", self.node, self.scenario, robot)
        self.now, self.results, self.closed = 0.0, [], False
        self.peers = {2: Peer("robot2", Pose(6.0, 6.0, 0.0), b"", math.inf)}

    def offer(self, action, run, fields=()):
        server = self.servers[action] = ServerDouble(self.node, action, run, fields)
        self.each_tick.append(server.step)
        return server

    def tick(self):
        self.now += 0.1
        for step in self.each_tick:
            step()
        for _ in range(4):
            self.executor.spin_once(timeout_sec=0.002)
        if result := self.navigator.update(self.now, self.peers):
            self.results.append(result)

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, self.navigator.problem
            self.tick()

    def wait(self, seconds):
        end = self.now + seconds
        self.until(lambda: self.now >= end)

    def complains(self, words):
        self.until(lambda: words in (self.navigator.problem or ""))

    def drives(self, route=NORTH, goal=1):
        self.navigator.follow(goal, route)
        self.gets_a_path()

    def gets_a_path(self):
        count = len(self.nav2.paths)
        self.until(lambda: len(self.nav2.paths) > count)

    def arrives(self, goal=1):
        deadline = time.monotonic() + PATIENCE
        while not self.results:
            assert time.monotonic() < deadline, "it keeps getting new paths"
            count = len(self.nav2.paths)
            x, y, yaw = pose_of(self.nav2.paths[-1].poses[-1].pose)
            if math.dist(self.amcl.pose[:2], (x, y)) < 0.02:
                self._turn_to(yaw)
            else:
                self._drive_to(x, y, yaw)
            self.until(lambda: self.results or len(self.nav2.paths) > count)  # noqa: B023
        assert self.results == [Arrived(goal)]
        self.until(lambda: self.navigator.problem is None)

    def _drive_to(self, x, y, yaw):
        for place in np.linspace(self.amcl.pose[:2], (x, y), 5):
            self.amcl.move_to(*place, yaw)
            self.until(lambda: self.navigator.pose[:2] == self.amcl.pose[:2])

    def _turn_to(self, aim):
        """Only until the next path comes, as a turn aims beyond the heading that it is for."""
        (x, y, start), count = self.amcl.pose, len(self.nav2.paths)
        for yaw in np.linspace(start, start + math.remainder(aim - start, math.tau), 15):
            if len(self.nav2.paths) == count:
                self.amcl.move_to(x, y, yaw)
                self.wait(0.3)

    def close(self):
        if not self.closed:
            self.closed = True
            self.navigator.close()
            self.executor.shutdown()
            self.controller.destroy_node()
            self.node.destroy_node()


@pytest.fixture(scope="module", autouse=True)
def _ros():
    with private_domain():
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        yield
        rclpy.shutdown()


@pytest.fixture
def make_rig(monkeypatch):
    monkeypatch.setattr(commander, "RETRY_PAUSE", 0.3)
    monkeypatch.setattr(
        health, "_PERIOD_WITH_FAULTS", math.inf
    )  # The double would not pass a check-up.
    rigs = []
    yield lambda **options: rigs.append(Rig(monkeypatch, **options)) or rigs[-1]
    for rig in rigs:
        rig.close()


@pytest.fixture
def rig(make_rig):
    return make_rig()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(commander, "ANSWER_TIMEOUT", 0.5)


def link(parent, child, x, y, yaw, seconds=0):
    stamped = TransformStamped(child_frame_id=child)
    stamped.header.frame_id, stamped.header.stamp.sec = parent, seconds
    shift, turn = stamped.transform.translation, stamped.transform.rotation
    shift.x, shift.y, turn.z, turn.w = x, y, math.sin(yaw / 2), math.cos(yaw / 2)
    return stamped


@pytest.fixture
def tf(monkeypatch):
    """By topic, the links that wait for the navigator. The `ros` extra lacks their message."""
    waiting = defaultdict(list)

    def subscription(node, kind, topic, qos):
        def take_with_info(serialised):
            return [(waiting[topic].pop(0), {}) for _ in waiting[topic][:]]

        return SimpleNamespace(take_with_info=take_with_info, close=lambda: None)

    monkeypatch.setattr(transforms, "interface", lambda *_: object)
    monkeypatch.setattr(transforms, "PolledSubscription", subscription)
    monkeypatch.setattr(transforms, "links_in", lambda stamped, _: [link_of(stamped)])
    return waiting
