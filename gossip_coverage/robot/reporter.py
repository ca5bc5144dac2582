"""What a robot tells people and the monitor. No robot depends on any of it."""

import json
import secrets
import time
from collections import Counter

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import GridCells, Path

from gossip_coverage_core.agent.events import Met, Notice, Report, TerritoryChanged, TookOver
from gossip_coverage_core.features.tasks import TaskReport
from gossip_coverage_core.scenario import Robot
from gossip_coverage_core.support.arrays import Floats, Vertices

from ..ros import topics
from ..ros.context import Context
from ..ros.messages import LATCHED, RELIABLE, header, path_message, points, status_message
from ..ros.timing import ros_time

_TWIN_CHECK = 5.0  # s of real time. Each goes through all that DDS has found.


class Reporter:
    def __init__(self, context: Context, robot: Robot) -> None:
        self._node = node = context.node
        self._robot = robot
        self.life = secrets.token_hex(4)
        self.counts: Counter[str] = Counter()
        """They go with every event and status, for a monitor that has missed some events."""
        self._has_twin, self._next_twin_check = False, 0.0
        self._xy = context.places.xy
        self._cell_size = float(context.scenario.cell_size)
        self._territory = node.create_publisher(GridCells, topics.territory(robot.name), LATCHED)
        self._path = node.create_publisher(Path, topics.path(robot.name), LATCHED)
        self._events = node.create_publisher(DiagnosticArray, topics.EVENTS, RELIABLE)
        self._tasks = node.create_publisher(DiagnosticArray, topics.TASK_REPORTS, RELIABLE)

    @property
    def problem(self) -> str | None:
        if (now := time.monotonic()) >= self._next_twin_check:
            self._has_twin = self._node.count_publishers(topics.territory(self._robot.name)) > 1
            self._next_twin_check = now + _TWIN_CHECK
        twin = "another node has this robot's name, or had it until just now"
        return twin if self._has_twin else None

    def territory(self, territory: Vertices) -> None:
        self._territory.publish(
            GridCells(
                header=header(ros_time(self._node)),
                cell_width=self._cell_size,
                cell_height=self._cell_size,
                cells=points(self._xy[territory]),
            )
        )

    def path(self, route: Floats) -> None:
        self._path.publish(path_message(route))

    def report(self, news: Report) -> None:
        match news:
            case TerritoryChanged():
                self.territory(news.territory)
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
        now, values = ros_time(self._node), {**values, "life": self.life, **self.counts}
        self._events.publish(status_message(now, "event", self._robot.name, kind, values))

    def _log_notice(self, notice: Notice) -> None:
        if notice.kind in ("checkpoint", "dock") and notice.values["reason"]:
            subject = f"{notice.kind} {notice.values['name']} {notice.values.get('status', '')}"
            self._node.get_logger().warning(f"{subject.rstrip()}: {notice.values['reason']}")

    def _task(self, report: TaskReport) -> None:
        task, status, reason = report.task, report.status, report.reason
        values = {"id": task.id, "vertex": task.vertex, "x": task.x, "y": task.y, "reason": reason}
        now, name = ros_time(self._node), self._robot.name
        self._tasks.publish(status_message(now, "task", name, status, values, warning=bool(reason)))
        outcome = f"{status}: {reason}" if reason else status
        self._node.get_logger().info(f"task at ({task.x:.2f}, {task.y:.2f}) {outcome}")
