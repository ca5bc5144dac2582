"""Runs a draft in the simulator, in a process of its own. Only the latest rehearsal is kept."""

import json
import logging
import multiprocessing
import secrets
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.scenario.hours import date_in_words, read_date
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.runlog import RunLogWriter
from gossip_coverage_core.support.errors import InputError

from ...report.shift import shift_report
from ..workers import become_worker
from .editing import sound_edit
from .models import RehearsalOrder, RehearsalState
from .opened import OpenedFile, SiteConflict, SiteSource, reading_files
from .wording import sentence

LIMIT = 600.0
"""Real seconds of simulating."""
MAX_LOG_BYTES = 200_000_000
_TIME_FOR_THE_REST = 300.0  # s, to read the map and make the report
_BETWEEN_LOOKS = 0.25  # s
_LOG, _REPORT = "run.jsonl", "report.json"


class RehearsalPlan(NamedTuple):
    source: SiteSource
    document: dict[str, Any]
    time_zone: str
    start: float
    seconds: float
    limit: float = LIMIT

    def __str__(self) -> str:
        return f"{self.seconds / 3600:g} h from {date_in_words(self.start, self.time_zone)}"


@reading_files()
def plan(source: SiteSource, order: RehearsalOrder, today: float, time_zone: str) -> RehearsalPlan:
    """A job for a worker. `time_zone` is for a draft that has none."""
    file = OpenedFile(source)
    document = sound_edit(file, order).document
    time_zone = file.keys_of(document).get("time_zone", time_zone)
    start = read_date(order.starts, time_zone, today)
    return RehearsalPlan(source, document, time_zone, start, order.hours * 3600)


class Rehearsals:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._process: multiprocessing.process.BaseProcess | None = None
        self.latest: RehearsalState | None = None

    @property
    def report(self) -> Path | None:
        return self._folder / _REPORT if self.latest and self.latest.status == "done" else None

    def start(self, plan: RehearsalPlan, by: str) -> RehearsalState:
        with self._lock:
            if self.latest and self.latest.status == "running":
                raise SiteConflict(f"{self.latest.by} is rehearsing: wait for that, or cancel it")
            shutil.rmtree(self._folder, ignore_errors=True)
            context = multiprocessing.get_context("spawn")
            news, sender = context.Pipe(duplex=False)
            process = self._process = context.Process(
                target=_run, args=(plan, self._folder, sender)
            )
            with closing(sender):
                process.start()
            state = self.latest = RehearsalState(
                id=secrets.token_hex(8), by=by, status="running", progress=0, limit=plan.limit
            )
        threading.Thread(target=self._follow, args=(state, process, news), daemon=True).start()
        return state

    def cancel(self) -> bool:
        """Whether one was running."""
        with self._lock:
            if not (self._process and self.latest and self.latest.status == "running"):
                return False
            self.latest = self.latest.model_copy(update={"status": "cancelled"})
            self._process.kill()
            self._process.join()
            shutil.rmtree(self._folder, ignore_errors=True)
            return True

    def _follow(
        self, state: RehearsalState, process: multiprocessing.process.BaseProcess, news: Connection
    ) -> None:
        end = time.monotonic() + state.limit + _TIME_FOR_THE_REST
        with closing(news), suppress(EOFError):
            while news.poll(max(end - time.monotonic(), 0)):
                self._update(state.id, news.recv())
        process.kill()
        cause = "It needed too much time or memory. Try a shorter span, or fewer robots."
        self._update(state.id, {"status": "failed", "verdict": [cause]})

    def _update(self, id: str, values: dict[str, Any]) -> None:
        with self._lock:
            if self.latest and (self.latest.id, self.latest.status) == (id, "running"):
                self.latest = self.latest.model_copy(update=values)


def _run(plan: RehearsalPlan, folder: Path, sender: Connection) -> None:
    become_worker()
    try:
        sender.send(rehearse(plan, folder, lambda share: sender.send({"progress": share})))
    except Exception as error:
        if not isinstance(error, InputError | OSError):
            logging.getLogger(__name__).exception("a rehearsal failed")
        sender.send({"status": "failed", "verdict": [sentence(f"the simulator stopped: {error}")]})


def rehearse(plan: RehearsalPlan, folder: Path, tell: Callable[[float], None]) -> dict[str, Any]:
    """Writes the log and the report. Returns what is new of its state."""
    scenario = _scenario(plan)
    log = _WatchedLog(folder / _LOG, scenario, plan, tell)
    with log, suppress(_OverTheLimit):
        simulate(scenario, log)
        log.share = 1.0
    report = shift_report([log.path])
    (folder / _REPORT).write_text(json.dumps(report.to_json()), encoding="utf-8")
    verdict = [report.headline]
    if log.share < 1:
        hours = log.share * plan.seconds / 3600
        verdict.insert(0, f"The rehearsal reached its limit, and covers only {hours:.1f} h.")
    went_well = log.share == 1 and report.outcome in ("good", "minor")
    return {"status": "done", "progress": log.share, "went_well": went_well, "verdict": verdict}


@reading_files()
def _scenario(plan: RehearsalPlan) -> Scenario:
    """It ends with the span, converged or not, and whatever faults the file has for later."""
    scenario = OpenedFile(plan.source).scenario_of({**plan.document, "time_zone": plan.time_zone})
    overtime = min(plan.seconds - scenario.faults.end, 0.0)
    return replace(scenario, starts_at=plan.start, duration=plan.seconds, time_limit=overtime)


class _OverTheLimit(Exception):
    pass


class _WatchedLog(RunLogWriter):
    """Robots' steps tell how far the simulator has got."""

    def __init__(
        self, path: Path, scenario: Scenario, plan: RehearsalPlan, tell: Callable[[float], None]
    ) -> None:
        super().__init__(path, scenario, "simulate")
        self._seconds, self._tell = plan.seconds, tell
        self._next_look, self._end = 0.0, time.monotonic() + plan.limit
        self.share = 0.0

    def visit(self, t: float, id: int, vertex: int) -> None:
        super().visit(t, id, vertex)
        if (now := time.monotonic()) > self._next_look:
            self._next_look, self.share = now + _BETWEEN_LOOKS, min(t / self._seconds, 1.0)
            self._tell(self.share)
            if now > self._end or self.path.stat().st_size > MAX_LOG_BYTES:
                raise _OverTheLimit
