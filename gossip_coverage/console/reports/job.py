"""Makes a report, in a worker."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

from gossip_coverage_core.scenario.hours import Window
from gossip_coverage_core.support.errors import InputError

from ...report.page import report_page
from ...report.shift import LogShelf, report_on, shift_as_csv
from ...report.shift.tasks import CallersTask

MAX_LOG_BYTES = 4 * 10**9
"""Of the logs that a span touches. A day of 100 robots takes about a quarter."""
_PLAN_SECONDS = 3.0

ReportForm = Literal["json", "csv", "html"]


@dataclass(frozen=True)
class ReportJob:
    logs: Path
    live: tuple[Path, float] | None
    span: Window
    site: str
    time_zone: str
    callers: Mapping[str, CallersTask]


def make_report(job: ReportJob, form: ReportForm) -> bytes:
    shelf = LogShelf([job.logs] if job.logs.is_dir() else [], live=job.live)
    if (size := sum(log.size for log in shelf.seconds_of(job.span))) > MAX_LOG_BYTES:
        raise InputError(
            f"the logs of this span hold {size / 1e9:.1f} GB, and a report reads at most "
            f"{MAX_LOG_BYTES / 1e9:g}: ask for fewer days"
        )
    report = report_on(shelf, job.span, zone=ZoneInfo(job.time_zone), callers=job.callers)
    report.name = report.name or job.site
    if form == "json":
        text = json.dumps(report.to_json(), separators=(",", ":"))
    elif form == "csv":
        text = shift_as_csv(report)
    else:
        log = shelf.most_of(job.span)
        text = report_page(report, log and shelf.read(log), _PLAN_SECONDS)
    return text.encode(errors="replace")
