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
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.simulator.obstacles import Blockages
from gossip_coverage_core.support.outputs import DAMAGE
from gossip_coverage_core.support.terminal import printable

from ..ros import topics
from ..ros.context import Context
from ..ros.edition_watch import Editions, follow_fleet
from ..ros.messages import EVERY_ONE, LATCHED, RELIABLE, status_message, values_of, xy_of
from ..ros.parameters import declare
from ..ros.robot_status import RobotStatus, counts_in
from ..ros.runtime.process import run_node
from ..ros.timing import ros_time, wall_timer
from .clicks import Clicks
from .daily_logs import DailyLogs
from .display import Display
from .fleet_record import FleetRecord
from .health import FleetHealth
from .request_log import RequestLog

_REVIEW_PERIOD = 0.5  # s of real time


class CoverageMonitor:
    def __init__(self, node: Node) -> None:
        self._context = context = Context(node)
        path = declare(
            node,
            "run_log",
            "",
            "Where to write the run log. Empty for nowhere. Later days' logs go beside it.",
        )
        self._until_converged = declare(
            node,
            "until_converged",
            False,
            "Exit once the fleet has converged and the scenario's duration is over, "
            "or at its time limit.",
        )
        built_in = declare(node, "built_in", False, "The robots meet the scenario's blockages.")
        self._obstacles = Blockages(context.scenario) if built_in else None
        self._logs = DailyLogs(
            Path(path or os.devnull).expanduser(), context.date, only_one=self._until_converged
        )
        log = self._logs.first(context.watch.now(), context.scenario)
        self._record = FleetRecord(context.scenario, log, context.real_second)
        context.on_change(self._on_change)
        self._display = Display(context, self._record)
        self._requests = RequestLog(context, self._record)
        self._health = FleetHealth(context, self._requests, self._log_problems)
        self._status = node.create_publisher(DiagnosticArray, topics.STATUS, LATCHED)
        self._followed: set[str] = set()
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
        follow_fleet(context, self._on_editions)
        wall_timer(node, _REVIEW_PERIOD, self._review)

    def close(self) -> None:
        self._record.close(self._context.watch.now(), at_time_limit=self._at_time_limit)
        self._requests.close()

    def _on_change(self, scenario: Scenario) -> None:
        self._record.follow(self._context.watch.now(), scenario)

    def _on_editions(self, editions: Editions) -> None:
        for name, edition in editions.items():
            self._record.runs(self._context.watch.now(), name, edition)

    def _on_beacon(self, now: float, beacon: Beacon) -> None:
        self._record.beacon(now, beacon)
        if beacon.name not in self._followed:  # Only now is it known to have our key.
            self._followed.add(beacon.name)
            on_territory = partial(self._on_territory, self._record.robots.id_of(beacon.name))
            topic = topics.territory(beacon.name)
            self._context.node.create_subscription(GridCells, topic, on_territory, LATCHED)

    def _on_territory(self, robot: int, message: GridCells) -> None:
        territory = self._context.places.vertices_at(xy_of(message.cells))
        self._record.claim(self._context.watch.now(), robot, territory)

    def _on_status(self, message: String) -> None:
        if message.data == self._health.own_status:
            return
        try:
            status = RobotStatus.from_json(message.data)
        except ValueError:
            self._context.dropped["report"] += 1
            return
        self._health.hear(status)
        if status.robot in self._followed:
            self._record.status(
                self._context.watch.now(), self._record.robots.id_of(status.robot), status
            )

    def _on_report(
        self,
        take: Callable[[float, int | None, str, dict[str, str]], None],
        message: DiagnosticArray,
    ) -> None:
        for status in message.status:
            try:
                robot = (
                    self._record.robots.known_id(status.hardware_id) if status.hardware_id else None
                )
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
            peer = self._context.roster.names[int(values["peer"])]
            self._record.meeting(now, robot, self._record.robots.id_of(peer), kind == "exchange")
        elif kind == "takeover":
            silent = int(values["peer"])
            self._record.takeover(now, robot, self._context.roster.names.get(silent, str(silent)))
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
        vertex, x, y = int(values["vertex"]), float(values["x"]), float(values["y"])
        if robot in self._record.on_other_map:
            vertex = self._context.places.locate(x, y)
        task = Task(int(values["id"]), vertex, x, y, name=values.get("name", ""))
        self._record.task(now, task, robot, status, values["reason"])

    def _review(self) -> None:
        now, scenario = self._context.watch.now(), self._context.scenario
        self._follow_roster(now)
        self._record.review(now)
        self._logs.follow(now, self._record)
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

    def _follow_roster(self, now: float) -> None:
        """Robots of another map are where they say, whatever the numbers of their vertices."""
        roster, record = self._context.roster, self._record
        for robot in roster.drop_silent(now):
            record.silence(now, record.robots.id_of(roster.names[robot]))
        strangers = {r: peer for r, peer in roster.peers.items() if r in roster.on_other_map}
        record.on_other_map = {record.robots.id_of(peer.name) for peer in strangers.values()}
        for robot, peer in strangers.items():
            vertex = self._context.places.locate(*peer.pose[:2])
            self._on_beacon(now, Beacon(robot, peer.name, vertex, *peer.pose))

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
