"""One recording after another, and what passes from each to the next."""

import logging
import os
from collections import Counter, deque
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.arrays import Vertices
from gossip_coverage_core.support.errors import InputError

from ...ros.checks.finding import Problem
from ...ros.places import Places
from .clock import FleetClock, real_time
from .feed import AnyNews, EventNews, TaskReportNews, TerritoryNews, dropping_nonsense
from .log_folder import LogFolder
from .recording import Recording

_log = logging.getLogger(__name__)

_NOWHERE = Path(os.devnull)
_NEXT_LOG = 60.0  # s of real time, after one that could not be written
_BACKLOG = 16384


class Recordings:
    """Where a log cannot be written, as on a full disk, the picture goes on with none."""

    def __init__(
        self,
        logs: LogFolder,
        clock: FleetClock,
        dropped: Counter[str],
        on_first_beacon: Callable[[str], None],
    ) -> None:
        self._logs, self._clock, self._dropped = logs, clock, dropped
        self._on_first_beacon = on_first_beacon
        self.live: Recording | None = None
        """While robots are heard."""
        self.problem: Problem | None = None
        self._latest: Recording | None = None
        self._territories: dict[str, Vertices] = {}
        """Robots tell them only when they change."""
        self._backlog: deque[AnyNews] = deque(maxlen=_BACKLOG)
        """What came between two recordings. On a mesh, reports wait out an outage."""
        self._next_log = 0.0

    @property
    def log_path(self) -> Path | None:
        """For any thread."""
        live = self.live
        return live.record.log.path if live and live.record.log.path != _NOWHERE else None

    def latest(self, scenario: Scenario, places: Places) -> Recording:
        """An empty one, where this scenario has had none."""
        if self._latest is None:
            self._latest = self._make(scenario, places, Codec(scenario.graph), _NOWHERE)
            self._latest.end()
        return self._latest

    def begin(self, scenario: Scenario, places: Places, codec: Codec) -> None:
        path = self._logs.path if real_time() >= self._next_log else _NOWHERE
        try:
            live = self._make(scenario, places, codec, path)
        except (OSError, InputError) as error:
            self._cannot_log(error)
            live = self._make(scenario, places, codec, path := _NOWHERE)
        if path != _NOWHERE:
            self.problem = None
        if self._logs.last_watch:
            live.carry_on(self._logs.last_watch)
        self.live = self._latest = live
        while self._backlog and self.live:
            with dropping_nonsense(self._dropped):
                self.take(self._backlog.popleft())

    def take(self, news: AnyNews) -> None:
        if isinstance(news, TerritoryNews):
            self._territories[news.robot] = news.vertices
        if not self.live and isinstance(news, EventNews | TaskReportNews):
            self._backlog.append(news)
        self.tell(lambda live: live.take(news))

    def review(self, editions: Mapping[str, Edition]) -> None:
        self.tell(lambda live: live.review(editions))

    def follow(self, scenario: Scenario) -> None:
        self.tell(lambda live: live.follow(scenario))
        self._latest = self.live

    def tell(self, act: Callable[[Recording], None]) -> None:
        """The live one, if there is any."""
        try:
            if self.live:
                act(self.live)
        except OSError as error:
            self.end()
            self._cannot_log(error)

    def end(self) -> None:
        live, self.live = self.live, None
        if live:
            self._logs.note(live.last_watch())
            with suppress(OSError), closing(live.record.log):
                live.end()

    def forget_the_fleet(self) -> None:
        self.end()
        self._territories.clear()
        self._backlog.clear()

    def keep_up(self) -> None:
        with suppress(OSError):
            self._logs.prune(self.log_path)
        if self.problem and real_time() >= self._next_log:
            self.end()
        elif self.live:
            self._logs.note(self.live.last_watch())

    def _make(self, scenario: Scenario, places: Places, codec: Codec, path: Path) -> Recording:
        return Recording(scenario, places, codec, self._clock, path, self._dropped, self._welcome)

    def _welcome(self, robot: str) -> None:
        self._on_first_beacon(robot)
        if robot in self._territories:
            self.take(TerritoryNews(robot, self._territories[robot]))

    def _cannot_log(self, error: Exception) -> None:
        _log.warning("the run log cannot be written: %s", error)
        why = getattr(error, "strerror", None) or error
        cause = f"the console cannot write its run log ({why}), so reports will lack this time"
        self.problem = Problem("file", (), cause, "check its folder, and the space on its disk")
        self._next_log = real_time() + _NEXT_LOG
