"""One unbroken time in which robots were heard. No log covers the time between two."""

from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.features.tasks import TaskHeard
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.site.pose import Pose

from ...record.daily_logs import DailyLogs
from ...record.problem_log import ProblemLog
from ...record.recorder import Recorder
from ...ros.checks.finding import Problem
from ...ros.heard_robots import SILENCE, HeardRobots
from ...ros.places import Places
from ...ros.robot_status import CENTRAL_NODES, RobotStatus
from .clock import FleetClock, real_time
from .feed import AnyNews, BeaconNews, EventNews, RequestNews, TaskReportNews, TerritoryNews
from .log_folder import LastWatch

_BETWEEN_CHECKS = 1.0  # s of real time
_SAME_RUN = 1.0  # s between the dates at which two simulated clocks began
_SHORT_GAP = 120.0  # s of real time. After a longer one, too many places have had unseen visits.


class _Elapsed:
    """On the fleet's clock. It moves only when told to, and so stands once the fleet is gone."""

    def __init__(self, clock: FleetClock) -> None:
        self._clock, self._start, self._now = clock, clock.now(), 0.0

    def advance(self) -> None:
        self._now = max(self._clock.now() - self._start, self._now)

    def now(self) -> float:
        return self._now


class Recording:
    """It is its recorder's `RecordHost`."""

    def __init__(
        self,
        scenario: Scenario,
        places: Places,
        codec: Codec,
        clock: FleetClock,
        path: Path,
        dropped: Counter[str],
        on_first_beacon: Callable[[str], None],
    ) -> None:
        self.scenario, self.places, self.dropped = scenario, places, dropped
        self._clock, self.watch = clock, _Elapsed(clock)
        self._simulated = clock.simulated
        self.watched_since = self._date = clock.date()
        """The date before which no visit is known."""
        self.real_second = max(clock.speedup, 1.0)
        self.roster = HeardRobots(scenario, codec, SILENCE * self.real_second, dropped)
        logs = DailyLogs(path, self.date, only_one=False, dates_first=True)
        self.recorder = Recorder(self, logs, on_first_beacon)
        self.record = self.recorder.record
        self._problem_log, self._next_check = ProblemLog(self.record), 0.0
        self.problems: list[Problem] = []

    @property
    def poses(self) -> dict[str, Pose]:
        return {peer.name: peer.pose for peer in self.roster.peers.values()}

    def date(self) -> float:
        return self._date

    def carry_on(self, last: LastWatch) -> None:
        """Places keep their waits over a short gap, which itself does not count."""
        graph = self.scenario.graph
        before, now = (each.origin if each else 0.0 for each in (last.simulated, self._simulated))
        is_same_floor = last.graph == graph.fingerprint.hex() and last.ages.shape == (graph.n,)
        gap = abs(self._date - last.date) / self.real_second
        if is_same_floor and abs(now - before) < _SAME_RUN and gap <= _SHORT_GAP:
            self.record.carry_on(last.ages, last.checkpoints)
            self.watched_since = last.watched_since

    def last_watch(self) -> LastWatch:
        now, record = self.watch.now(), self.record
        return LastWatch(
            self.scenario.graph.fingerprint.hex(),
            self._date,
            self.watched_since,
            record.idleness.ages(now),
            {name: wait.shifted(-now) for name, wait in record.checkpoint_waits(now).items()},
            self._simulated,
        )

    def follow(self, scenario: Scenario) -> None:
        self.scenario = scenario
        for each in (self.roster, self.recorder, self._problem_log):
            each.follow(scenario)

    def take(self, news: AnyNews) -> None:
        self._advance()
        match news:
            case BeaconNews(codec, beacon):
                if self.roster.take(now := self.watch.now(), codec, beacon):
                    self.recorder.beacon(now, beacon)
            case TerritoryNews():
                self.recorder.territory(*news)
            case EventNews():
                self.recorder.event(*news)
            case TaskReportNews():
                self.recorder.task(*news)
            case RequestNews():
                self.recorder.request(*news)

    def status(self, status: RobotStatus) -> None:
        if status.robot not in CENTRAL_NODES:
            self._advance()
        self._problem_log.hear(status)
        self.recorder.status(status)

    def review(self, editions: Mapping[str, Edition]) -> None:
        now = self.watch.now()
        self.recorder.editions(editions)
        self.recorder.review(now)
        if real_time() >= self._next_check:
            self._next_check = real_time() + _BETWEEN_CHECKS
            found = self._problem_log.review(now)
            if has_heard_all := self._problem_log.has_heard_all:
                self.record.miss_the_unheard(now)
            self.problems = [each for each in found if has_heard_all or each.check != "silent"]

    def nearest_to(self, request: str, count: int) -> set[str] | None:
        """The owner of a task's place, and those whose floor is next nearest. None if no task."""
        heard, referee = self.recorder.event_in(request), self.record.referee
        if not (isinstance(heard, TaskHeard) and referee.centroids):
            return None
        robots, vertex, xy = list(referee.centroids), heard.task.vertex, self.places.xy
        metres = np.linalg.norm(xy[list(referee.centroids.values())] - xy[vertex], axis=1)
        chosen = {int(referee.owner[vertex]), *(robots[i] for i in np.argsort(metres)[:count])}
        return {name for robot, name in self.record.robots.names.items() if robot in chosen}

    def end(self) -> None:
        self.record.break_off(self.watch.now())

    def _advance(self) -> None:
        self.watch.advance()
        self._date, self._simulated = self._clock.date(), self._clock.simulated
