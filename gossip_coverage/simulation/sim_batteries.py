"""`sim_batteries`: gives batteries to the robots of a simulator."""

from functools import partial

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from gossip_coverage_core.scenario import Scenario

from ..ros import topics
from ..ros.context import Context
from ..ros.edition_watch import follow_fleet
from ..ros.messages import LATCHED
from ..ros.parameters import declare
from ..ros.runtime.process import run_node
from ..ros.timing import ros_time
from .batteries import Batteries


class SimBatteries:
    def __init__(self, node: Node) -> None:
        self._node, context = node, Context(node)
        self._built_in = declare(
            node, "built_in", False, "Follow sim_robots, and not ground_truth."
        )
        self._hil = declare(
            node, "hil", False, "Leave out the physical robots, which have their own."
        )
        self._batteries = batteries = Batteries(node, context.own, context.speedup)
        self._followed: set[str] = set()
        self._fit(context.scenario)
        context.on_change(self._fit)
        follow_fleet(context)
        watch = context.watch
        watch.every(batteries.period, lambda: batteries.publish(watch.now(), ros_time(node)))

    def close(self) -> None:
        """Nothing outlives the process."""

    def _fit(self, scenario: Scenario) -> None:
        everyone = (*scenario.robots, *scenario.removed)
        robots = [r for r in everyone if r.battery and not (self._hil and r.physical)]
        self._batteries.fit(robots, scenario.docks)
        for name in {robot.name for robot in robots} - self._followed:
            self._followed.add(name)
            subscribe, on_pose = self._node.create_subscription, partial(self._on_pose, name)
            if self._built_in:
                subscribe(PoseStamped, topics.sim_pose(name), on_pose, LATCHED)
            else:
                subscribe(Odometry, f"/{name}/ground_truth", on_pose, 1)

    def _on_pose(self, robot: str, message: PoseStamped | Odometry) -> None:
        at = (message.pose.pose if isinstance(message, Odometry) else message.pose).position
        self._batteries.place(robot, at.x, at.y)


def main() -> None:
    run_node("sim_batteries", SimBatteries)


if __name__ == "__main__":
    main()
