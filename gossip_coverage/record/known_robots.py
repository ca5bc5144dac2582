"""A record's own ids for robots, which never change."""

from collections.abc import Iterable
from dataclasses import replace

from gossip_coverage_core.scenario import Robot, Scenario, guest_id


class KnownRobots:
    """They go by name, as the fleet may turn out to have another order than our file."""

    def __init__(self, scenario: Scenario) -> None:
        self._first_ids = {robot.name: robot.id for robot in scenario.robots}
        self.names = {robot.id: robot.name for robot in scenario.robots}
        """Of all that were ever listed or heard."""
        self.fleet_names = dict(self.names)
        """By the ids that robots use."""

    def id_of(self, name: str) -> int:
        return self._first_ids[name] if name in self._first_ids else guest_id(name)

    def known_id(self, name: str) -> int:
        """Raises KeyError for a robot that was never listed or heard."""
        if (robot := self.id_of(name)) not in self.names:
            raise KeyError(name)
        return robot

    def follow(self, before: Scenario, scenario: Scenario) -> Scenario:
        """Returns it with these ids. All that it no longer lists count as removed."""
        self.fleet_names = {r.id: r.name for r in (*scenario.robots, *scenario.removed)}
        listed = {self.id_of(robot.name): robot.name for robot in scenario.robots}
        self.names |= listed
        former = {r.name: r for r in (*before.removed, *before.robots, *scenario.removed)}
        removed = (robot for name, robot in former.items() if name not in listed.values())
        return replace(
            scenario, robots=self._renumbered(scenario.robots), removed=self._renumbered(removed)
        )

    def _renumbered(self, robots: Iterable[Robot]) -> tuple[Robot, ...]:
        return tuple(replace(robot, id=self.id_of(robot.name)) for robot in robots)
