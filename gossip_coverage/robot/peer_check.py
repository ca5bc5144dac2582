"""`doctor`'s check that the other robots are heard."""

import math
import time

from rclpy.node import Node

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Scenario

from ..ros.diagnostics import MISMATCHES
from ..ros.fleet_key import read_key
from ..ros.roster import Roster
from ..ros.timing import Stopwatch
from .navigators.nav2 import inquiry
from .navigators.nav2.checkup import Finding
from .navigators.nav2.inquiry import Inquiry

_BEACONS = 1.5  # s


class PeerCheck:
    """It listens from the moment that it is made."""

    def __init__(self, node: Node, scenario: Scenario, robot: str) -> None:
        self._scenario, self._robot = scenario, robot
        codec = Codec(scenario.graph, read_key(scenario))
        self._roster = Roster(node, scenario, codec, Stopwatch(node), math.inf)
        self._roster.listen()

    def run(self) -> Inquiry[list[Finding]]:
        listened = time.monotonic() + _BEACONS
        yield from inquiry.until(lambda: time.monotonic() > listened, _BEACONS)
        return self._findings()

    def _findings(self) -> list[Finding]:
        fix = "copy the same scenario, map, key and release to every machine"
        findings = [
            Finding("peers", "fail", f"beacons come {MISMATCHES[reason].partition(':')[0]}", fix)
            for reason in sorted(self._roster.dropped.keys() & MISMATCHES.keys())
        ]
        heard = sorted({peer.name for peer in self._roster.peers.values()} - {self._robot})
        if heard:
            names = ", ".join(heard[:8]) + (f" and {len(heard) - 8} more" if heard[8:] else "")
            findings.append(Finding("peers", "ok", f"heard with the same key and graph: {names}"))
        elif not findings and len(self._scenario.robots) > 1:
            fix = "start the others, in this ROS_DOMAIN_ID"
            findings.append(Finding("peers", "warn", "no other robot is heard", fix))
        return findings
