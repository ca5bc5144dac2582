"""Turns what robots say, by whichever link it has come, into a `FleetRecord` and its logs."""

import json
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.tasks import Task, TaskCancelled, TaskHeard
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.arrays import Vertices
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from ..mesh.reports import AnyRequest
from ..ros.requests import Request, read_request
from ..ros.robot_status import RobotStatus, counts_in
from .daily_logs import DailyLogs
from .fleet_record import FleetRecord
from .host import RecordHost

Values = Mapping[str, str]
"""Of an event or a task report, as its topic has them."""


def notice_in(values: Values) -> tuple[str, dict[str, Any]]:
    """The kind and the values, of an event that is a `notice`."""
    return values["notice"], dict(json.loads(values["json"]))


class Recorder:
    """`on_first_beacon` gets the name of each robot, once it is known to have our key.

    An event or a task report that makes no sense raises as a log reader's `DAMAGE`. One with no
    robot's name is from a monitor.
    """

    def __init__(
        self, host: RecordHost, logs: DailyLogs, on_first_beacon: Callable[[str], None]
    ) -> None:
        self._host, self._logs, self._on_first_beacon = host, logs, on_first_beacon
        self._now = host.watch.now
        log = logs.first(self._now(), host.scenario)
        self.record = FleetRecord(host.scenario, log, host.real_second)
        self._followed: set[str] = set()
        self._parsed = lru_cache(256)(self._parse)  # Each robot on a mesh confirms it.

    def follow(self, scenario: Scenario) -> None:
        self.record.follow(self._now(), scenario)
        self._parsed.cache_clear()

    def editions(self, editions: Mapping[str, Edition]) -> None:
        for name, edition in editions.items():
            self.record.runs(self._now(), name, edition)

    def beacon(self, now: float, beacon: Beacon) -> None:
        """One that the roster has admitted."""
        self.record.beacon(now, beacon)
        if beacon.name not in self._followed:
            self._followed.add(beacon.name)
            self._on_first_beacon(beacon.name)

    def territory(self, name: str, territory: Vertices) -> None:
        if name in self._followed:
            self.record.claim(self._now(), self.record.robots.id_of(name), territory)

    def status(self, status: RobotStatus) -> None:
        if status.robot in self._followed:
            self.record.status(self._now(), self.record.robots.id_of(status.robot), status)

    def event(self, name: str, kind: str, values: Values) -> None:
        now, record, robot = self._now(), self.record, self._id_of(name)
        if kind == "notice":
            self._notice(now, robot, *notice_in(values))
        if robot is None:
            return
        record.counts.take(robot, values.get("life", ""), counts_in(values))
        if kind in ("meeting", "exchange"):
            peer = self._host.roster.names[int(values["peer"])]
            record.meeting(now, robot, record.robots.id_of(peer), kind == "exchange")
        elif kind == "takeover":
            silent = int(values["peer"])
            record.takeover(now, robot, self._host.roster.names.get(silent, str(silent)))
        elif kind != "notice":
            record.command(now, robot, kind)

    def task(self, name: str, status: str, values: Values) -> None:
        robot = self._id_of(name)
        vertex, x, y = int(values["vertex"]), float(values["x"]), float(values["y"])
        if robot in self.record.on_other_map:
            vertex = self._host.places.locate(x, y)
        task = Task(int(values["id"]), vertex, x, y, name=values.get("name", ""))
        self.record.task(self._now(), task, robot, status, values["reason"])

    def request(self, request: AnyRequest) -> None:
        """From whomever, so that one with no answer is seen."""
        now, tasks = self._now(), self.record.tasks
        match self.event_in(request):
            case TaskHeard(task) if task.id not in tasks:
                self.record.task(now, task, None, "requested")
            # An owner that learns of it by gossip cannot tell a cancelled task from one done.
            case TaskCancelled(task_id) if task_id in tasks and tasks[task_id].open:
                self.record.task(now, tasks[task_id].task, None, "cancelled")

    def event_in(self, request: AnyRequest) -> object:
        """None for a bad one, and for a cancel that no robot is to hear. The robots say why."""
        if not isinstance(request, str):
            return request
        if (parsed := self._parsed(request)) is None:
            return None
        event, robot = parsed
        if robot is None or not isinstance(event, TaskCancelled):
            return event
        return event if any(p.name == robot for p in self._host.roster.peers.values()) else None

    def review(self, now: float) -> None:
        """To be called a few times a second."""
        self._follow_roster(now)
        self.record.review(now)
        self._logs.follow(now, self.record)

    def _id_of(self, name: str) -> int | None:
        return self.record.robots.known_id(name) if name else None

    def _notice(self, now: float, robot: int | None, kind: str, values: dict[str, Any]) -> None:
        self.record.notice(now, robot, kind, values)
        known = self.record.tasks.get(int(values.get("id", -1))) if kind == "refusal" else None
        if known and known.status == "requested":
            self.record.task(now, known.task, robot, "refused", printable(values["reason"]))

    def _parse(self, text: str) -> Request | None:
        host = self._host
        try:
            return read_request(text, host.scenario, host.places, host.date())
        except InputError:
            return None

    def _follow_roster(self, now: float) -> None:
        """Robots of another map are where they say, whatever the numbers of their vertices."""
        roster, record = self._host.roster, self.record
        for robot in roster.drop_silent(now):
            record.silence(now, record.robots.id_of(roster.names[robot]))
        strangers = {r: peer for r, peer in roster.peers.items() if r in roster.on_other_map}
        record.on_other_map = {record.robots.id_of(peer.name) for peer in strangers.values()}
        for robot, peer in strangers.items():
            vertex = self._host.places.locate(*peer.pose[:2])
            self.beacon(now, Beacon(robot, peer.name, vertex, *peer.pose))
