"""The monitor's diagnostics: all that `status` would name, kept in the run log as it changes."""

import re
import time
from collections.abc import Callable

from gossip_coverage_core.scenario import Scenario

from ..ros import diagnostics
from ..ros.checks.central_status import CentralStatus
from ..ros.checks.fleet import FleetCheck
from ..ros.context import Context
from ..ros.robot_status import THE_MONITOR, RobotStatus
from ..ros.timing import wall_timer
from .request_log import RequestLog

_PATIENCE = 10.0  # s of real time, after which a robot is silent and a doubt is a problem


class FleetHealth:
    def __init__(
        self, context: Context, requests: RequestLog, log: Callable[[list[str]], None]
    ) -> None:
        self._context, self._requests, self._log = context, requests, log
        self._follow(context.scenario)
        context.on_change(self._follow)
        self._own = CentralStatus(context, THE_MONITOR)
        self._diagnostics = diagnostics.Diagnostics(context.node)
        self._heard: dict[str, tuple[float, RobotStatus]] = {}
        self._logged: list[str] = []
        self.own_status = ""
        """As last published. It comes back on the topic that the broker shares."""
        self._started = time.monotonic()
        wall_timer(context.node, diagnostics.PERIOD, self._diagnose)

    def hear(self, status: RobotStatus) -> None:
        self._heard[status.robot] = time.monotonic(), status

    def _follow(self, scenario: Scenario) -> None:
        self._check = FleetCheck(scenario, _PATIENCE)

    def _diagnose(self) -> None:
        now, roster = time.monotonic(), self._context.roster
        dropped = self._context.dropped + self._requests.dropped
        self.hear(own := self._own.publish(dropped, self._requests.problems))
        self.own_status = own.to_json()
        self._heard = {r: each for r, each in self._heard.items() if now < each[0] + _PATIENCE}
        found = self._check.problems(now, {name: each[1] for name, each in self._heard.items()})
        problems = [each.text for each in found]
        self._diagnostics.publish({"robots": len(roster.peers)}, dropped, problems)
        if now > self._started + _PATIENCE and _kinds(problems) != _kinds(self._logged):
            self._logged = problems
            self._log(problems)


def _kinds(problems: list[str]) -> list[str]:
    """A figure in a problem may change each second."""
    return [re.sub(r"\b\d+", "", problem) for problem in problems]
