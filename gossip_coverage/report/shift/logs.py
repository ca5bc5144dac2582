"""Lays run logs along the time, and cuts them to a span. Only those that it touches are read."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from gossip_coverage_core.scenario.hours import LAST_DATE, Window
from gossip_coverage_core.storage.runlog import RunLog, read_run_log
from gossip_coverage_core.storage.runlog.reader import start_of
from gossip_coverage_core.storage.runlog.run_calendar import gaps_between, seconds_in
from gossip_coverage_core.storage.runlog.writer import FORMAT, VERSION
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.outputs import DAMAGE, check_format

from .places import WardNames

_DRIFT = 15.0  # s by which a log's end may differ from the start of the one that continues it
_TAIL = 2**16  # bytes
_SET_ASIDE = re.compile(r".*\.\d+\.jsonl")


@dataclass(frozen=True)
class ShelvedLog:
    """What a log's first and last lines tell."""

    path: Path
    name: str
    start: datetime | None
    duration: float
    continues: str | None
    is_simulated: bool
    written: float
    size: int
    origin: float = 0.0
    """The time of its 0 s."""
    end: float = 0.0
    """It is infinite while the log is being written."""


@dataclass(frozen=True, eq=False)
class LogPart:
    """What one log has of the span. `start` and `end` are in the log's own seconds."""

    log: RunLog
    origin: float
    window: Window
    start: float
    end: float
    is_closed: bool
    """Whether it reaches the log's end, and so holds what happened just then."""

    @cached_property
    def places(self) -> WardNames:
        return WardNames(self.log)

    @property
    def until(self) -> float:
        """All that it holds happened before this."""
        return math.inf if self.is_closed else self.end

    def holds(self, t: float) -> bool:
        """Of spans that adjoin, just one holds each moment."""
        return self.start <= t < self.until

    def time(self, t: float) -> float:
        """In the report's terms, and within the part."""
        if t >= self.end:
            return self.window.end
        return min(max(self.origin + t, self.window.start), self.window.end)

    def cut(self, start: float, end: float | None) -> Window | None:
        """What it holds of this time, which with no `end` lasts to the log's."""
        end = self.log.duration if end is None else end
        if self.holds(start) or start < self.start < end:
            return Window(max(start, self.start), min(end, self.end))
        return None


class _Share(NamedTuple):
    window: Window
    log: ShelvedLog


class LogShelf:
    """Times are seconds since 1970, or for logs with no date since the first began."""

    def __init__(self, paths: Iterable[str | Path], *, live: tuple[Path, float] | None = None):
        """A path may be a folder. `live` is a log that is being written, and the time now."""
        self.notes: list[str] = []
        self._last_read: tuple[ShelvedLog, RunLog] | None = None
        found = {each.path.resolve(): each for path in paths for each in self._find(Path(path))}
        logs = sorted(found.values(), key=lambda each: each.written)
        self.logs = _by_date(logs) if all(each.start for each in logs) else _end_to_end(logs)
        if live:
            self.logs = [_as_live(each, *live) for each in self.logs]

    @property
    def extent(self) -> Window:
        """From the start of the first log to the end of the last."""
        ends = (each.origin + each.duration for each in self.logs)
        return Window(min(each.origin for each in self.logs), max(ends))

    @property
    def zone(self) -> tzinfo | None:
        """That of the last log."""
        return next((each.start.tzinfo for each in reversed(self.logs) if each.start), None)

    def seconds_of(self, span: Window) -> dict[ShelvedLog, float]:
        """How much each log that the span touches has of it."""
        seconds: dict[ShelvedLog, float] = {}
        for window, log in self._shares(span):
            seconds[log] = seconds.get(log, 0.0) + seconds_in([window])
        return seconds

    def most_of(self, span: Window) -> ShelvedLog | None:
        """The log that has the largest share of it."""
        seconds = self.seconds_of(span)
        return max(seconds, key=seconds.__getitem__, default=None)

    def read(self, log: ShelvedLog) -> RunLog:
        if self._last_read is None or self._last_read[0] != log:
            self._last_read = log, read_run_log(log.path, lasts=log.duration)
        return self._last_read[1]

    def overlaps(self, span: Window) -> bool:
        """Whether several logs tell of some of it."""
        told = (min(each.end, span.end) - max(each.origin, span.start) for each in self.logs)
        return sum(max(each, 0.0) for each in told) > sum(self.seconds_of(span).values()) + _DRIFT

    def parts(self, span: Window) -> Iterator[LogPart]:
        """In order. A log is read when its turn comes."""
        for window, each in self._shares(span):
            log, is_closed = self.read(each), window.end == each.end
            start, end = (min(t - each.origin, log.duration) for t in window)
            end = log.duration if is_closed else end
            yield LogPart(log, each.origin, window, start, end, is_closed)

    def _shares(self, span: Window) -> list[_Share]:
        """Where logs overlap, the one that was written last counts."""
        shares: list[_Share] = []
        for log in sorted(self.logs, key=lambda each: -each.written):
            start, end = max(log.origin, span.start), min(log.end, span.end)
            taken = sorted(w for w, _ in shares if w.start < end and w.end > start)
            shares += [_Share(window, log) for window in gaps_between(taken, start, end)]
        return sorted(shares, key=lambda share: share.window)

    def _find(self, path: Path) -> list[ShelvedLog]:
        if not path.is_dir():
            return [_shelve(path)]
        logs = []
        for file in sorted(path.glob("*.jsonl")):
            try:
                logs.append(_shelve(file))
            except (InputError, OSError):
                self.notes.append(f"{file.name} is left out, as it cannot be read as a run log.")
        # A simulation that was repeated is no part of the one that has replaced it.
        logs = [
            each
            for each in logs
            if not _SET_ASIDE.fullmatch(each.path.name) or (each.start and not each.is_simulated)
        ]
        if dated := [each for each in logs if each.start]:
            undated = (each.path.name for each in logs if not each.start)
            self.notes += [f"{name} is left out, as it has no date." for name in undated]
        return dated or logs


def _by_date(logs: Sequence[ShelvedLog]) -> list[ShelvedLog]:
    placed = []
    for log in logs:
        assert log.start
        origin = log.start.timestamp()
        end = origin + log.duration
        after = (e.start.timestamp() for e in logs if e.start and e.continues and e is not log)
        end = next((t for t in after if t > origin and abs(t - end) < _DRIFT), end)
        placed.append(replace(log, origin=origin, end=end))
    return sorted(placed, key=lambda each: each.origin)


def _end_to_end(logs: Sequence[ShelvedLog]) -> list[ShelvedLog]:
    """With no date, a log has a place only after the one that it continues."""
    names, after = {each.path.name for each in logs}, {each.continues: each for each in logs}
    chain = [each for each in logs if each.continues not in names][:1]
    while chain and chain[-1].path.name in after:
        chain.append(after.pop(chain[-1].path.name))
    if len(chain) < len(logs):
        undated = next(each.path for each in logs if not each.start)
        raise InputError(
            f"{undated} has no date, so it has no place beside the other logs: name one log"
        )
    times = itertools.pairwise(itertools.accumulate((e.duration for e in chain), initial=0.0))
    return [
        replace(each, start=None, origin=origin, end=end)
        for each, (origin, end) in zip(chain, times, strict=True)
    ]


def _as_live(log: ShelvedLog, path: Path, now: float) -> ShelvedLog:
    """It has no new lines while the fleet is silent, and is a record all the same."""
    if log.path.resolve() != path.resolve():
        return log
    return replace(log, duration=max(now - log.origin, 0.0), end=math.inf, written=math.inf)


def _shelve(path: Path) -> ShelvedLog:
    if not path.is_file():
        raise InputError(f"there is no file {path}: give the path of a run log")
    status = path.stat()
    return _peek(path, status.st_mtime, status.st_size)


@lru_cache(1024)
def _peek(path: Path, written: float, size: int) -> ShelvedLog:
    with contextlib.suppress(InputError, *DAMAGE), path.open("rb") as file:
        header = check_format(file.readline().decode("utf-8-sig"), path, FORMAT, VERSION)
        start = start_of(header)
        duration = _last_time(file, size, LAST_DATE - (start.timestamp() if start else 0.0))
        continues, is_simulated = header.get("continues"), header["source"] == "simulate"
        facts = start, duration, str(continues) if continues else None, is_simulated
        return ShelvedLog(path, str(header["name"]), *facts, written, size)
    log = read_run_log(path)  # It knows other encodings, or else says what is wrong.
    facts = log.start, log.duration, log.continues, log.source == "simulate"
    return ShelvedLog(path, log.name, *facts, written, size)


def _last_time(file: BinaryIO, size: int, most: float) -> float:
    """The last lines may be long, half written or damaged."""
    first, length = file.tell(), _TAIL
    while True:
        file.seek(at := max(size - length, first))
        times = [t for t in map(_time_of, file.read(size - at).splitlines()) if 0 <= t <= most]
        if times or at == first:
            return max(times, default=0.0)
        length *= 8


def _time_of(line: bytes) -> float:
    try:
        event: dict[str, Any] = json.loads(line)
        return float(event["t"])
    except DAMAGE:
        return math.nan
