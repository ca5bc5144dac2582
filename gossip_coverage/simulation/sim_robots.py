"""`sim_robots`: a world for machines with no simulator. It has robots, a clock and tasks."""

import random
import time
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from gossip_coverage_core.site.pose import Pose

from ..ros import topics
from ..ros.messages import LATCHED, RELIABLE, pose_message, route_of, stamp
from ..ros.parameters import declare, declare_scenario, declare_speedup
from ..ros.places import Places
from ..ros.roster import find_robot
from ..ros.runtime.process import run_node
from ..ros.timing import Stopwatch, wall_timer
from .sim_body import DifferentialDrive

_STEP = 0.1  # s of simulated time, where the rate allows
# Every step wakes every node, so these bound the load. Both are per second of wall time.
_MAX_STEPS = 40.0
_MAX_ROBOT_STEPS = 360.0

# Seconds of wall time for which the clock is held.
_WAIT_FOR_ROBOTS = 60.0
_WAIT_FOR_MONITOR = 5.0
_WAIT_FOR_DISCOVERY = 0.25  # for each robot


class SimulatedRobot:
    def __init__(self, node: Node, name: str, body: DifferentialDrive) -> None:
        self._body = body
        self._poses = node.create_publisher(PoseStamped, topics.sim_pose(name), LATCHED)
        self._poses.publish(pose_message(body.pose))
        node.create_subscription(Path, topics.sim_path(name), self._on_path, LATCHED)

    @property
    def has_driver(self) -> bool:
        return bool(self._poses.get_subscription_count())

    def advance(self, step: float) -> None:
        before = self._body.pose
        self._body.advance(step)
        if self._body.pose != before:
            self._poses.publish(pose_message(self._body.pose))

    def _on_path(self, message: Path) -> None:
        route = route_of(message)
        self._body.follow(route[np.isfinite(route).all(axis=1)])


class SimRobots:
    """With `use_sim_time` it only adds robots to a world whose clock and tasks are another's."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._scenario = scenario = declare_scenario(node)
        speedup = declare_speedup(node)
        names = declare(
            node,
            "robots",
            [robot.name for robot in scenario.robots],
            "The robots to simulate. One that is not in the scenario starts on a random vertex.",
        )
        self._places = Places(scenario)
        self._robots = [SimulatedRobot(node, name, self._body(name)) for name in names]
        self._now = 0.0
        period = max(_STEP / max(speedup, 1.0), 1 / _MAX_STEPS, len(names) / _MAX_ROBOT_STEPS)
        if node.get_parameter("use_sim_time").value:
            wall_timer(node, period, partial(self._follow_clock, Stopwatch(node)))
            return
        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._tasks = node.create_publisher(PoseStamped, topics.TASK, RELIABLE)
        self._rng = np.random.default_rng(scenario.seed)
        self._started = self._last_missed_driver = time.monotonic()
        wall_timer(node, period, partial(self._step_clock, period * speedup))

    def close(self) -> None:
        """Nothing outlives the process."""

    def _body(self, name: str) -> DifferentialDrive:
        robot = find_robot(self._scenario, name)
        if robot.pose:
            return DifferentialDrive(Pose(*robot.pose), robot.speed, robot.turn_rate)
        vertex = random.Random(f"{self._scenario.seed} {name}").randrange(self._scenario.graph.n)
        x, y = self._places.xy[vertex]
        return DifferentialDrive(Pose(x, y, 0.0), robot.speed, robot.turn_rate)

    def _follow_clock(self, watch: Stopwatch) -> None:
        self._advance(watch.now())

    def _step_clock(self, step: float) -> None:
        """Steps are fixed, so a machine that falls behind slows the clock and skips nothing."""
        if self._now == 0 and not self._fleet_is_up():
            return
        self._advance(self._now + step)
        self._clock.publish(Clock(clock=stamp(self._now)))
        self._draw_tasks(step)

    def _advance(self, now: float) -> None:
        step, self._now = now - self._now, now
        for robot in self._robots:
            robot.advance(step)

    def _fleet_is_up(self) -> bool:
        """On a fast clock, a robot that starts a few seconds late would be taken for dead."""
        now = time.monotonic()
        if not all(robot.has_driver for robot in self._robots):
            self._last_missed_driver = now
            return now - self._started > _WAIT_FOR_ROBOTS
        wait = _WAIT_FOR_DISCOVERY * len(self._robots)
        if not self._node.count_subscribers(topics.EVENTS):
            wait += _WAIT_FOR_MONITOR
        return now - self._last_missed_driver > wait

    def _draw_tasks(self, step: float) -> None:
        phi = self._scenario.graph.phi
        for order in range(self._rng.poisson(self._scenario.tasks.rate * step)):
            x, y = self._places.xy[self._rng.choice(len(phi), p=phi / phi.sum())]
            # Tasks at one place differ by their stamps alone.
            self._tasks.publish(pose_message(Pose(x, y, 0.0), self._now + order * 1e-6))


def main() -> None:
    run_node("sim_robots", SimRobots)


if __name__ == "__main__":
    main()
