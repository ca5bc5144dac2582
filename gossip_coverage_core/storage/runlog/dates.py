"""A run's local dates and clock times."""

import bisect
import itertools
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from ...scenario.hours import LAST_DATE
from .changes import LoggedEdition
from .run_calendar import RunCalendar

_WEEK = 7 * 86400
"""In which the clocks are taken to be changed once at most."""


def local_at(start: datetime, t: float) -> datetime:
    """What the clocks show `t` seconds later. To add to a `datetime` would ignore summer time."""
    return datetime.fromtimestamp(min(max(start.timestamp() + t, 0.0), LAST_DATE), start.tzinfo)


def zone_name(start: datetime | None) -> str | None:
    """None where only the offset is known."""
    return getattr(start.tzinfo, "key", None) if start else None


def utc_offsets(start: datetime, seconds: float) -> list[tuple[float, float]]:
    """From 0 s on, and from each change of the clocks in so many seconds: (t, offset)."""

    def offset(t: float) -> float:
        ahead = local_at(start, t).utcoffset()
        return ahead.total_seconds() if ahead else 0.0

    offsets, end = [(0.0, offset(0.0))], int(seconds) + 1
    for a, b in itertools.pairwise([*range(0, end, _WEEK), end]):
        if offset(b) != offsets[-1][1]:
            count = bisect.bisect(range(a, b), False, key=lambda t: offset(t) != offsets[-1][1])
            # Clocks are changed at a whole second of the date.
            offsets.append((a + count - start.timestamp() % 1, offset(b)))
    return offsets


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
