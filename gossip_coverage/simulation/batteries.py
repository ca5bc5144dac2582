"""The batteries of simulated robots, which the scenario's docks charge."""

import math
import posixpath
from collections.abc import Sequence

from rclpy.node import Node
from rclpy.publisher import Publisher
from sensor_msgs.msg import BatteryState

from gossip_coverage_core.scenario import Dock, Robot, Scenario
from gossip_coverage_core.simulator.power import Cell
from gossip_coverage_core.support.errors import InputError

from ..ros.messages import header

_PERIOD = 0.5  # s
_MOST_READINGS = 10.0  # for each robot, in a second of real time
_CONTACT = 0.3  # m from a dock's pose, within which a robot charges
_CHARGING_AMPERES, _DRIVING_AMPERES = 2.0, -1.0


class Batteries:
    """A flat battery stops no robot here: it stays at its `empty` level."""

    def __init__(self, node: Node, scenario: Scenario, speedup: float) -> None:
        self._node = node
        self.period = max(_PERIOD, speedup / _MOST_READINGS)
        """Simulated seconds between two calls of `publish`."""
        self._failures = scenario.faults.dock_failures
        self._docks: Sequence[Dock] = ()
        self._cells: dict[str, Cell] = {}
        self._topics: dict[str, str] = {}
        self._publishers: dict[str, Publisher] = {}
        self._places: dict[str, tuple[float, float]] = {}
        self._docked: dict[str, Dock] = {}
        """By robot, in the order that they came."""
        self._now = 0.0

    def fit(self, robots: Sequence[Robot], docks: Sequence[Dock]) -> None:
        """A new battery starts full, and one that is changed keeps its level."""
        self._topics = _topics_of([robot for robot in robots if robot.battery])
        for topic in {*self._topics.values()} - self._publishers.keys():
            self._publishers[topic] = self._node.create_publisher(BatteryState, topic, 1)
        levels = {name: cell.level for name, cell in self._cells.items()}
        self._cells = {
            robot.name: Cell(robot.battery, levels.get(robot.name, 1.0), at=self._now)
            for robot in robots
            if robot.battery
        }
        self._docks = docks
        for name, place in self._places.items():
            self.place(name, *place)
        self._connect()

    def place(self, robot: str, x: float, y: float) -> None:
        self._places[robot] = x, y
        for dock in self._docks:
            if math.dist(dock.pose[:2], (x, y)) < _CONTACT:
                self._docked[robot] = dock
                return
        self._docked.pop(robot, None)

    def publish(self, now: float, stamp: float) -> None:
        self._now = now
        for cell in self._cells.values():
            cell.advance(now)
        self._connect()
        for robot, cell in self._cells.items():
            self._publishers[self._topics[robot]].publish(battery_message(cell, stamp))

    def _connect(self) -> None:
        now = self._now
        failed = {f.dock for f in self._failures if f.at <= now < f.at + (f.duration or math.inf)}
        docked = [(robot, dock) for robot, dock in self._docked.items() if robot in self._cells]
        holders = {dock.name: robot for robot, dock in reversed(docked)}
        charged = {robot for dock, robot in holders.items() if dock not in failed}
        for robot, cell in self._cells.items():
            cell.charging = robot in charged


def _topics_of(robots: Sequence[Robot]) -> dict[str, str]:
    """Each battery is published where its robot's node listens."""
    topics: dict[str, str] = {}
    for robot in robots:
        own = str(robot.ros.get("battery_topic", "battery_state"))
        if (topic := posixpath.join("/", robot.name, own)) in topics.values():
            raise InputError(
                f"simulated robots share a ROS domain, so they cannot all have the battery_topic "
                f"{own}: remove its leading slash"
            )
        topics[robot.name] = topic
    return topics


def battery_message(cell: Cell, seconds: float) -> BatteryState:
    """Nav2's docking server goes by the current."""
    message = BatteryState(header=header(seconds), percentage=cell.level, present=True)
    message.current = _CHARGING_AMPERES if cell.charging else _DRIVING_AMPERES
    message.power_supply_status = (
        BatteryState.POWER_SUPPLY_STATUS_CHARGING
        if cell.charging
        else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
    )
    return message
