"""When a new run log begins, and what it is called."""

import itertools
import logging
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.scenario.hours import FIRST_DATE, local_time, time_zones
from gossip_coverage_core.storage.runlog import LogStart, RunLogWriter
from gossip_coverage_core.storage.runlog.dates import local_at
from gossip_coverage_core.support.errors import InputError

from .fleet_record import FleetRecord

_log = logging.getLogger(__name__)

_JUMP = 10.0  # s by which the clock must be set, for a log's dates to count as wrong
_NEXT_TRY = 60.0  # s


class DailyLogs:
    """The first log is at `path`. Another begins at midnight, and whenever the clock is set.

    So one date holds for all of a log, whose own times come from a clock that never jumps. A log
    that began with no true date gets one in hindsight.
    """

    def __init__(
        self,
        path: Path,
        date: Callable[[], float | None],
        *,
        only_one: bool,
        dates_first: bool = False,
    ) -> None:
        """The `date` is None on a simulated clock that has none. Days then go by the wall clock.

        With `dates_first`, the first log too is named by its date, and so sets none aside.
        """
        self._path, self._date, self._only_one = path, date, only_one
        self._dates_first = dates_first
        self._machine_zone = machine_zone()
        self._next_try = 0.0

    def first(self, t: float, scenario: Scenario) -> RunLogWriter:
        start = self._start(t, scenario)
        if self._dates_first:
            return self._dated_log(scenario, start)
        return RunLogWriter(self._path, scenario, "ros", start)

    def follow(self, t: float, record: FleetRecord) -> None:
        """Where a new log cannot be written, the old one goes on for a while."""
        if time.monotonic() < self._next_try:
            return
        log, now = record.log, self._start(t, record.scenario)
        try:
            if now.local and _is_set(now) and not _is_set(log.start):
                log.correct_date(local_at(now.local, log.start.t - t))
                record.follow_date(t)
            if _is_over(log.start, now) and not (self._only_one or self._is_stream):
                scenario = replace(record.scenario, initial_owner=record.referee.owner)
                start = now._replace(continues=log.path.name)
                record.go_on_in(t, self._dated_log(scenario, start))
        except (OSError, InputError) as error:
            _log.warning("cannot begin a new run log, so %s goes on: %s", log.path, error)
            self._next_try = time.monotonic() + _NEXT_TRY

    @property
    def _is_stream(self) -> bool:
        """A pipe or a terminal keeps the one log."""
        return (self._path.is_fifo() or self._path.is_char_device()) and not self._is_nowhere

    @property
    def _is_nowhere(self) -> bool:
        return self._path == Path(os.devnull)

    def _start(self, t: float, scenario: Scenario) -> LogStart:
        """Of a log that would begin now."""
        date, zone = self._date(), scenario.time_zone or self._machine_zone
        local = local_time(time.time() if date is None else date, zone or "UTC")
        return LogStart(t, local if zone else local.astimezone(), dated=date is not None)

    def _dated_log(self, scenario: Scenario, start: LogStart) -> RunLogWriter:
        """A full disk leaves no file with half a header."""
        path = self._free_path(start)
        try:
            return RunLogWriter(path, scenario, "ros", start)
        except OSError:
            if path.is_file():
                path.unlink()
            raise

    def _free_path(self, start: LogStart) -> Path:
        if self._is_nowhere:
            return self._path
        stem, suffix = f"{self._path.stem}-{start.local:%Y-%m-%d}", self._path.suffix
        counts = itertools.chain([""], (f"_{count}" for count in itertools.count(2)))
        paths = (self._path.with_name(stem + count + suffix) for count in counts)
        return next(path for path in paths if not path.exists())


def _is_set(start: LogStart) -> bool:
    """A machine with no clock of its own may boot into 1970."""
    return (start.date or 0.0) >= FIRST_DATE


def _is_over(start: LogStart, now: LogStart) -> bool:
    assert start.local
    assert now.local
    gained = now.local.timestamp() - start.local.timestamp() - (now.t - start.t)
    was_set = now.dated != start.dated or (now.dated and abs(gained) > _JUMP)
    return was_set or now.local.date() > start.local.astimezone(now.local.tzinfo).date()


def machine_zone() -> str | None:
    """The name of this machine's time zone, which Python does not tell."""
    setting = os.environ.get("TZ", "/etc/localtime").lstrip(":")
    name = os.path.realpath(setting).rpartition("zoneinfo/")[2] if setting[:1] == "/" else setting
    return name if name in time_zones() else None
