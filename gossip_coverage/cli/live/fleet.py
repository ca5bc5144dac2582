"""A running fleet, as a command sees it."""

import argparse
import importlib.util
import json
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.progress import doing

from ...ros.checks.fleet import FleetCheck, Problem
from ...ros.limits import check_drivable
from ...ros.robot_status import CENTRAL_NODES, RobotStatus
from ..numbers import positive
from .lines import FleetLine, open_line

_REPEAT = 1.0  # s. A request does no harm twice, and discovery may lose the first.
_PATIENCE = 4.0  # s for which floor must stay claimed twice, or not at all
_BETWEEN_CHECKS = 0.25  # s
_DISCOVERY = 4.5  # s. DDS announces a program every 3 s, and one that it finds then has to speak.
_TIME_FOR_GUESTS = 1.2  # s after the first robot. Each speaks once a second.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SCENARIO", help="the scenario that the fleet runs")
    parser.add_argument(
        "--wait",
        type=positive,
        default=5.0,
        metavar="SECONDS",
        help="how long to wait for a robot that does not answer (5)",
    )


def scenario_from(arguments: argparse.Namespace, *, needs_ros: bool = False) -> Scenario:
    """A fleet on a mesh is reached without ROS."""
    scenario = load_scenario(arguments.source)
    check_drivable(scenario)
    if (needs_ros or scenario.link != "mesh") and importlib.util.find_spec("rclpy") is None:
        raise InputError("this command needs ROS 2: source your installation")
    return scenario


class LiveFleet:
    def __init__(self, scenario: Scenario, wait: float, line: FleetLine) -> None:
        self._scenario = scenario
        self._wait = wait
        self._line = line
        self._all_found_by = time.monotonic() + min(wait, _DISCOVERY)
        self._check = FleetCheck(scenario, _PATIENCE)
        self._heard_at: dict[str, float] = {}
        self._latest: dict[str, RobotStatus] = {}
        """Of all that are heard, the broker and the monitor among them."""
        self.statuses: dict[str, RobotStatus] = {}
        self.strangers: dict[str, RobotStatus] = {}
        """Of the robots that run another map."""

    @property
    def names(self) -> list[str]:
        """Those listed, and then any guests."""
        listed = [robot.name for robot in self._scenario.robots]
        return [*listed, *sorted(self.statuses.keys() - {*listed})]

    def last_heard(self, name: str) -> float | None:
        """Seconds ago, by this program or else by any robot."""
        if name in self._heard_at:
            return round(time.monotonic() - self._heard_at[name], 1)
        return min((s.heard[name] for s in self.statuses.values() if name in s.heard), default=None)

    def call_the_roll(self, *, any_map: bool) -> None:
        """Raises InputError where no robot answers."""
        heard = self._latest if any_map else self.statuses
        if not self._listen_until(lambda: bool(heard.keys() - {*CENTRAL_NODES}), self._wait):
            cause = self._line.advice
            if self.strangers:
                cause = f"{', '.join(sorted(self.strangers))} run another map or cell size"
            raise InputError(f"no robot of {self._scenario.name} answered: {cause}")
        self._listen_until(lambda: False, _TIME_FOR_GUESTS)
        self._listen_until(self._has_heard_all, self._wait)

    def problems(self) -> list[Problem]:
        """It listens on while something may be about to pass, anew for each that is heard late."""
        end, heard = time.monotonic() + _PATIENCE + _REPEAT, len(self._latest)
        while True:
            found = self._check.problems(now := time.monotonic(), self._latest)
            if len(self._latest) > heard:
                end, heard = now + _PATIENCE + _REPEAT, len(self._latest)
            if now > end or (now > self._all_found_by and not self._check.has_doubts):
                return found
            self._listen_until(lambda: False, _BETWEEN_CHECKS)

    def ask(self, requests: Sequence[dict[str, Any]], is_answered: Callable[[], bool]) -> None:
        for _ in range(math.ceil(self._wait / _REPEAT)):
            for request in requests:
                self._line.send(json.dumps(request))
            if self._listen_until(is_answered, _REPEAT):
                return

    def _has_heard_all(self) -> bool:
        return self._latest.keys() >= {*self.names} and len(self._latest) >= self._line.speakers

    def _listen_until(self, condition: Callable[[], bool], seconds: float) -> bool:
        end = time.monotonic() + seconds
        while not condition() and time.monotonic() < end:
            for status in self._line.listen(timeout=0.1):
                self._on_status(status)
        return condition()

    def _on_status(self, text: str) -> None:
        with suppress(ValueError):
            status = RobotStatus.from_json(text)
            self._latest[status.robot], self._heard_at[status.robot] = status, time.monotonic()
            if status.robot not in CENTRAL_NODES:
                heard = self.statuses if self._check.is_ours(status) else self.strangers
                heard[status.robot] = status


@contextmanager
def live_fleet(scenario: Scenario, wait: float, *, any_map: bool = False) -> Iterator[LiveFleet]:
    with doing("waiting for the robots to answer"), open_line(scenario) as line:
        fleet = LiveFleet(scenario, wait, line)
        fleet.call_the_roll(any_map=any_map)
        yield fleet
