"""The latest status of each robot, for as long as it is fresh. Any thread may read them."""

from types import MappingProxyType

from gossip_coverage_core.scenario import Scenario

from ...ros.robot_status import CENTRAL_NODES, RobotStatus, Statuses
from .clock import real_time

FRESH = 5.0
"""Seconds of real time. A robot speaks once a second."""

_NAMES_KEPT = 4096
_NONE: Statuses = MappingProxyType({})


class HeardStatuses:
    def __init__(self) -> None:
        self._latest: dict[str, RobotStatus] = {}
        self._heard_at: dict[str, float] = {}
        self._snapshot = _NONE, 0.0
        self.robots = _NONE
        """Those of any fleet."""

    @property
    def ours(self) -> Statuses:
        """They have the fleet's map, or else a name that it knows. None if `sort` has stalled."""
        statuses, taken = self._snapshot
        return statuses if real_time() < taken + FRESH else _NONE

    def last_heard(self, name: str) -> float | None:
        if (then := self._heard_at.get(name)) is not None:
            return round(real_time() - then, 1)
        others = (status for status in self.ours.values() if name in status.heard)
        return min((round(s.heard[name] / max(s.speedup, 1.0), 1) for s in others), default=None)

    def hear(self, status: RobotStatus, scenario: Scenario) -> bool:
        """False for a namesake on another map, as two fleets may both have the default names."""
        name, graph = status.robot, scenario.graph
        if name in self._latest and self._latest[name].is_on(graph) and not status.is_on(graph):
            return False
        if name not in CENTRAL_NODES:
            self._latest[name], self._heard_at[name] = status, real_time()
        return True

    def sort(self, scenario: Scenario) -> None:
        """Forgets the old ones, and shows the new."""
        now, heard_at = real_time(), self._heard_at
        self._latest = {n: s for n, s in self._latest.items() if now < heard_at[n] + FRESH}
        if len(heard_at) > _NAMES_KEPT:
            self._heard_at = {name: heard_at[name] for name in self._latest}
        known = {robot.name for robot in (*scenario.robots, *scenario.removed)}
        self.robots = dict(self._latest)
        ours = {n: s for n, s in self.robots.items() if n in known or s.is_on(scenario.graph)}
        self._snapshot = MappingProxyType(ours), now
