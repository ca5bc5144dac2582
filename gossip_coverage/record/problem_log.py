"""All that `status` would name, kept in the run log as it changes."""

import re
import time

from gossip_coverage_core.scenario import Scenario

from ..ros.checks.finding import Problem
from ..ros.checks.fleet import FleetCheck
from ..ros.robot_status import RobotStatus
from .fleet_record import FleetRecord

PATIENCE = 10.0  # s of real time, after which a robot is silent and a doubt is a problem


class ProblemLog:
    def __init__(self, record: FleetRecord) -> None:
        self._record = record
        self.follow(record.scenario)
        self._heard: dict[str, tuple[float, RobotStatus]] = {}
        self._logged: list[str] = []
        self._started = time.monotonic()

    @property
    def has_heard_all(self) -> bool:
        """It has listened for so long that whoever it has not heard is silent."""
        return time.monotonic() > self._started + PATIENCE

    def follow(self, scenario: Scenario) -> None:
        self._check = FleetCheck(scenario, PATIENCE)

    def hear(self, status: RobotStatus) -> None:
        self._heard[status.robot] = time.monotonic(), status

    def review(self, t: float) -> list[Problem]:
        """`t` is the record's time."""
        now = time.monotonic()
        self._heard = {r: each for r, each in self._heard.items() if now < each[0] + PATIENCE}
        found = self._check.problems(now, {name: each[1] for name, each in self._heard.items()})
        problems = [each.text for each in found]
        if self.has_heard_all and _kinds(problems) != _kinds(self._logged):
            self._logged = problems
            self._record.notice(t, None, "problems", {"problems": problems})
        return found


def _kinds(problems: list[str]) -> list[str]:
    """A figure in a problem may change each second."""
    return [re.sub(r"\b\d+", "", problem) for problem in problems]
