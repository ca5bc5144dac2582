"""The fleet's metrics. One that is not known just now is left out, and never repeated."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from ..actions import ActionBook
from ..link import FleetLink
from .checkpoints import shown_checkpoints
from .fleet_watch import FleetWatch
from .models import RobotState, Severity

_PERIOD = 2.0  # s
_OF_FLOOR = {
    "floor_closed_ratio": "The part of the floor that is closed, or cut off",
    "floor_unclaimed_ratio": "The part of the floor that is open, and that no robot covers",
    "floor_mean_wait_seconds": "The time since a robot was at a place, weighted by priority",
    "floor_longest_wait_seconds": "The longest that any place has now waited",
    "checkpoints_overdue": "Checkpoints that are overdue",
}


class FleetMetrics(Collector):
    def __init__(self, link: FleetLink, watch: FleetWatch, actions: ActionBook) -> None:
        self._link, self._watch, self._actions = link, watch, actions
        self._of_floor: Mapping[str, float] = {}
        self._due = 0.0
        link.on_tick(self._tick)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        is_heard = not self._link.trouble
        yield _gauge("fleet_heard", "1 while any robot is heard", is_heard)
        yield _gauge("fleet_stopped", "1 while a pause of all holds any", bool(self._actions.stop))
        problems = self._watch.problems.current
        for name, what, counted in (
            ("problems", "Problems", problems),
            (
                "problems_unacknowledged",
                "New problems",
                [p for p in problems if not p.acknowledged],
            ),
        ):
            counts = Counter(problem.severity for problem in counted)
            yield _by("severity", name, what, {each: counts[each] for each in get_args(Severity)})
        yield from self._of_robots()
        for name, value in self._of_floor.items() if is_heard else ():
            yield _gauge(name, _OF_FLOOR[name], value)

    def _of_robots(self) -> Iterator[GaugeMetricFamily]:
        link, robots = self._link, self._watch.robots
        heard, names = link.statuses, robots.names
        yield _by("robot", "robot_heard", "1 while it is heard", {n: n in heard for n in names})
        ages = {name: link.last_heard(name) for name in names}
        yield _by("robot", "robot_last_heard_seconds", "Real time since it was heard", ages)
        charges = {name: status.charge for name, status in heard.items()}
        yield _by("robot", "robot_charge_ratio", "Of its battery", charges)
        states = Counter(robots.state(name) for name in names)
        counts = {state: states[state] for state in get_args(RobotState)}
        yield _by("state", "robots", "Robots in each state", counts)

    def _tick(self) -> None:
        link = self._link
        if link.trouble:
            self._of_floor, self._due = {}, 0.0
        elif time.monotonic() >= self._due:
            self._due = time.monotonic() + _PERIOD
            record, size = link.record, link.scenario.graph.n
            overdue = (point.status == "overdue" for point in shown_checkpoints(link))
            self._of_floor = {
                "floor_closed_ratio": record.referee.closed.size / size,
                "floor_unclaimed_ratio": record.referee.unclaimed / size,
                "floor_mean_wait_seconds": record.idleness.mean_age(link.now),
                "floor_longest_wait_seconds": float(record.idleness.ages(link.now).max()),
                "checkpoints_overdue": sum(overdue),
            }


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"gossip_{name}", meaning, value)


def _by(
    label: str, name: str, meaning: str, values: Mapping[str, float | None]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"gossip_{name}", meaning, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family
