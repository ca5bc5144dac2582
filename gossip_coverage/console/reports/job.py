"""Makes a report, in a worker."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

from gossip_coverage_core.features.tasks import task_number
from gossip_coverage_core.scenario.hours import Window
from gossip_coverage_core.support.errors import InputError

from ...report.page import report_page
from ...report.shift import LogShelf, report_on, shift_as_csv
from ...report.shift.tasks import CallersTask
from ..tasks.kept import KeptTask, task_in

MAX_LOG_BYTES = 4 * 10**9
"""Of the logs that a span touches. A day of 100 robots takes about a quarter."""
_PLAN_SECONDS = 3.0

ReportForm = Literal["json", "csv", "html"]


@dataclass(frozen=True)
class ReportJob:
    logs: Path
    live: tuple[Path, float] | None
    database: Path
    span: Window
    site: str
    time_zone: str


def make_report(job: ReportJob, form: ReportForm) -> bytes:
    shelf = LogShelf([job.logs] if job.logs.is_dir() else [], live=job.live)
    if (size := sum(log.size for log in shelf.seconds_of(job.span))) > MAX_LOG_BYTES:
        raise InputError(
            f"the logs of this span hold {size / 1e9:.1f} GB, and a report reads at most "
            f"{MAX_LOG_BYTES / 1e9:g}: ask for fewer days"
        )
    report = report_on(shelf, job.span, zone=ZoneInfo(job.time_zone), callers=_callers_tasks(job))
    report.name = report.name or job.site
    if form == "json":
        text = json.dumps(report.to_json(), separators=(",", ":"))
    elif form == "csv":
        text = shift_as_csv(report)
    else:
        log = shelf.most_of(job.span)
        text = report_page(report, shelf.read(log) if log else None, _PLAN_SECONDS)
    return text.encode(errors="replace")


def _callers_tasks(job: ReportJob) -> dict[str, CallersTask | str]:
    """By the numbers that logs know, of which each attempt at a task has its own.

    There may be a great many, so they are read here, where that holds up no other request.
    """
    tasks: dict[str, CallersTask | str] = {}
    with closing(sqlite3.connect(f"{job.database.resolve().as_uri()}?mode=ro", uri=True)) as sql:
        for task in map(task_in, sql.execute("SELECT serial, data FROM tasks")):
            earlier = (task_number(task.id, k) for k in range(task.first_attempt, task.attempt))
            if task.is_own or task.id != str(task.number):
                known = _as_callers(task) if task.is_own else task.id
                tasks |= {str(number): known for number in (*earlier, task.number)}
    return tasks


def _as_callers(task: KeptTask) -> CallersTask:
    times = (
        max(task.created, task.start or 0.0),
        task.accepted,
        None if task.is_open else task.ended,
    )
    return CallersTask(task.id, (task.x, task.y), *times, task.status, task.robot, task.reason)
