"""Follows the fleet through its starts, changes and absences. It runs on the link's thread."""

import logging
import math
import os
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.arrays import Floats, Vertices
from gossip_coverage_core.support.errors import InputError

from ...record.recorder import Values, notice_in
from ...ros.checks.finding import Problem, cause_and_fix, with_fix
from ...ros.checks.scenarios import file_name, stale_file
from ...ros.drops import DropWatch, dropping_on_fault
from ...ros.places import Places
from ...ros.robot_status import CENTRAL_NODES, RobotStatus
from .clock import FleetClock, real_time, waits_for_clock
from .connection import Connection
from .feed import (
    AnyNews,
    BeaconNews,
    EventNews,
    PathNews,
    RequestNews,
    StatusNews,
    TaskReportNews,
    TerritoryNews,
    dropping_nonsense,
)
from .heard import FRESH, HeardStatuses
from .log_folder import LogFolder
from .outgoing import Outgoing
from .recording import Recording

_log = logging.getLogger(__name__)

# Seconds of real time.
_NEXT_TRY = 3.0  # at a link that cannot be opened
_REOPEN_AFTER = 60.0  # with no robot
_TIME_FOR_EDITIONS = 3.0
_UPKEEP = 15.0
_NEXT_LOG = 60.0  # after one that could not be written

_BACKLOG = 16384
_COPIES = 40  # of requests on one turn, where each robot gets its own
_NEAREST = 4  # robots that get a task, where there is no time to tell all
_AT_ONCE = 256  # requests on one turn, where one reaches all

OnTask = Callable[[str, str, Values], None]
OnNotice = Callable[[str, str, dict[str, Any]], None]


class Follower:
    def __init__(self, own: Scenario, logs: LogFolder) -> None:
        self.own = self.scenario = own
        self.places = Places(own)
        self.heard, self.outgoing = HeardStatuses(), Outgoing()
        self.clock = FleetClock(logs.last_watch.simulated if logs.last_watch else None)
        self.trouble: str | None = "no robot has been heard yet: wait a moment"
        self.problems: list[Problem] = []
        self.paths: dict[str, Floats] = {}
        self.on_task: list[OnTask] = []
        self.on_notice: list[OnNotice] = []
        self.dropped: Counter[str] = Counter()
        self.live: Recording | None = None
        """While robots are heard."""
        self._last: Recording | None = None
        self._logs, self._drops = logs, DropWatch()
        self._connection: Connection | None = None
        self._territories: dict[str, Vertices] = {}
        self._backlog: deque[AnyNews] = deque(maxlen=_BACKLOG)
        """What came while nothing was recorded. On a mesh, reports wait out an outage."""
        self._stale_file: list[Problem] = []
        self._log_fault: Problem | None = None
        self._fleet_heard = self._opened = -math.inf
        self._record_by = math.inf
        self._next_try = self._next_upkeep = self._next_log = 0.0

    @property
    def recording(self) -> Recording:
        """With no fleet, the last one of this scenario, or else an empty one."""
        if self._last is None:
            self._last = self._new_recording(Codec(self.scenario.graph), Path(os.devnull))
            self._last.end()
        return self._last

    def turn(self) -> None:
        """Sends what waits, and takes in what has come."""
        if real_time() > self._fleet_heard + FRESH:
            self._end_recording()
        if connection := self._connection or self._connect():
            self._send(connection)
            for news in connection.feed.receive():
                with dropping_nonsense(self.dropped):
                    self._take(news)
        else:
            self._discard_requests()
        self.heard.sort(self.scenario)
        if connection:
            self.trouble = self._why_unheard(connection)

    def review(self) -> None:
        """To be called a few times a second."""
        if connection := self._connection:
            self._run(connection.running(self.own, self.scenario, self.heard.robots))
        if connection := self._connection:
            if not self.live and self._is_time_to_record():
                self._begin_recording(connection)
            if live := self.live:
                self._writing(lambda: live.recorder.editions(connection.editions))
                self._writing(live.review)
        if real_time() >= self._next_upkeep:
            self._next_upkeep = real_time() + _UPKEEP
            self._keep_up()
        self.problems = self._all_problems()

    def take_file(self, own: Scenario) -> None:
        """A fleet that is heard runs what it ran, whatever the file now says."""
        before, self.own = self.own, own
        connection = self._connection
        is_same_site = own.graph.fingerprint == before.graph.fingerprint and own.link == before.link
        if self.live and connection and is_same_site and connection.suits(own):
            self._stale_file = list(stale_file(own, self.scenario))
        else:
            self._end_recording()
            self._run(own)
        self._next_try = 0.0

    def disconnect(self) -> None:
        connection, self._connection = self._connection, None
        self._end_recording()
        self._territories.clear()
        self.paths.clear()
        if connection:
            connection.feed.close()

    def _connect(self) -> Connection | None:
        if real_time() >= self._next_try:
            self._next_try, self._opened = real_time() + _NEXT_TRY, real_time()
            try:
                self._connection = Connection(self.scenario, self.places, self.dropped)
            except (InputError, OSError) as error:
                self.trouble = str(error)
        return self._connection

    def _run(self, scenario: Scenario) -> None:
        if scenario is self.scenario:
            return
        if self._connection and not self._connection.suits(scenario):
            self.disconnect()
            self._next_try = 0.0
        if scenario.graph.fingerprint != self.scenario.graph.fingerprint:
            self._backlog.clear()
            self.places = Places(scenario)
        self.scenario, self._stale_file = scenario, list(stale_file(self.own, scenario))
        if live := self.live:
            self._writing(lambda: live.follow(scenario))
        self._last = self.live

    def _send(self, connection: Connection) -> None:
        """Robots tell each other of tasks, so in a burst it is enough that the nearest hear."""
        feed, outgoing = connection.feed, self.outgoing
        for request in outgoing.take_urgent():
            feed.send(request, None)
        each = max(len(self.heard.robots), 1) if feed.sends_one_by_one else 1
        left = _COPIES if feed.sends_one_by_one else _AT_ONCE
        is_burst = feed.sends_one_by_one and each > 2 * _NEAREST and len(outgoing) > 1
        while left > 0 and (text := outgoing.take_next()):
            robots = self.live.nearest_to(text, _NEAREST) if is_burst and self.live else None
            feed.send(text, robots)
            left -= len(robots) if robots else each
            if self.live:
                self._take(RequestNews(text))

    def _discard_requests(self) -> None:
        """A command that came late might undo a later one."""
        self.outgoing.take_urgent()
        while self.outgoing.take_next():
            pass

    def _take(self, news: AnyNews) -> None:
        match news:
            case StatusNews(text):
                self._take_status(RobotStatus.from_json(text))
                return
            case TerritoryNews(robot, vertices):
                self._territories[robot] = vertices
            case PathNews(robot, route):
                self.paths[robot] = route
            case TaskReportNews(robot, status, values):
                self._tell(self.on_task, robot, status, values)
            case EventNews(robot, "notice", values):
                self._tell(self.on_notice, robot, *notice_in(values))
        if live := self.live:
            self._writing(lambda: _record(live, news))
        elif isinstance(news, EventNews | TaskReportNews):
            self._backlog.append(news)

    def _take_status(self, status: RobotStatus) -> None:
        if not self.heard.hear(status, self.scenario):
            return
        is_robot = status.robot not in CENTRAL_NODES
        if is_robot and status.is_on(self.scenario.graph) and not waits_for_clock(status):
            if self.clock.hear(status):
                self._end_recording()
            self._fleet_heard = real_time()
            self._record_by = min(self._record_by, real_time() + _TIME_FOR_EDITIONS)
            if self.live:
                self.live.advance()
        if live := self.live:
            self._writing(lambda: live.status(status))

    def _tell(self, callbacks: list[Any], *news: object) -> None:
        for callback in callbacks:
            with dropping_on_fault(self.dropped):
                callback(*news)

    def _is_time_to_record(self) -> bool:
        """A log that began before the fleet's scenario was known would show that as a change."""
        if self._record_by == math.inf:
            return False
        named = {s.edition.digest for s in self.heard.ours.values() if s.edition}
        return real_time() >= self._record_by or named <= {edition_of(self.scenario).digest}

    def _begin_recording(self, connection: Connection) -> None:
        may_log = real_time() >= self._next_log
        try:
            path = self._logs.path if may_log else Path(os.devnull)
            self.live = self._last = live = self._new_recording(connection.codec, path)
        except (OSError, InputError) as error:
            self._cannot_log(error)
            return
        self._log_fault = None if may_log else self._log_fault
        self._fleet_heard = real_time()  # That may have taken a while.
        if self._logs.last_watch:
            live.carry_on(self._logs.last_watch)
        while self._backlog and self.live:
            with dropping_nonsense(self.dropped):
                self._writing(lambda: _record(live, self._backlog.popleft()))

    def _new_recording(self, codec: Codec, path: Path) -> Recording:
        return Recording(
            self.scenario, self.places, codec, self.clock, path, self.dropped, self._follow_robot
        )

    def _follow_robot(self, name: str) -> None:
        if self._connection and self.live:
            self._connection.feed.follow(name)
            if name in self._territories:
                self.live.recorder.territory(name, self._territories[name])

    def _end_recording(self) -> None:
        live, self.live, self._record_by = self.live, None, math.inf
        if live:
            self._logs.note(live.last_watch())
            try:
                live.end()
            except OSError:
                with suppress(OSError):
                    live.record.log.close()

    def _writing(self, act: Callable[[], None]) -> None:
        """The picture goes on without a log, as when the disk is full."""
        try:
            if self.live:
                act()
        except OSError as error:
            self._end_recording()
            self._cannot_log(error)

    def _cannot_log(self, error: Exception) -> None:
        cause = (
            f"the console cannot write its run log ({getattr(error, 'strerror', None) or error})"
        )
        fix = "check the space on its disk. Until then, reports have no record of this time"
        _log.warning("%s", cause)
        self._log_fault, self._next_log = Problem("file", (), cause, fix), real_time() + _NEXT_LOG

    def _keep_up(self) -> None:
        connection, live = self._connection, self.live
        with suppress(OSError):
            self._logs.prune(live.record.log.path if live else None)
        if live and self._log_fault and real_time() >= self._next_log:
            self._end_recording()
        elif live:
            self._logs.note(live.last_watch())
        elif connection and not self.heard.robots:
            is_long = real_time() > max(self._fleet_heard, self._opened) + _REOPEN_AFTER
            is_deaf = is_long and not connection.feed.finds_new_networks
            if is_deaf or not connection.suits(self.scenario):
                self.disconnect()

    def _all_problems(self) -> list[Problem]:
        own = [
            Problem("robot", (), *cause_and_fix(f"the console is {text}"))
            for text in self._drops.problems(Counter(key=self.dropped["key"]))
        ]
        of_fleet = [*self.live.problems, *self._stale_file] if self.live else []
        return [*of_fleet, *own, *filter(None, [self._log_fault])]

    def _why_unheard(self, connection: Connection) -> str | None:
        robots, graph = self.heard.robots, self.scenario.graph
        on_map = [status for status in robots.values() if status.is_on(graph)]
        if not robots:
            return with_fix("no robot answers", connection.feed.advice)
        if not on_map:
            cause = "the robots that answer run another map or cell size"
            return with_fix(cause, f"give {file_name(self.own)} the fleet's map")
        if all(map(waits_for_clock, on_map)):
            return with_fix("the robots wait for a simulator's clock", "start the simulator")
        return None


def _record(recording: Recording, news: AnyNews) -> None:
    recording.advance()
    match news:
        case BeaconNews():
            recording.beacon(*news)
        case TerritoryNews():
            recording.recorder.territory(*news)
        case EventNews():
            recording.recorder.event(*news)
        case TaskReportNews():
            recording.recorder.task(*news)
        case RequestNews():
            recording.recorder.request(*news)
