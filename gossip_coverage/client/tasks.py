"""Tasks as a client sends them, and what the robots say of them, in this release and earlier."""

import json
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from gossip_coverage_core.features.tasks import Task, TaskHeard, task_number
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.storage.runlog.figures import OUTCOMES
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from ..ros.places import Places
from ..ros.requests import read_request
from ..ros.robot_status import RobotStatus, Statuses, read_task

ID_IN_USE = "its id is that of another task: a new task needs its own"
NO_RESULT = "no robot in reach knows what became of it"

_IDS = range(10**9, 10**10)  # Short enough to type.
_VISIT = "x", "y", "heading", "action", "priority"
_FAR = 1e8  # m
_ROBOTS_ASKED = 100  # at once, as a request has a limit to its length
_WEIGHT = {"refused": 0, "cancelled": 2, "failed": 2, "done": 3}
"""Where robots differ. That one holds the task counts as 1."""


def new_id() -> str:
    return str(random.SystemRandom().choice(_IDS))


@dataclass(frozen=True, slots=True, kw_only=True)
class TaskSpec:
    id: str
    x: float
    y: float
    heading: float | None = None
    action: str = ""
    priority: int = 0
    attempt: int = 0
    by: str = ""

    def request(self, statuses: Statuses, delay: float = 0.0) -> dict[str, Any]:
        """Earlier releases take only a number as the id, and refuse keys that they do not know."""
        number = task_number(self.id, self.attempt)
        heading = [] if self.heading is None else [self.heading]
        given = {"action": self.action, "priority": self.priority, "delay": delay, "by": self.by}
        request = {"task": [self.x, self.y, *heading], "id": number}
        if str(number) != self.id and all(status.results for status in statuses.values()):
            given |= {"id": self.id, "attempt": self.attempt}
        return request | {key: value for key, value in given.items() if value}

    def is_like(self, other: "TaskSpec") -> bool:
        """The same visit, whoever asked for it."""
        return visit_of(self) == visit_of(other)


def visit_of(task: Task | TaskSpec) -> dict[str, Any]:
    return {key: getattr(task, key) for key in _VISIT}


def checked(request: Mapping[str, Any], scenario: Scenario, places: Places) -> TaskHeard:
    """Reads a request for a task as the robots will. Raises InputError where they would refuse."""
    heard = read_request(json.dumps(request), scenario, places).event
    assert isinstance(heard, TaskHeard)
    if heard.problem:
        raise InputError(f"the task's place is {heard.problem}")
    return heard


@dataclass(frozen=True, slots=True, kw_only=True)
class Sighting(TaskSpec):
    """What one robot says of a task."""

    robot: str
    number: int
    status: str
    reason: str = ""
    name: str = ""
    delay: float = 0.0
    ago: float = 0.0
    """Seconds since it ended."""
    is_whole: bool = True
    """A report gives the place, but no heading, action or priority."""

    @property
    def is_open(self) -> bool:
        return self.status not in OUTCOMES

    @property
    def lacked_room(self) -> bool:
        causes = "the queue is full", "too many tasks wait"
        return self.status == "refused" and any(cause in self.reason for cause in causes)

    def is_of(self, task: TaskSpec) -> bool:
        return self.is_like(task) if self.is_whole else (self.x, self.y) == (task.x, task.y)

    def goes_by(self, task_id: str) -> bool:
        return self.id == task_id or self.number == task_number(task_id)


def says_id_is_used(refusal: str) -> bool:
    return "has been used" in refusal


def says_nothing_to_cancel(refusal: str) -> bool:
    return "knows of no open task" in refusal


def silence_is_an_answer(statuses: Statuses, scenario: Scenario) -> bool:
    """Release 0.2 ignores a task that is over. Any other's owner would answer, if all hear."""
    if all(status.results for status in statuses.values()):
        return False
    has_all = all(robot.name in statuses for robot in scenario.robots)
    return has_all or sum(status.vertices or 0 for status in statuses.values()) >= scenario.graph.n


def held_by(status: RobotStatus) -> Iterator[Sighting]:
    for task in status.tasks:
        said, reason = status.reports.get(str(task["id"]), ("", ""))
        yield from _sighting(status.robot, task, reason=reason * (said == task["status"]))


def recalled_by(status: RobotStatus) -> Iterator[Sighting]:
    for task in status.results.tasks if status.results else ():
        yield from _sighting(status.robot, task, reason=task["reason"], ago=task["ago"])


def reported(robot: str, status: str, values: Mapping[str, Any]) -> Iterator[Sighting]:
    """Nothing, for a report that makes no sense."""
    try:
        task, reason = read_task({**values, "status": status}), str(values.get("reason", ""))
    except (ValueError, TypeError, OverflowError):
        return
    yield from _sighting(robot, task, reason=printable(reason), is_whole=False)


def truest(sightings: Iterable[Sighting]) -> Sighting | None:
    """Of one task."""
    return max(sightings, key=lambda s: (s.attempt, _WEIGHT.get(s.status, 1)), default=None)


class ResultReader:
    """Reads each result that each robot remembers, once, a page at a time."""

    def __init__(self, read: Mapping[str, tuple[str, int]] | None = None) -> None:
        self.read = dict(read or {})
        """By robot: its life, and how many of its results have been read."""

    def take(self, status: RobotStatus) -> list[Sighting]:
        """A page that another client asked for will do, if it leaves no gap."""
        page, count = status.results, self._count(status)
        if not (page and page.after is not None and page.after <= count < page.until):
            return []
        self.read[status.robot] = status.life, page.until
        return list(recalled_by(status))

    def is_behind(self, status: RobotStatus) -> bool:
        return bool(status.results and status.results.latest > self._count(status))

    def request(self, statuses: Statuses) -> dict[str, Any] | None:
        """None where there is no more to read."""
        behind = [status for status in statuses.values() if self.is_behind(status)]
        after = {status.robot: self._count(status) for status in behind[:_ROBOTS_ASKED]}
        return {"recall": after} if after else None

    def _count(self, status: RobotStatus) -> int:
        life, count = self.read.get(status.robot, ("", 0))
        return count if life == status.life else 0


def _sighting(robot: str, task: Mapping[str, Any], **more: Any) -> Iterator[Sighting]:
    if task["id"] is None or not all(task[k] is not None and abs(task[k]) <= _FAR for k in "xy"):
        return
    keys = *_VISIT, "attempt", "by", "status", "name", "delay"
    yield Sighting(
        id=task["given_id"] or str(task["id"]),
        number=task["id"],
        robot=robot,
        **{key: task[key] for key in keys},
        **more,
    )
