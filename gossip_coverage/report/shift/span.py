"""The span of a report, from what people write: dates, clock times, or time since the start."""

import math
import re
from datetime import datetime, timedelta, tzinfo
from typing import Literal

from gossip_coverage_core.scenario.hours import FIRST_DATE, LAST_DATE, Hours, Window, read_date
from gossip_coverage_core.support.errors import InputError

NamedSpan = Literal["this_shift", "last_night", "today", "yesterday"]

_SHIFTS_BEGIN = _MORNING, _, _EVENING = 6, 14, 22
_DAY = 86400.0  # s
_SECONDS = re.compile(r"\d{1,12}(\.\d+)?")
_ELAPSED = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")

Given = str | float | None


def read_span(start: Given, end: Given, known: Window, zone: tzinfo | None) -> Window:
    """An end that is not given is that of the `known` time. With no `zone` there are no dates.

    A clock time is the last such in the known time. Two make the last such span of which at least
    half has passed, if any of that is known.
    """
    if zone is None:
        first = known.start if start is None else _elapsed(start)
        last = known.end if end is None else _elapsed(end)
    else:
        first, last = _dates(start, end, known, zone)
    if last <= first and (start, end) != (None, None):
        raise InputError("the span is empty: give an end that is later than its start")
    return Window(first, last)


def named_span(name: NamedSpan, now: float, zone: tzinfo, working_hours: Hours | None) -> Window:
    """A fleet's shift is its latest working hours, unless it works for over a day on end."""
    today = datetime.fromtimestamp(now, zone).replace(hour=0, minute=0, second=0, microsecond=0)

    def at(days: int, hour: int = 0) -> float:
        return (today + timedelta(days=days, hours=hour)).replace(fold=0).timestamp()

    if name == "this_shift":
        worked = working_hours.between(now - 7 * _DAY, now) if working_hours else []
        if worked and worked[-1].end - worked[-1].start <= _DAY:
            return worked[-1]
        starts = (at(days, hour) for days in (-1, 0) for hour in _SHIFTS_BEGIN)
        return Window(max(t for t in starts if t < now), now)
    return {
        "last_night": Window(at(-1, _EVENING), min(at(0, _MORNING), now)),
        "today": Window(at(0), now),
        "yesterday": Window(at(-1), at(0)),
    }[name]


def _dates(start: Given, end: Given, known: Window, zone: tzinfo) -> Window:
    def after(given: Given, t: float) -> float:
        return known.end if given is None else _date(given, zone, t + 1)

    def before(given: str | float, t: float) -> list[float]:
        """The last of its dates in a fortnight, the latest first. With none, the next."""
        dates = {_date(given, zone, t - halves * _DAY / 2) for halves in range(1, 30)}
        return sorted((date for date in dates if date < t), reverse=True) or [min(dates)]

    if start is None:
        last = known.end if end is None else before(end, known.end + 1)[0]
        return Window(known.start, last if last > known.start else after(end, known.start))
    if not _is_clock_time(start):
        return Window(first := after(start, 0.0), after(end, first))
    if end is None or not _is_clock_time(end):
        last = after(end, 0.0)
        return Window(before(start, last)[0], last)
    spans = [Window(t, after(end, t)) for t in before(start, known.end)[:2]]
    has_hardly_begun = known.end < sum(spans[0]) / 2
    return spans[-1] if has_hardly_begun and spans[-1].end > known.start else spans[0]


def _is_clock_time(given: str | float) -> bool:
    return isinstance(given, str) and not re.match(r"\s*(\d{4}-|[\d.]+\s*$)", given)


def _date(given: str | float, zone: tzinfo, since: float) -> float:
    """Of a clock time, the first from `since` on."""
    if not isinstance(given, str) or _SECONDS.fullmatch(given.strip()):
        if not FIRST_DATE <= float(given) < LAST_DATE:
            raise InputError(f"{given} is no date: write a time such as 22:00 or 2027-01-04T22:00")
        return float(given)
    name, since = getattr(zone, "key", None), max(since, FIRST_DATE)
    has_offset = re.search(r":\d\d(\.\d+)?(z|[+-][\d:]+)$", given.strip().lower())
    # Of some zones only the offset is known.
    ahead = 0.0 if name or has_offset else (zone.utcoffset(None) or timedelta()).total_seconds()
    try:
        return read_date(given, name or "UTC", since + ahead) - ahead
    except InputError as error:
        raise InputError(f"{given[:40]!r} is not a time: {error}") from None


def _elapsed(given: str | float) -> float:
    if not isinstance(given, str) or _SECONDS.fullmatch(given.strip()):
        if 0 <= float(given) < math.inf:
            return float(given)
    elif parts := _ELAPSED.fullmatch(given.strip()):
        return 3600.0 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0)
    raise InputError(
        f"the log has no date, so {str(given)[:40]!r} means nothing in it: "
        "give seconds since its start, or hours and minutes such as 1:30"
    )
