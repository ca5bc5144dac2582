"""Simulated batteries, and the docks that charge them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..scenario import Battery, Scenario

_READINGS_PER_BATTERY = 120
_MOST_SECONDS_BETWEEN_READINGS = 30.0


@dataclass
class Cell:
    battery: Battery
    level: float = 1.0
    charging: bool = False
    at: float = 0.0
    """When the level was so."""

    @property
    def next_reading(self) -> float:
        period = min(self.battery.runtime / _READINGS_PER_BATTERY, _MOST_SECONDS_BETWEEN_READINGS)
        left = math.inf if self.charging else self.battery.usable(self.level) * self.battery.runtime
        return self.at + min(period, left)

    @property
    def is_flat(self) -> bool:
        return self.battery.usable(self.level) < 1e-9

    def advance(self, now: float) -> None:
        battery = self.battery
        rate = (1 - battery.empty) / (battery.charge_time if self.charging else -battery.runtime)
        self.level, self.at = min(max(self.level + rate * (now - self.at), battery.empty), 1.0), now


class Power:
    """A battery starts full. It charges on a dock's vertex, one robot to a dock, and else drains.

    A robot that docks, or dies there, holds the dock. One that only passes has it until then.
    """

    def __init__(
        self, scenario: Scenario, batteries: Mapping[int, Battery], on_change: Callable[[int], None]
    ) -> None:
        self._docks = scenario.docks
        self._failures = scenario.faults.dock_failures
        self._on_change = on_change
        self._vertices = {dock.vertex for dock in scenario.docks}
        self._standing: dict[int, int] = {}
        """The vertex of each robot that is at a dock, in the order that they came."""
        self._holders: dict[str, int] = {}
        self.cells = {robot: Cell(battery) for robot, battery in batteries.items()}

    @property
    def changes(self) -> list[float]:
        """The times at which `update` has something to do."""
        ends = [each.at + each.duration for each in self._failures if each.duration is not None]
        return [*(each.at for each in self._failures), *ends]

    def head_for(self, robot: int, dock: str | None) -> bool:
        """A new drive begins. False where it is for a dock that the robot can see is taken."""
        self._holders = {name: held for name, held in self._holders.items() if held != robot}
        return dock is None or self._holders.setdefault(dock, robot) == robot

    def stop(self, robot: int) -> None:
        """A robot that stops on a dock's vertex keeps that dock, and no other."""
        vertex = self._standing.get(robot)
        held = [dock for dock in self._docks if self._holders.get(dock.name) == robot]
        if held and held[0].vertex != vertex:
            del self._holders[held[0].name]

    def die(self, robot: int) -> None:
        self.stop(robot)
        for dock in self._docks:
            if dock.vertex == self._standing.get(robot) and robot not in self._holders.values():
                self._holders.setdefault(dock.name, robot)

    def move(self, now: float, robot: int, vertex: int) -> None:
        was_at_a_dock = self._standing.pop(robot, None) is not None
        if vertex in self._vertices:
            self._standing[robot] = vertex
        if was_at_a_dock or vertex in self._vertices:
            self.update(now)

    def update(self, now: float) -> None:
        charged = self._charged(now)
        for robot, cell in self.cells.items():
            if cell.charging != (robot in charged):
                cell.advance(now)
                cell.charging = not cell.charging
                self._on_change(robot)

    def _charged(self, now: float) -> set[int]:
        failed = {f.dock for f in self._failures if f.at <= now < f.at + (f.duration or math.inf)}
        holders = self._holders
        charged = set()
        for dock in self._docks:
            there = [robot for robot, vertex in self._standing.items() if vertex == dock.vertex]
            holder = holders.get(dock.name)
            passing = [r for r in there if r not in charged and r not in holders.values()]
            if dock.name not in failed:
                charged.update([holder] if holder is not None and holder in there else passing[:1])
        return charged
