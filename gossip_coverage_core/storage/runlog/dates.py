"""A run's local dates and clock times."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from ...scenario.hours import LAST_DATE
from .changes import LoggedEdition
from .run_calendar import RunCalendar


def local_at(start: datetime, t: float) -> datetime:
    """What the clocks show `t` seconds later. To add to a `datetime` would ignore summer time."""
    return datetime.fromtimestamp(min(max(start.timestamp() + t, 0.0), LAST_DATE), start.tzinfo)


def zone_name(start: datetime | None) -> str | None:
    """None where only the offset is known."""
    return getattr(start.tzinfo, "key", None) if start else None


def dated_figures(
    start: datetime | None, end: float, calendar: RunCalendar, editions: Iterable[LoggedEdition]
) -> dict[str, Any]:
    """The keys of a run's summary that tell of its dates, and of its changes of scenario."""

    def text(t: float) -> str | None:
        return local_at(start, t).isoformat(timespec="seconds") if start else None

    return {
        "time_zone": zone_name(start),
        "starts_at": text(0.0),
        "ends_at": text(end),
        "off_duty": end - calendar.worked(end),
        "changes": [
            {"t": each.t, "at": text(each.t), "by": each.by, "what": each.changes}
            for each in editions
        ],
    }
