"""The robots that the console hears: what they hold, and how far their results have been read."""

import math
from dataclasses import dataclass
from typing import Any

from gossip_coverage_core.scenario import Scenario

from ...client.tasks import ResultReader, Sighting, held_by, silence_is_an_answer
from ...ros.robot_status import RobotStatus, Statuses
from ..store import Sql

_ROLL_CALL = 5.0  # s from the first robot that is heard, by when all in reach have been
_RECALL_AGAIN = 1.0  # s
_NO_ANSWER = 10.0  # s, after which a robot that gives no page holds nothing up


@dataclass
class _Robot:
    status: RobotStatus
    answered: float
    """When it last gave a page, or had none to give."""
    read_until: float = -math.inf
    """All results that it had by then have been read."""


class Reach:
    """Times are on the monotonic clock."""

    def __init__(self, sql: Sql) -> None:
        rows = sql.execute("SELECT robot, life, count FROM results_read")
        self._reader = ResultReader({robot: (life, count) for robot, life, count in rows})
        self._robots: dict[str, _Robot] = {}
        self._next_recall, self._read_until = 0.0, -math.inf
        self.statuses: Statuses = {}
        self.holders: dict[int, set[str]] = {}
        """By a task's number."""
        self.since = math.inf
        """From when on some robot has been in reach."""
        self.has_all = self.is_settled = self.has_grown = False
        """All listed robots are heard; no more are about to be; one has just come, or restarted."""
        self.silence_is_an_answer = False

    @property
    def all_remember(self) -> bool:
        return self.has_all and all(status.results for status in self.statuses.values())

    def update(
        self, sql: Sql, now: float, scenario: Scenario, statuses: Statuses
    ) -> list[Sighting]:
        """What the statuses say that have come since the last time."""
        robots, self.has_grown, news = self._robots, False, []
        for name in robots.keys() - statuses.keys():
            del robots[name]
        for name, status in statuses.items():
            robot = robots.get(name)
            if robot is None or robot.status.life != status.life:
                robot, self.has_grown = _Robot(status, now), True
            elif robot.status is status:
                continue
            robots[name], robot.status = robot, status
            news += [*self._read(sql, now, robot), *held_by(status)]
        self.statuses, self.holders = statuses, {}
        for name, status in statuses.items():
            for task in status.tasks:
                self.holders.setdefault(task["id"], set()).add(name)
        self.since = min(self.since, now) if statuses else math.inf
        self.has_all = all(robot.name in statuses for robot in scenario.robots)
        self.is_settled = bool(statuses) and (self.has_all or now > self.since + _ROLL_CALL)
        self.silence_is_an_answer = silence_is_an_answer(statuses, scenario)
        answering = (each for each in robots.values() if now < each.answered + _NO_ANSWER)
        self._read_until = min((each.read_until for each in answering), default=now)
        return news

    def has_read_since(self, then: float) -> bool:
        """No robot in reach had a result at that time that the console lacks."""
        return self.is_settled and self._read_until > then

    def recall(self, now: float) -> list[dict[str, Any]]:
        if now < self._next_recall or not (request := self._reader.request(self.statuses)):
            return []
        self._next_recall = now + _RECALL_AGAIN
        return [request]

    def _read(self, sql: Sql, now: float, robot: _Robot) -> list[Sighting]:
        reader, status = self._reader, robot.status
        before, results = reader.read.get(status.robot), reader.take(status)
        if has_page := (read := reader.read.get(status.robot)) != before:
            sql.execute("REPLACE INTO results_read VALUES (?, ?, ?)", (status.robot, *(read or ())))
        if not reader.is_behind(status):
            robot.read_until = robot.answered = now
        elif has_page:
            robot.answered = self._next_recall = now
        return results
