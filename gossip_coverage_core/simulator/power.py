"""Simulated batteries, and the docks that charge them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..scenario import Battery, Dock, Scenario

_READINGS_PER_BATTERY = 120
_MOST_SECONDS_BETWEEN_READINGS = 30.0

_Place = tuple[str, int]
"""A dock's name and vertex. One that has been moved is another dock."""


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

    def become(self, now: float, battery: Battery) -> None:
        """It stays as full as it is."""
        self.advance(now)
        usable = self.battery.usable(self.level)
        self.battery, self.level = battery, battery.empty + usable * (1 - battery.empty)

    def advance(self, now: float) -> None:
        battery = self.battery
        rate = (1 - battery.empty) / (battery.charge_time if self.charging else -battery.runtime)
        self.level, self.at = min(max(self.level + rate * (now - self.at), battery.empty), 1.0), now


class Power:
    """A battery starts full. It charges on a dock's vertex, one robot to a dock, and else drains.

    A robot that docks, or dies there, holds the dock. One that only passes has it until then.
    """

    def __init__(self, scenario: Scenario, on_change: Callable[[int], None]) -> None:
        self._failures = scenario.faults.dock_failures
        self._on_change = on_change
        self._docks: list[_Place] = []
        self._vertices: set[int] = set()
        self._standing: dict[int, int] = {}
        """The vertex of each robot that is at a dock, in the order that they came."""
        self._holders: dict[_Place, int] = {}
        self.cells: dict[int, Cell] = {}
        self.install(0.0, scenario.docks, {})

    @property
    def has_docks(self) -> bool:
        return bool(self._docks)

    @property
    def changes(self) -> list[float]:
        """The times at which `update` has something to do."""
        ends = [each.at + each.duration for each in self._failures if each.duration is not None]
        return [*(each.at for each in self._failures), *ends]

    def install(self, now: float, docks: Sequence[Dock], robots: Mapping[int, int]) -> None:
        """These docks stand on the floor from now on, and no others. `robots` gives each vertex."""
        self._docks = [(dock.name, dock.vertex) for dock in docks]
        self._vertices = {dock.vertex for dock in docks}
        self._holders = {dock: held for dock, held in self._holders.items() if dock in self._docks}
        standing = {**self._standing, **robots}
        self._standing = {r: vertex for r, vertex in standing.items() if vertex in self._vertices}
        self.update(now)

    def fit(self, now: float, robot: int, battery: Battery | None) -> None:
        """The robot has this battery from now on."""
        if battery is None:
            self.cells.pop(robot, None)
        elif robot not in self.cells:
            self.cells[robot] = Cell(battery, at=now)
            self.update(now)
        elif self.cells[robot].battery != battery:
            self.cells[robot].become(now, battery)

    def head_for(self, robot: int, dock: Dock | None) -> bool:
        """A new drive begins. False where it is for a dock that the robot can see is taken."""
        self._holders = {place: held for place, held in self._holders.items() if held != robot}
        if dock is None or (place := (dock.name, dock.vertex)) not in self._docks:
            return True
        return self._holders.setdefault(place, robot) == robot

    def stop(self, robot: int) -> None:
        """A robot that stops on a dock's vertex keeps that dock, and no other."""
        vertex = self._standing.get(robot)
        held = [dock for dock in self._docks if self._holders.get(dock) == robot]
        if held and held[0][1] != vertex:
            del self._holders[held[0]]

    def die(self, robot: int) -> None:
        self.stop(robot)
        for name, vertex in self._docks:
            if vertex == self._standing.get(robot) and robot not in self._holders.values():
                self._holders.setdefault((name, vertex), robot)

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
        for name, place in self._docks:
            there = [robot for robot, vertex in self._standing.items() if vertex == place]
            holder = holders.get((name, place))
            passing = [r for r in there if r not in charged and r not in holders.values()]
            if name not in failed:
                charged.update([holder] if holder is not None and holder in there else passing[:1])
        return charged
