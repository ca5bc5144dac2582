"""When the monitor begins a new run log, and what it is called."""

import itertools
import logging
import os
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.scenario.hours import local_time, time_zones
from gossip_coverage_core.storage.runlog import LogStart, RunLogWriter
from gossip_coverage_core.support.errors import InputError

from .fleet_record import FleetRecord

_log = logging.getLogger(__name__)

_JUMP = 10.0  # s by which the clock must be set, for a log's dates to count as wrong
_NEXT_TRY = 60.0  # s


class DailyLogs:
    """The first log is at `path`. Another begins at midnight, and whenever the clock is set.

    So one date holds for all of a log, whose own times come from a clock that never jumps.
    """

    def __init__(self, path: Path, date: Callable[[], float]) -> None:
        self._path, self._date = path, date
        self._machine_zone = _machine_zone()
        self._next_try = 0.0

    def first(self, t: float, scenario: Scenario) -> RunLogWriter:
        return RunLogWriter(self._path, scenario, "ros", LogStart(t, self._now(scenario)))

    def follow(self, t: float, record: FleetRecord) -> None:
        """Where the new log cannot be written, the old one goes on for a while."""
        old, now = record.log, self._now(record.scenario)
        if t < self._next_try or not _is_over(old.start, t, now) or self._is_stream:
            return
        scenario = replace(record.scenario, initial_owner=record.referee.owner)
        try:
            new = RunLogWriter(
                self._free_path(now), scenario, "ros", LogStart(t, now, old.path.name)
            )
        except (OSError, InputError) as error:
            _log.warning("cannot begin a new run log, so %s goes on: %s", old.path, error)
            self._next_try = t + _NEXT_TRY
        else:
            record.go_on_in(t, new)

    @property
    def _is_stream(self) -> bool:
        """A pipe or a terminal keeps the one log."""
        return (self._path.is_fifo() or self._path.is_char_device()) and not self._is_nowhere

    @property
    def _is_nowhere(self) -> bool:
        return self._path == Path(os.devnull)

    def _now(self, scenario: Scenario) -> datetime:
        date, zone = self._date(), scenario.time_zone or self._machine_zone
        return local_time(date, zone) if zone else local_time(date, "UTC").astimezone()

    def _free_path(self, day: datetime) -> Path:
        if self._is_nowhere:
            return self._path
        stem, suffix = f"{self._path.stem}-{day:%Y-%m-%d}", self._path.suffix
        counts = itertools.chain([""], (f"_{count}" for count in itertools.count(2)))
        paths = (self._path.with_name(stem + count + suffix) for count in counts)
        return next(path for path in paths if not path.exists())


def _is_over(start: LogStart, t: float, now: datetime) -> bool:
    assert start.local
    was_set = abs(now.timestamp() - start.local.timestamp() - (t - start.t)) > _JUMP
    return was_set or now.date() > start.local.astimezone(now.tzinfo).date()


def _machine_zone() -> str | None:
    """The name of this machine's time zone, which Python does not tell."""
    setting = os.environ.get("TZ", "/etc/localtime").lstrip(":")
    name = os.path.realpath(setting).rpartition("zoneinfo/")[2] if setting[:1] == "/" else setting
    return name if name in time_zones() else None
