"""Follows the fleet through its starts, changes and absences. It runs on the link's thread."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from typing import Any

from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.arrays import Floats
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
    EventNews,
    PathNews,
    RequestNews,
    StatusNews,
    TaskReportNews,
    dropping_nonsense,
)
from .heard import FRESH, HeardStatuses
from .log_folder import LogFolder
from .outgoing import Outgoing
from .recordings import Recordings

# Seconds of real time.
_NEXT_TRY = 3.0  # at a link that cannot be opened
_REOPEN_AFTER = 60.0  # with no robot
_TIME_FOR_EDITIONS = 3.0
_UPKEEP = 15.0

_THE_CONSOLE = "the console"

OnTask = Callable[[str, str, Values], None]
OnNotice = Callable[[str, str, dict[str, Any]], None]


class Follower:
    def __init__(self, own: Scenario, logs: LogFolder) -> None:
        self._own = self.scenario = own
        self.places = Places(own)
        self.dropped: Counter[str] = Counter()
        self.heard, self.outgoing = HeardStatuses(), Outgoing()
        self.clock = FleetClock(logs.last_watch.simulated if logs.last_watch else None)
        self.recordings = Recordings(logs, self.clock, self.dropped, self._follow_robot)
        self.trouble: str | None = "no robot has been heard yet: wait a moment"
        self.paths: dict[str, Floats] = {}
        self.on_task: list[OnTask] = []
        self.on_notice: list[OnNotice] = []
        self._connection: Connection | None = None
        self._drops = DropWatch()
        self._stale_file: list[Problem] = []
        self._first_heard: float | None = None
        """Of the robots that are there now."""
        self._last_heard = self._opened = -math.inf
        self._next_upkeep = 0.0

    @property
    def problems(self) -> list[Problem]:
        live, of_log = self.recordings.live, self.recordings.problem
        dropped = Counter({reason: self.dropped[reason] for reason in ("key", "fault")})
        own = [
            Problem("robot", (_THE_CONSOLE,), *cause_and_fix(text))
            for text in self._drops.problems(dropped)
        ]
        of_fleet = [*live.problems, *self._stale_file] if live else []
        return [*of_fleet, *own, *filter(None, [of_log])]

    def turn(self) -> None:
        """Sends what waits, and takes in what has come."""
        if real_time() > self._last_heard + FRESH:
            self._lose_the_fleet()
        if connection := self._connection or self._connect():
            sent = self.outgoing.send(connection.feed, len(self.heard.robots), self._nearest_to)
            for news in [*map(RequestNews, sent), *connection.feed.receive()]:
                with dropping_nonsense(self.dropped):
                    self._take(news)
        else:
            self.outgoing.discard()
        self.heard.sort(self.scenario)
        if connection:
            self.trouble = self._why_unheard(connection)

    def review(self) -> None:
        """To be called a few times a second."""
        if connection := self._connection:
            self._run(connection.running(self._own, self.scenario, self.heard.robots))
        if connection := self._connection:
            if not self.recordings.live and self._is_time_to_record():
                self.recordings.begin(self.scenario, self.places, connection.codec)
                self._last_heard = real_time()  # That may have taken a while.
            self.recordings.review(connection.editions)
        if real_time() >= self._next_upkeep:
            self._next_upkeep = real_time() + _UPKEEP
            self.recordings.keep_up()
            if connection and not self.heard.robots and self._may_be_deaf(connection):
                self.disconnect()

    def take_file(self, own: Scenario) -> None:
        """A fleet that is heard runs what it ran, whatever the file now says."""
        self._own, connection = own, self._connection
        if self.recordings.live and connection and connection.suits(own):
            self._stale_file = list(stale_file(own, self.scenario))
        else:
            self._run(own)

    def disconnect(self) -> None:
        connection, self._connection = self._connection, None
        try:
            self._lose_the_fleet()
        finally:
            self.recordings.forget_the_fleet()
            self.paths.clear()
            if connection:
                connection.feed.close()

    def _connect(self) -> Connection | None:
        if real_time() >= self._opened + _NEXT_TRY:
            self._opened = real_time()
            try:
                self._connection = Connection(self.scenario, self.places, self.dropped)
            except (InputError, OSError) as error:
                self.trouble = str(error)
        return self._connection

    def _may_be_deaf(self, connection: Connection) -> bool:
        is_long = real_time() > max(self._last_heard, self._opened) + _REOPEN_AFTER
        needs_new_start = is_long and not connection.feed.finds_new_networks
        return needs_new_start or not connection.suits(self.scenario)

    def _lose_the_fleet(self) -> None:
        self._first_heard = None
        self.recordings.end()

    def _run(self, scenario: Scenario) -> None:
        if scenario is self.scenario:
            return
        if self._connection and not self._connection.suits(scenario):
            self.disconnect()
            self._opened = -math.inf
        if scenario.graph.fingerprint != self.scenario.graph.fingerprint:
            self.places = Places(scenario)
        self.scenario = scenario
        self.recordings.follow(scenario)
        self._stale_file = list(stale_file(self._own, scenario))

    def _nearest_to(self, request: str, count: int) -> Collection[str] | None:
        live = self.recordings.live
        return live.nearest_to(request, count) if live else None

    def _follow_robot(self, name: str) -> None:
        if self._connection:
            self._connection.feed.follow(name)

    def _take(self, news: AnyNews) -> None:
        match news:
            case StatusNews(text):
                return self._take_status(RobotStatus.from_json(text))
            case PathNews(robot, route):
                self.paths[robot] = route
            case TaskReportNews(robot, status, values):
                self._call(self.on_task, robot, status, values)
            case EventNews(robot, "notice", values):
                self._call(self.on_notice, robot, *notice_in(values))
        return self.recordings.take(news)

    def _take_status(self, status: RobotStatus) -> None:
        if not self.heard.hear(status, self.scenario):
            return
        is_ours = status.robot not in CENTRAL_NODES and status.is_on(self.scenario.graph)
        if is_ours and not waits_for_clock(status):
            if self.clock.hear(status):
                self._lose_the_fleet()
            self._last_heard = real_time()
            self._first_heard = self._first_heard or self._last_heard
        self.recordings.tell(lambda live: live.status(status))

    def _call(self, callbacks: Iterable[Callable[..., None]], *news: object) -> None:
        for callback in callbacks:
            with dropping_on_fault(self.dropped):
                callback(*news)

    def _is_time_to_record(self) -> bool:
        """A log that began before the fleet's scenario was known would show that as a change."""
        if self._first_heard is None:
            return False
        named = {status.edition.digest for status in self.heard.ours.values() if status.edition}
        is_known = named <= {edition_of(self.scenario).digest}
        return is_known or real_time() >= self._first_heard + _TIME_FOR_EDITIONS

    def _why_unheard(self, connection: Connection) -> str | None:
        robots = self.heard.robots.values()
        on_map = [status for status in robots if status.is_on(self.scenario.graph)]
        if not robots:
            return with_fix("no robot answers", connection.feed.advice)
        if not on_map:
            cause = "the robots that answer run another map or cell size"
            return with_fix(cause, f"give {file_name(self._own)} the fleet's map")
        if all(map(waits_for_clock, on_map)):
            return with_fix("the robots wait for a simulator's clock", "start the simulator")
        return None
