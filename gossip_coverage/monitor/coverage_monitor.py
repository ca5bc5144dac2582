"""`coverage_monitor`: listens to the fleet, shows it and writes the run log. No robot needs it."""

import json
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import GridCells
from rclpy.node import Node
from std_msgs.msg import String

from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.tasks import Task
from gossip_coverage_core.simulator.obstacles import Blockages
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.support.outputs import DAMAGE
from gossip_coverage_core.support.terminal import printable

from ..ros import topics
from ..ros.context import Context
from ..ros.messages import EVERY_ONE, LATCHED, RELIABLE, status_message, values_of, xy_of
from ..ros.parameters import declare
from ..ros.robot_status import RobotStatus, counts_in
from ..ros.runtime.process import run_node
from ..ros.timing import ros_time, wall_timer
from .clicks import Clicks
from .display import Display
from .fleet_record import FleetRecord
from .health import FleetHealth
from .request_log import RequestLog

_REVIEW_PERIOD = 0.5  # s of real time


class CoverageMonitor:
    def __init__(self, node: Node) -> None:
        self._context = context = Context(node)
        path = declare(node, "run_log", "", "Where to write the run log. Empty for nowhere.")
        self._until_converged = declare(
            node,
            "until_converged",
            False,
            "Exit once the fleet has converged and the scenario's duration is over, "
            "or at its time limit.",
        )
        built_in = declare(node, "built_in", False, "The robots meet the scenario's blockages.")
        self._obstacles = Blockages(context.scenario) if built_in else None
        log = RunLogWriter(Path(path or os.devnull).expanduser(), context.scenario, "ros")
        self._record = FleetRecord(context.scenario, log, context.real_second)
        self._display = Display(context, self._record)
        self._requests = RequestLog(context, self._record)
        self._health = FleetHealth(context, self._requests, self._log_problems)
        self._status = node.create_publisher(DiagnosticArray, topics.STATUS, LATCHED)
        self._ids = {robot.name: robot.id for robot in context.scenario.robots}
        self._followed: set[int] = set()
        self._was_converged = self._at_time_limit = False
        context.roster.listen(self._on_beacon)
        for topic in (topics.ROBOTS, topics.CENTRAL):
            node.create_subscription(String, topic, self._on_status, RELIABLE)
        Clicks(context, lambda: self._record.referee.beliefs.orders.in_force)
        for topic, take in (
            (topics.EVENTS, self._take_event),
            (topics.TASK_REPORTS, self._take_task),
        ):
            node.create_subscription(
                DiagnosticArray, topic, partial(self._on_report, take), EVERY_ONE
            )
        wall_timer(node, _REVIEW_PERIOD, self._review)

    def close(self) -> None:
        self._record.close(self._context.watch.now(), at_time_limit=self._at_time_limit)
        self._requests.close()

    def _on_beacon(self, now: float, beacon: Beacon) -> None:
        self._record.beacon(now, beacon)
        if beacon.sender not in self._followed:  # Only now is it known to have our map and key.
            self._followed.add(beacon.sender)
            self._ids[beacon.name] = beacon.sender
            on_territory = partial(self._on_territory, beacon.sender)
            topic = topics.territory(beacon.name)
            self._context.node.create_subscription(GridCells, topic, on_territory, LATCHED)

    def _on_territory(self, robot: int, message: GridCells) -> None:
        territory = self._context.places.vertices_at(xy_of(message.cells))
        self._record.claim(self._context.watch.now(), robot, territory)

    def _on_status(self, message: String) -> None:
        try:
            status = RobotStatus.from_json(message.data)
        except ValueError:
            self._context.dropped["report"] += 1
            return
        self._health.hear(status)
        if (robot := self._ids.get(status.robot)) in self._followed:
            self._record.status(self._context.watch.now(), robot, status)

    def _on_report(
        self,
        take: Callable[[float, int | None, str, dict[str, str]], None],
        message: DiagnosticArray,
    ) -> None:
        for status in message.status:
            try:
                robot = self._ids[status.hardware_id] if status.hardware_id else None
                take(self._context.watch.now(), robot, status.message, values_of(status))
            except DAMAGE:
                self._context.dropped["report"] += 1

    def _take_event(self, now: float, robot: int | None, kind: str, values: dict[str, str]) -> None:
        """With no robot, it is from a monitor."""
        if kind == "notice":
            self._take_notice(now, robot, values["notice"], dict(json.loads(values["json"])))
        if robot is None:
            return
        self._record.counts.take(robot, values.get("life", ""), counts_in(values))
        if kind in ("meeting", "exchange"):
            self._record.meeting(now, robot, int(values["peer"]), kind == "exchange")
        elif kind == "takeover":
            peer = int(values["peer"])
            self._record.takeover(now, robot, self._context.roster.names.get(peer, str(peer)))
        elif kind != "notice":
            self._record.command(now, robot, kind)

    def _take_notice(
        self, now: float, robot: int | None, kind: str, values: dict[str, Any]
    ) -> None:
        self._record.notice(now, robot, kind, values)
        known = self._record.tasks.get(int(values.get("id", -1))) if kind == "refusal" else None
        if known and known.status == "requested":
            self._record.task(now, known.task, robot, "refused", printable(values["reason"]))

    def _log_problems(self, problems: list[str]) -> None:
        self._record.notice(self._context.watch.now(), None, "problems", {"problems": problems})

    def _take_task(
        self, now: float, robot: int | None, status: str, values: dict[str, str]
    ) -> None:
        task = Task(
            int(values["id"]), int(values["vertex"]), float(values["x"]), float(values["y"])
        )
        self._record.task(now, task, robot, status, values["reason"])

    def _review(self) -> None:
        now, scenario = self._context.watch.now(), self._context.scenario
        for robot in self._context.roster.drop_silent(now):
            self._record.silence(now, robot)
        self._record.review(now)
        converged = self._record.converged
        self._publish_status(now, converged)
        # The second look gives the report of the last exchange time to arrive.
        finished = converged and self._was_converged and self._has_played_out(now)
        finished &= self._record.is_up_to_date
        self._was_converged = converged
        if self._until_converged:
            self._at_time_limit = now > max(scenario.time_limit, scenario.duration)
            if finished or self._at_time_limit or self._record.is_over_unconverged(now):
                raise SystemExit

    def _has_played_out(self, now: float) -> bool:
        """The fleet must have found the blockages that are left at the end."""
        if self._obstacles and (changes := self._obstacles.changes):
            self._obstacles.update(now)
            if now < changes[-1] or not self._record.referee.agrees_with(self._obstacles.floor):
                return False
        return now >= self._context.scenario.duration

    def _publish_status(self, now: float, converged: bool) -> None:
        node, record = self._context.node, self._record
        goal = "pairwise-optimal" if self._context.scenario.pair_rule == "pairwise" else "settled"
        self._display.caption = text = f"cost {record.cost:.3f} m" + f", {goal}" * converged
        if converged and not self._was_converged:
            node.get_logger().info(f"converged after {now:.0f} s: {text}")
        values = {
            "time": now,
            "cost": record.cost,
            "converged": converged,
            "robots": len(self._context.roster.peers),
            "unclaimed": record.referee.unclaimed,
            "closed": record.referee.closed.size,
            **record.counts.totals,
            "tasks_open": sum(task.open for task in record.tasks.values()),
            "mean_idleness": record.idleness.mean(now),
            "worst_idleness": record.idleness.worst(now),
        }
        self._status.publish(status_message(ros_time(node), "fleet", "", text, values))


def main() -> None:
    run_node("coverage_monitor", CoverageMonitor)


if __name__ == "__main__":
    main()
