"""Where a robot's reports go."""

import time
from collections.abc import Mapping
from typing import Any, Protocol

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import GridCells, Path
from std_msgs.msg import String

from gossip_coverage_core.features.tasks import TaskReport
from gossip_coverage_core.support.arrays import Floats, Vertices

from . import topics
from .context import Context
from .messages import ANSWERS, LATCHED, header, path_message, points, status_message
from .timing import ros_time

_TWIN_CHECK = 5.0  # s of real time. Each goes through all that DDS has found.


class Outlet(Protocol):
    @property
    def has_twin(self) -> bool:
        """Another robot reports under the same name."""

    @property
    def is_watched(self) -> bool:
        """Something wants its `status`."""

    def territory(self, territory: Vertices) -> None: ...

    def path(self, route: Floats) -> None: ...

    def event(self, kind: str, values: Mapping[str, Any]) -> None: ...

    def task(self, status: str, values: Mapping[str, Any]) -> None: ...

    def status(self, text: str) -> None: ...


class FleetTopics:
    """Those on which all robots report."""

    def __init__(self, context: Context, statuses: int = 1) -> None:
        self._node = node = context.node
        self._events = node.create_publisher(DiagnosticArray, topics.EVENTS, ANSWERS)
        self._tasks = node.create_publisher(DiagnosticArray, topics.TASK_REPORTS, ANSWERS)
        self.statuses = node.create_publisher(String, topics.ROBOTS, statuses)

    def event(self, robot: str, kind: str, values: Mapping[str, Any]) -> None:
        self._events.publish(status_message(ros_time(self._node), "event", robot, kind, values))

    def task(self, robot: str, status: str, values: Mapping[str, Any]) -> None:
        now, warning = ros_time(self._node), bool(values["reason"])
        self._tasks.publish(status_message(now, "task", robot, status, values, warning=warning))

    def status(self, text: str) -> None:
        self.statuses.publish(String(data=text))


def report_values(report: TaskReport) -> dict[str, Any]:
    task = report.task
    place = {"vertex": task.vertex, "x": task.x, "y": task.y}
    name = {"name": task.name} if task.name else {}
    return {"id": task.id, **place, "reason": report.reason, **name}


class TopicOutlet:
    """One robot's topics. On a mesh it is the monitor that publishes them."""

    def __init__(self, context: Context, fleet: FleetTopics, robot: str) -> None:
        self._node = node = context.node
        self._fleet, self._robot = fleet, robot
        self._xy, self._cell_size = context.places.xy, float(context.scenario.cell_size)
        self._territory = node.create_publisher(GridCells, topics.territory(robot), LATCHED)
        self._path = node.create_publisher(Path, topics.path(robot), LATCHED)
        self._has_twin, self._next_twin_check = False, 0.0

    @property
    def has_twin(self) -> bool:
        if (now := time.monotonic()) >= self._next_twin_check:
            self._has_twin = self._node.count_publishers(topics.territory(self._robot)) > 1
            self._next_twin_check = now + _TWIN_CHECK
        return self._has_twin

    @property
    def is_watched(self) -> bool:
        return bool(self._fleet.statuses.get_subscription_count())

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

    def event(self, kind: str, values: Mapping[str, Any]) -> None:
        self._fleet.event(self._robot, kind, values)

    def task(self, status: str, values: Mapping[str, Any]) -> None:
        self._fleet.task(self._robot, status, values)

    def status(self, text: str) -> None:
        self._fleet.status(text)
