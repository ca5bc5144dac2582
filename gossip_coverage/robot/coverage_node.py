"""`coverage_node`: hosts one robot's agent. Messages become events, and actions messages."""

import math
import random
from collections import Counter, deque
from collections.abc import Sequence

import numpy as np
from rclpy.node import Node

from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.closures import ClosuresChanged, ClosuresFeature, Look
from gossip_coverage_core.features.localisation import LocalisationFeature, Localised, Lost
from gossip_coverage_core.features.rebalancing import RebalancingFeature
from gossip_coverage_core.scenario import Robot
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.errors import InputError

from ..ros import diagnostics
from ..ros.context import Context
from ..ros.drops import DropWatch
from ..ros.parameters import declare
from ..ros.roster import find_robot
from ..ros.runtime.background import Background
from ..ros.runtime.process import run_node
from ..ros.timing import wall_timer
from .action_caller import ActionCaller
from .diagnostic_values import diagnostic_values
from .navigators import NAVIGATORS, make_navigator
from .operator_interface import OperatorInterface
from .perception import Perception
from .radios import make_radio
from .reporter import Reporter
from .scenario_reader import read_apart
from .state_store import StateStore
from .status_publisher import StatusPublisher

_TICK = 0.1  # s
_RETRY = 0.25  # s of real time between repeats of an unanswered frame


class CoverageNode:
    def __init__(self, node: Node) -> None:
        self._context = context = Context(node, read_apart)
        scenario = context.scenario
        self._robot = robot = _declare_robot(context)
        kind = declare(node, "navigator", "nav2", "What drives the robot.", choices=NAVIGATORS)
        loss = declare(
            node, "loss", 0.0, "The share of frames to drop on purpose, to rehearse.", limits=(0, 1)
        )
        self._state = StateStore(context, robot)
        self._agent = Agent(
            scenario,
            robot,
            random.Random(),  # Unseeded, or a restarted robot would use its meeting ids again.
            FEATURES,
            key=context.key,
            saved=self._state.loaded,
            retry=_RETRY * context.real_second,
        )
        self._status = self._agent.status
        self._events: deque[events.Event] = deque()
        self._radio = radio = make_radio(context, robot, loss, self._handle)
        self._background = Background(node)
        self._reporter = Reporter(radio.outlet)
        self._diagnostics = diagnostics.Diagnostics(node, robot.name)
        self._navigator = make_navigator(kind, node, scenario, robot)
        self._perception = Perception(context, self._navigator, self._status)
        self._drops = DropWatch()
        self._shown = shown = StatusPublisher(context, self._status, radio.outlet, self._reporter)
        OperatorInterface(context, self._status, radio, shown.commands, self._handle, self._report)
        self._action_caller = ActionCaller(node, self._handle)
        self._pose: Pose | None = None
        self._vertex = -1
        self._rebalancing = False
        self._goals = Counter({"goals_started": 0, "goals_reached": 0, "goals_failed": 0})
        self._connect(node)
        radio.outlet.territory(self._status.territory)

    def close(self) -> None:
        self._navigator.close()
        self._state.close()
        self._radio.close()
        self._background.close()

    def _connect(self, node: Node) -> None:
        if self._navigator.needs_beacons:
            self._radio.listen()
        usual = str(self._robot.ros.get("battery_topic", "battery_state"))
        topic = declare(node, "battery_topic", usual, "Its sensor_msgs/BatteryState.")
        if self._robot.battery:
            from .battery import BatteryReader  # sensor_msgs costs memory.

            BatteryReader(self._context, topic, self._handle)
        self._state.follow_clock(self._handle)
        self._context.watch.every(_TICK, self._tick)
        wall_timer(node, diagnostics.PERIOD, self._diagnose)

    def _tick(self) -> None:
        now = self._context.watch.now()
        self._radio.hear(now)
        self._track()
        self._report_being_lost(now)
        peers = self._context.roster.peers.copy()
        peers.pop(self._robot.id, None)
        if result := self._navigator.update(now, peers):
            self._goals["goals_reached" if type(result) is events.Arrived else "goals_failed"] += 1
            self._handle(result)
        self._announce(now)
        self._radio.update(now)
        self._action_caller.update(now)
        if now >= self._agent.wakeup:
            self._handle(events.Tick())

    def _track(self) -> None:
        pose = self._navigator.pose
        if pose is None or pose == self._pose or not all(map(math.isfinite, pose)):
            return
        self._pose = pose
        moved = self._move_to(self._perception.locate(pose))
        if moved and (seen := self._perception.look_around(self._vertex)).blocked:
            self._handle(seen)

    def _report_being_lost(self, now: float) -> None:
        since = self._navigator.lost_since
        if (since is not None) != self._status.of(LocalisationFeature):
            self._handle(Localised() if since is None else Lost(now - since))
            self._diagnose()

    def _move_to(self, vertex: int) -> bool:
        if vertex == self._vertex:
            return False
        self._vertex = vertex
        self._handle(events.Moved(vertex))
        return True

    def _announce(self, now: float) -> None:
        if self._pose:
            robot, navigator = self._robot, self._navigator
            beacon = Beacon(robot.id, robot.name, self._vertex, *self._pose, navigator.intent)
            self._radio.announce(now, beacon, navigator.beacon_period)

    def _handle(self, event: events.Event) -> None:
        """An event that an action causes waits until the actions after it are done."""
        self._events.append(event)
        if len(self._events) > 1:
            return
        try:
            while self._events:
                self._take(self._events[0])
                self._events.popleft()
        finally:
            self._events.clear()  # After a fault, the next event must not wait for this one.
        if self._rebalancing != bool(self._status.of(RebalancingFeature)):
            self._rebalancing = not self._rebalancing
            self._diagnose()

    def _take(self, event: events.Event) -> None:
        for action in self._agent.handle(self._context.watch.now(), event):
            self._perform(action)
        if isinstance(event, events.Command) and event.name in ("pause", "resume"):
            self._reporter.event(event.name)

    def _perform(self, action: events.Action) -> None:  # noqa: C901 (a flat table)
        match action:
            case events.Send():
                self._radio.send(action)
            case events.Solve():
                self._radio.solve(action)
            case events.CheckRadio():
                self._radio.check()
            case events.Compute():
                self._background.run(
                    lambda: events.Computed(action, action.job()), self._handle, action.name
                )
            case events.Drive():
                self._drive(action)
            case events.Halt():
                self._navigator.cancel()
                self._radio.outlet.path(np.empty((0, 2)))
            case Look():
                self._look(action.edges)
            case events.Act():
                self._action_caller.begin(self._context.watch.now(), action)
            case ClosuresChanged():
                self._keep_off_closed_areas()
                self._diagnose()
            case events.ModeChanged():
                self._reporter.event("leave" if action.leaving else "join")
            case events.Save():
                self._state.save(self._agent.snapshot())
            case events.Report():
                self._report(action)

    def _report(self, news: events.Report) -> None:
        self._shown.remember(news)
        self._reporter.report(news)

    def _drive(self, drive: events.Drive) -> None:
        route = self._context.places.route(drive, self._pose)
        self._goals["goals_started"] += 1
        self._navigator.follow(drive.goal, route, heading=drive.heading, dock=drive.dock)
        self._radio.outlet.path(route)

    def _keep_off_closed_areas(self) -> None:
        if closures := self._status.of(ClosuresFeature):
            self._navigator.keep_off([np.array(polygon) for polygon in closures.closed_areas])

    def _look(self, edges: Sequence[int]) -> None:
        """An obstacle may have come between the robot and its vertex."""
        if self._pose:
            self._move_to(self._perception.locate(self._pose, afresh=True))
        self._handle(self._perception.look(edges))

    def _problems(self, dropped: Counter[str]) -> list[str]:
        parts = self._context.watch, self._navigator, self._radio, self._state, self._reporter
        own = [part.problem for part in parts if part.problem]
        return [*own, *self._status.problems, *self._drops.problems(dropped)]

    def _diagnose(self) -> None:
        dropped = self._status.dropped + self._radio.dropped
        self._reporter.report_losses(dropped)
        shown = self._shown.publish(self._problems(dropped), dropped)
        values = diagnostic_values(self._status, shown, self._context.roster.names)
        values |= {**self._goals, **self._navigator.figures}
        self._diagnostics.publish(values, dropped, shown.problems)


def _declare_robot(context: Context) -> Robot:
    name = declare(
        context.node,
        "robot",
        context.node.get_namespace().rpartition("/")[2],
        "The robot's name. One that the scenario does not list joins as a guest.",
    )
    if not name:
        raise InputError("a node with no namespace needs a name: add --ros-args -p robot:=NAME")
    return find_robot(context.scenario, name)


def main() -> None:
    run_node("coverage_node", CoverageNode)


if __name__ == "__main__":
    main()
