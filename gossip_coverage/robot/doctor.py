"""Examines a live robot from outside. It only listens and asks, so nothing moves."""

import contextlib
import math
import time
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import fields, replace
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node

from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.scenario import Robot, Scenario, floor_of
from gossip_coverage_core.traffic import PoseCheck

from ..ros.checks.finding import Finding, cause_and_fix
from ..ros.messages import LATCHED, pose_of
from ..ros.watcher import Watcher
from .navigators.nav2 import inquiry
from .navigators.nav2.checkup import Checkup, namespaces_of
from .navigators.nav2.docking.create3 import DockSensor
from .navigators.nav2.docking.start import UNKNOWN_DOCK, docked_start
from .navigators.nav2.inquiry import Inquiry
from .navigators.nav2.plugins import SERVER
from .navigators.nav2.scans import Scans
from .navigators.nav2.settings import Settings, defaults_for
from .navigators.nav2.transforms import Transforms
from .peer_check import PeerCheck

_NODE = "coverage_node"
# Seconds.
_DEADLINE = 11.0
_DISCOVERY, _QUIET = 4.0, 0.8  # at most, and with no new node
_NODE_SEARCH = 2.5  # of those, for a coverage node. A busy one is found later than Nav2.
_FLEET_SEARCH = 2.0  # more, at most, for a running robot to say which scenario it has
_SCANS = 6.0  # at most. It takes three verdicts to find a robot lost.
_DOCK_SEARCH = 2.0  # for a sign that the robot is on a dock

_NEAR_DOCK = 0.6  # m. AMCL's last pose may be a quarter of a metre old.


def examine(
    scenario: Scenario,
    robot: str,
    namespace: str | None,
    settings: Mapping[str, str],
    running: Future[Scenario],
) -> list[Finding]:
    """With no `namespace` it is sought. `settings` overrule those of the robot's running node.

    `running` gives the scenario of the fleet, which takes the place of the file's.
    """
    with Watcher() as watcher:
        doctor = _Doctor(watcher, scenario, robot, running)
        visit, deadline = doctor.visit(namespace, settings), time.monotonic() + _DEADLINE
        with contextlib.closing(visit):
            for _ in visit:
                if time.monotonic() > deadline:
                    cause = "the robot is too slow to answer, so checks are missing"
                    return [*doctor.findings, Finding("time", "fail", cause, "check its CPU load")]
                watcher.listen(timeout=0.02)
        return doctor.findings


class _Doctor:
    def __init__(
        self, watcher: Watcher, scenario: Scenario, robot: str, running: Future[Scenario]
    ) -> None:
        self._watcher, self._scenario, self._robot = watcher, scenario, robot
        self._running = running
        self._is_docked = False
        self.findings: list[Finding] = []

    def visit(self, namespace: str | None, given: Mapping[str, str]) -> Inquiry[None]:
        yield from self._discover()
        if namespace is None:
            namespace = yield from self._find_namespace()
        with self._watcher.second_node("coverage_doctor", namespace) as node:
            own = yield from self._ask_node(node)
            if (yield from inquiry.until(self._running.done, _FLEET_SEARCH if own else 0.0)):
                self._scenario = self._running.result()
            peers = PeerCheck(self._watcher.node, self._scenario, self._robot)
            simulated = own.pop("use_sim_time", None)
            robot = find_robot(self._scenario, self._robot)
            settings = replace(defaults_for(robot), **{**own, **given})
            transforms = Transforms(node, settings.tf_topic)
            checkup = Checkup(
                node,
                self._scenario,
                robot,
                settings,
                transforms,
                simulated,
                lambda: self._is_docked,
            )
            dock = self._look_for_dock(node, robot, settings, transforms)
            pose = self._localisation(Scans(node, settings, transforms), transforms, settings)
            with contextlib.closing(self._gather(checkup.run(), dock, pose)) as checks:
                for _ in checks:
                    transforms.update(time.monotonic())
                    yield
        self.findings += yield from peers.run()

    def _gather(self, *checks: Inquiry[list[Finding]]) -> Inquiry[None]:
        for findings in (yield from inquiry.together(checks)):
            self.findings += findings

    def _look_for_dock(
        self, node: Node, robot: Robot, settings: Settings, transforms: Transforms
    ) -> Inquiry[list[Finding]]:
        """Its base may say that the robot is on one, or else its last pose or its start."""
        sensor = DockSensor(node, is_fitted=settings.docking == "create3")
        heard: list[Any] = []
        node.create_subscription(PoseWithCovarianceStamped, "amcl_pose", heard.append, LATCHED)
        yield from inquiry.until(lambda: False, _DOCK_SEARCH)
        sensor.update()
        pose = transforms.pose(settings.map_frame, settings.base_frame)
        pose = pose or (pose_of(heard[-1].pose.pose) if heard else None)
        pose = pose or docked_start(self._scenario, robot, settings, sensor.is_docked)
        gaps = [math.dist(pose[:2], dock.pose[:2]) for dock in self._scenario.docks if pose]
        is_near = any(gap <= _NEAR_DOCK for gap in gaps)
        self._is_docked = is_near if sensor.is_docked is None else sensor.is_docked
        if self._is_docked and pose is None:
            return [Finding("docking", "fail", *cause_and_fix(UNKNOWN_DOCK))]
        return []

    def _localisation(
        self, scans: Scans, transforms: Transforms, settings: Settings
    ) -> Inquiry[list[Finding]]:
        check, began = PoseCheck(floor_of(self._scenario)), time.monotonic()
        has_scans = False
        while (now := time.monotonic()) < began + _SCANS:
            is_hopeless = not has_scans and (self._is_docked or not transforms.frames)
            if is_hopeless and now > began + inquiry.PATIENCE:
                break
            if pose := transforms.pose(settings.map_frame, settings.base_frame):
                scans.update(now, pose)
            if check.wants_scan(now) and (scan := scans.take()):
                check.see(now, scan)
                has_scans = True
            if check.problem:
                return [Finding("localisation", "fail", *cause_and_fix(check.problem))]
            if check.right_at:
                cause = f"scans fit the map, {math.hypot(*check.error):.1f} m off the pose"
                return [Finding("localisation", "ok", cause)]
            yield
        cause = "no laser scans show enough walls to tell whether the robot is lost"
        return [Finding("localisation", "skip", cause)]

    def _discover(self) -> Inquiry[None]:
        node, began = self._watcher.node, time.monotonic()
        deadline = began + _DISCOVERY
        known, quiet_at = 0, deadline
        while time.monotonic() < min(deadline, quiet_at):
            if (count := len(node.get_node_names())) != known and namespaces_of(node, SERVER):
                known, quiet_at = count, time.monotonic() + _QUIET
            yield

        def is_found() -> bool:
            servers = namespaces_of(node, SERVER)
            return "/" in servers or bool(self._likely(servers))

        yield from inquiry.until(is_found, deadline - time.monotonic())
        waited = time.monotonic() - began
        yield from inquiry.until(lambda: namespaces_of(node, _NODE), _NODE_SEARCH - waited)

    def _likely(self, namespaces: list[str]) -> list[str]:
        return [space for space in namespaces if space.rpartition("/")[2] == self._robot]

    def _find_namespace(self) -> Inquiry[str]:
        """Its coverage node's, or one that ends in its name, or else none at all."""
        node = self._watcher.node
        nodes, servers = namespaces_of(node, _NODE), namespaces_of(node, SERVER)
        if likely := self._likely(nodes):
            return likely[0]
        others = {robot.name for robot in self._scenario.robots}
        nodes = [space for space in nodes if space.rpartition("/")[2] not in others]
        answers = yield from inquiry.together(
            inquiry.parameters(node, f"{space.rstrip('/')}/{_NODE}", "robot") for space in nodes
        )
        named = [s for s, answer in zip(nodes, answers, strict=True) if answer == [self._robot]]
        root = ["/"] if "/" in servers and "/" not in nodes else []
        return [*named, *self._likely(servers), *root, f"/{self._robot}"][0]

    def _ask_node(self, node: Node) -> Inquiry[dict[str, Any]]:
        """The parameters of the robot's coverage node, if that runs on Nav2."""
        where = node.get_namespace()
        if where not in namespaces_of(node, _NODE):
            self.findings.append(Finding("node", "skip", f"no {_NODE} runs in {where} yet"))
            return {}
        names = ["use_sim_time", *(field.name for field in fields(Settings))]
        values = yield from inquiry.parameters(node, _NODE, *names)
        if values is None:
            cause = f"the {_NODE} in {where} does not answer"
            self.findings.append(Finding("node", "warn", cause, "see its console"))
            return {}
        self.findings.append(Finding("node", "ok", f"a {_NODE} runs in {where}"))
        return {name: v for name, v in zip(names, values, strict=True) if v is not None}
