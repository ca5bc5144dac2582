"""`doctor`'s check that the other robots are heard."""

import math
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import closing

from rclpy.node import Node

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Scenario

from ..mesh import Mesh, Role
from ..ros.checks.finding import Finding, cause_and_fix
from ..ros.drops import MISMATCHES
from ..ros.fleet_key import read_key
from ..ros.roster import Roster
from ..ros.timing import Stopwatch
from .navigators.nav2 import inquiry
from .navigators.nav2.inquiry import Inquiry

_LISTENING = 1.5  # s


class PeerCheck:
    def __init__(self, node: Node, scenario: Scenario, robot: str) -> None:
        self._scenario, self._robot, self._key = scenario, robot, read_key(scenario)
        codec = Codec(scenario.graph, self._key)
        self._roster = Roster(node, scenario, codec, Stopwatch(node), math.inf)
        self._began = time.monotonic()
        if scenario.link != "mesh":
            self._roster.listen()

    def run(self) -> Inquiry[list[Finding]]:
        if self._scenario.link == "mesh":
            return self._on_mesh()
        yield from inquiry.until(lambda: time.monotonic() > self._began + _LISTENING, _LISTENING)
        roster = self._roster
        names = (p.name for robot, p in roster.peers.items() if robot not in roster.on_other_map)
        return self._findings(names, roster.dropped, "start the others, in this ROS_DOMAIN_ID")

    def _on_mesh(self) -> list[Finding]:
        roster = self._roster
        with closing(Mesh(self._scenario, self._key, Role.COMMAND)) as mesh:
            while mesh.now < _LISTENING:
                mesh.receive(_LISTENING)
            robots = [each.identity for each in mesh.members(Role.ROBOT) if each.identity]
            names = [robot.name for robot in robots if roster.admits_member(robot)]
            return self._findings(names, roster.dropped + mesh.dropped, mesh.advice)

    def _findings(self, names: Iterable[str], dropped: Counter[str], advice: str) -> list[Finding]:
        findings = [
            Finding("peers", "fail", *cause_and_fix(f"beacons come {MISMATCHES[reason]}"))
            for reason in sorted(dropped.keys() & MISMATCHES.keys())
        ]
        if heard := sorted({*names} - {self._robot}):
            listed = ", ".join(heard[:8]) + (f" and {len(heard) - 8} more" if heard[8:] else "")
            findings.append(Finding("peers", "ok", f"heard with the same key and graph: {listed}"))
        elif not findings and len(self._scenario.robots) > 1:
            findings.append(Finding("peers", "warn", "no other robot is heard", advice))
        return findings
