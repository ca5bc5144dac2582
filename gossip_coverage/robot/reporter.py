"""What a robot tells people and the monitor. No robot depends on any of it."""

import json
import secrets
from collections import Counter

from rclpy.node import Node

from gossip_coverage_core.agent.events import Met, Notice, Report, TerritoryChanged, TookOver
from gossip_coverage_core.features.tasks import TaskReport

from ..ros.outlet import Outlet


class Reporter:
    def __init__(self, node: Node, outlet: Outlet) -> None:
        self._node, self._outlet = node, outlet
        self.life = secrets.token_hex(4)
        self.counts: Counter[str] = Counter()
        """They go with every event and status, for a monitor that has missed some events."""

    @property
    def problem(self) -> str | None:
        twin = "another node has this robot's name, or had it until just now"
        return twin if self._outlet.has_twin else None

    def report(self, news: Report) -> None:
        match news:
            case TerritoryChanged():
                self._outlet.territory(news.territory)
            case Met():
                self.counts.update(meetings=1, exchanges=int(news.exchanged))
                self.event("exchange" if news.exchanged else "meeting", peer=news.peer)
            case TookOver():
                self._node.get_logger().warning(f"took over from the silent robot {news.peer}")
                self.counts["takeovers"] += 1
                self.event("takeover", peer=news.peer)
            case TaskReport():
                self.counts["tasks_done"] += news.status == "done"
                self._task(news)
            case Notice():
                self._log_notice(news)
                self.event("notice", notice=news.kind, json=json.dumps(dict(news.values)))

    def event(self, kind: str, **values: int | str) -> None:
        self._outlet.event(kind, {**values, "life": self.life, **self.counts})

    def _log_notice(self, notice: Notice) -> None:
        if notice.kind in ("checkpoint", "dock") and notice.values["reason"]:
            subject = f"{notice.kind} {notice.values['name']} {notice.values.get('status', '')}"
            self._node.get_logger().warning(f"{subject.rstrip()}: {notice.values['reason']}")

    def _task(self, report: TaskReport) -> None:
        task, status, reason = report.task, report.status, report.reason
        values = {"id": task.id, "vertex": task.vertex, "x": task.x, "y": task.y, "reason": reason}
        self._outlet.task(status, values)
        outcome = f"{status}: {reason}" if reason else status
        self._node.get_logger().info(f"task at ({task.x:.2f}, {task.y:.2f}) {outcome}")
