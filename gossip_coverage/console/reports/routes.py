"""/api/report"""

from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Depends, Query, Response
from fastapi.responses import HTMLResponse

from gossip_coverage_core.scenario.hours import Window
from gossip_coverage_core.support.errors import InputError

from ...report.shift import ShiftReport
from ...report.shift.span import NamedSpan, named_span, read_span
from ..folder import DATABASE
from ..services import Services
from .job import ReportForm, ReportJob, make_report

MAX_DAYS = 31
_DAY, _HOUR = 86400.0, 3600.0
_TIMES = (
    "As 2027-01-04T22:00 or 22:00 by the site's clocks, with an offset, or in seconds since 1970."
)

Named = Annotated[
    NamedSpan | None, Query(description="In place of `from` and `to`. With none, this_shift.")
]
From = Annotated[str | None, Query(alias="from", max_length=40, description=_TIMES)]
To = Annotated[
    str | None,
    Query(max_length=40, description=f"Now at the latest, and at most {MAX_DAYS} days on."),
]


class _CsvResponse(Response):
    media_type = "text/csv"


def routes(services: Services) -> APIRouter:
    router, link, settings = APIRouter(tags=["reports"]), services.link, services.settings

    def job_for(span: Named = None, start: From = None, to: To = None) -> ReportJob:
        path, now, scenario = link.log_path, link.date, link.scenario
        zone = ZoneInfo(link.time_zone)
        if start is None and to is None:
            window = named_span(span or "this_shift", now, zone, scenario.working_hours)
        elif start is None or span:
            raise InputError("give `span`, or else `from` and perhaps `to`")
        else:
            window = _until_now(read_span(start, to, Window(now - _DAY, now), zone), now)
        live = (path, now) if path else None
        return ReportJob(
            settings.logs, live, settings.data / DATABASE, window, scenario.name, zone.key
        )

    asked = Depends(job_for)

    async def answer(job: ReportJob, form: ReportForm, media_type: str) -> Response:
        return Response(await services.workers.run(make_report, job, form), media_type=media_type)

    @router.get("/api/report", response_model=ShiftReport)
    async def read_report(job: ReportJob = asked) -> Response:
        """The shift report of a span, from the logs that this console keeps."""
        return await answer(job, "json", "application/json")

    @router.get("/api/report.csv", response_class=_CsvResponse)
    async def read_report_table(job: ReportJob = asked) -> Response:
        """The same, with a row for each figure and each time that something went wrong."""
        return await answer(job, "csv", "text/csv")

    @router.get("/api/report.html", response_class=HTMLResponse)
    async def read_report_page(job: ReportJob = asked) -> Response:
        """The same as a page that stands alone. It holds the researcher's view too."""
        return await answer(job, "html", "text/html")

    return router


def _until_now(span: Window, now: float) -> Window:
    if span.start >= now:
        raise InputError("the span has not begun: give a start that has passed")
    if min(span.end, now) - span.start > MAX_DAYS * _DAY + _HOUR:  # The clocks may go back.
        raise InputError(f"a report covers at most {MAX_DAYS} days: ask for a shorter span")
    return Window(span.start, min(span.end, now))
