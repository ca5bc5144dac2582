"""`sim_batteries`: gives simulated robots the scenario's batteries, which its docks charge."""

import math
import posixpath
from functools import partial

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from gossip_coverage_core.scenario import Dock, Robot
from gossip_coverage_core.simulator.power import Cell
from gossip_coverage_core.support.errors import InputError

from ..ros import topics
from ..ros.messages import LATCHED, header
from ..ros.parameters import declare, declare_scenario, declare_speedup
from ..ros.runtime.process import run_node
from ..ros.timing import Stopwatch, ros_time

_PERIOD = 0.5  # s
_MOST_READINGS = 10.0  # for each robot, in a second of real time
_CONTACT = 0.3  # m from a dock's pose, within which a robot charges
_CHARGING_AMPERES, _DRIVING_AMPERES = 2.0, -1.0


class SimBatteries:
    """A flat battery stops no robot here: it stays at its `empty` level."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._scenario = scenario = declare_scenario(node)
        period = max(_PERIOD, declare_speedup(node) / _MOST_READINGS)
        built_in = declare(node, "built_in", False, "Follow sim_robots, and not ground_truth.")
        hil = declare(node, "hil", False, "Leave out the physical robots, which have their own.")
        simulated = [r for r in scenario.robots if r.battery and not (hil and r.physical)]
        self._cells = {r.name: Cell(r.battery) for r in simulated if r.battery}
        self._docked: dict[str, Dock] = {}
        """By robot, in the order that they came."""
        self._publishers = {
            name: node.create_publisher(BatteryState, topic, 1)
            for topic, name in _robots_by_topic(simulated).items()
        }
        for name in self._cells:
            on_pose = partial(self._on_pose, name)
            if built_in:
                node.create_subscription(PoseStamped, topics.sim_pose(name), on_pose, LATCHED)
            else:
                node.create_subscription(Odometry, f"/{name}/ground_truth", on_pose, 1)
        self._watch = Stopwatch(node)
        self._watch.every(period, self._publish)

    def close(self) -> None:
        """Nothing outlives the process."""

    def _on_pose(self, robot: str, message: PoseStamped | Odometry) -> None:
        at = (message.pose.pose if isinstance(message, Odometry) else message.pose).position
        for dock in self._scenario.docks:
            if math.dist(dock.pose[:2], (at.x, at.y)) < _CONTACT:
                self._docked[robot] = dock
                return
        self._docked.pop(robot, None)

    def _publish(self) -> None:
        now, failures = self._watch.now(), self._scenario.faults.dock_failures
        failed = {f.dock for f in failures if f.at <= now < f.at + (f.duration or math.inf)}
        holders = {dock.name: robot for robot, dock in reversed(self._docked.items())}
        charged = {robot for dock, robot in holders.items() if dock not in failed}
        for robot, cell in self._cells.items():
            cell.advance(now)
            cell.charging = robot in charged
            self._publishers[robot].publish(battery_message(cell, ros_time(self._node)))


def _robots_by_topic(robots: list[Robot]) -> dict[str, str]:
    """Each battery is published where its robot's node listens."""
    names: dict[str, str] = {}
    for robot in robots:
        own = str(robot.ros.get("battery_topic", "battery_state"))
        if names.setdefault(posixpath.join("/", robot.name, own), robot.name) != robot.name:
            raise InputError(
                f"simulated robots share a ROS domain, so they cannot all have the battery_topic "
                f"{own}: remove its leading slash"
            )
    return names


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


def main() -> None:
    run_node("sim_batteries", SimBatteries)


if __name__ == "__main__":
    main()
