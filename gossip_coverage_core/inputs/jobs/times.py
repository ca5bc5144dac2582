"""The times of a table of jobs. The whole column decides how each cell is read."""

import logging
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta, timezone
from itertools import pairwise
from typing import NamedTuple

from ...scenario import Scenario
from ...scenario.hours import FIRST_DATE, LAST_DATE, local_time, time_zones
from ...scenario.scenario import FIRST_MONDAY
from ...support.errors import InputError
from ..tables import SECONDS, Row, Table
from ..tables.dates import ORDERS, WrittenTime, read_day, split_time
from ..tables.numbers import read_number
from ..text import shown

log = logging.getLogger(__name__)

_UNITS = {**SECONDS, "ms": 1e-3}
_DAYS = "d", "day", "days"
_SERIAL_ZERO = datetime(1899, 12, 30)
_FIRST_SERIAL, _LAST_SERIAL = 36892, 73051
"""The years 2001 to 2099, as a spreadsheet counts days."""
_EXAMPLE = "2027-01-04 18:30:00"
_FORMAT = re.compile(r"(?:[dtjymhsa]+[\W_]+)+[dtjymhsa]+|local(?: time)?")
"""In a title, such as `tt.mm.jjjj hh:mm`."""
_DIGITS_OF_A_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d{7}")
_DIGITS_OF_A_TIME = re.compile(r"\A(\d\d)(\d\d)(\d\d)\Z")
_YEAR = timedelta(days=365)


class JobTimes(NamedTuple):
    seconds: list[float]
    """For each row."""
    are_dates: bool
    """Whether they count from 1970, and not from the start of the run."""


def read_times(table: Table, scenario: Scenario) -> JobTimes:
    """The brackets in the column's title may give a unit, a time zone or the order of a date."""
    rows, stated = table.rows, table.units["time"]
    zones = {name.lower(): name for name in time_zones()}
    if _is_written(rows, stated):
        if stated and not (stated in zones or _FORMAT.fullmatch(stated)):
            raise InputError(
                f"{rows[0].path}: the time is in {shown(stated)}, which is unknown here; name the "
                "column `time`, or as in `time (Europe/Berlin)` or `time (dd/mm/yyyy)`"
            )
        moments = _written(rows, stated, scenario)
    else:
        numbers = [row.number("time") for row in rows]
        if not _are_serials(rows, numbers, stated):
            return _counted(rows, numbers, stated)
        moments = [_from_serial(row, number) for row, number in zip(rows, numbers, strict=True)]
    return JobTimes(_dates(rows, moments, zones.get(stated, scenario.time_zone)), are_dates=True)


def _is_written(rows: Sequence[Row], stated: str) -> bool:
    """Whether the times are dates or times of day, and not counts of seconds or days."""
    row = rows[0]
    number = read_number(row.text("time"), row.mark)
    if number is None or _DIGITS_OF_A_DATE.fullmatch(row.text("time")):
        return True
    if not row.has("date") or stated in (*_UNITS, *_DAYS) or number >= FIRST_DATE:
        return False
    if not _DIGITS_OF_A_TIME.fullmatch(row.text("time")):
        raise _unreadable(
            row,
            "write the time of day as in 18:30:00, or if it counts from the start of the run, "
            "name the column `time (s)`",
        )
    return True


def _counted(rows: Sequence[Row], numbers: list[float], stated: str) -> JobTimes:
    """Nobody simulates thirty years, so such figures count from 1970, in s or else in ms."""
    is_unix = numbers[0] * _UNITS.get(stated, 1) >= FIRST_DATE
    if stated and stated not in _UNITS and not is_unix:
        raise InputError(
            f"{rows[0].path}: the time is in {shown(stated)}, which is unknown here; "
            "name the column `time (s)`, or give ms, min or h"
        )
    scale = _UNITS.get(stated, 1e-3 if numbers[0] >= LAST_DATE else 1)
    seconds = [number * scale for number in numbers]
    low, high = (FIRST_DATE, LAST_DATE) if is_unix else (0, FIRST_DATE)
    for row, each in zip(rows, seconds, strict=True):
        if not low <= each < high:
            raise _unreadable(row, "count all times from the start of the run, or all from 1970")
    return JobTimes(seconds, are_dates=is_unix)


def _are_serials(rows: Sequence[Row], numbers: Sequence[float], stated: str) -> bool:
    """46391.5 is noon on 4 January 2027 to a spreadsheet, and a fair number of seconds too."""
    if stated in _DAYS:
        return True
    if stated in _UNITS or not all(_FIRST_SERIAL <= each < _LAST_SERIAL for each in numbers):
        return False
    if all(each.is_integer() for each in numbers):
        return False
    example = f"{rows[0].where}: the time {rows[0].text('time')}"
    if max(numbers) - min(numbers) >= len(numbers) - 1:
        raise InputError(
            f"{example} may be seconds, or a spreadsheet's number for a date; "
            "name the column `time (s)` or `time (days)`"
        )
    log.warning(
        "%s is read as a spreadsheet's number for %s, as in seconds the jobs would come faster "
        "than one a second; if they do, name the column `time (s)`",
        *(example, f"{_from_serial(rows[0], numbers[0]):%Y-%m-%d %H:%M}"),
    )
    return True


def _from_serial(row: Row, days: float) -> datetime:
    """To the second, as spreadsheets save few decimals."""
    if not _FIRST_SERIAL <= days < _LAST_SERIAL:
        raise _unreadable(row, "a time in days is a spreadsheet's date, such as 46391.5")
    return _SERIAL_ZERO + timedelta(seconds=round(days * 86400))


def _written(rows: Sequence[Row], stated: str, scenario: Scenario) -> list[datetime]:
    times = [_split(row) for row in rows]
    if not any(time.day for time in times):
        return _on_the_first_day(rows, times, scenario)
    if all(time.clock is None for time in times):
        raise _unreadable(rows[0], f"write seconds, or a date with its time, as in {_EXAMPLE}")
    readings = _readings(rows, times, stated)
    day = _first_day(scenario)
    on_the_day = [each for each in readings.values() if any(m.date() == day for m in each)]
    if scenario.starts_at and len(on_the_day) == 1:
        return on_the_day[0]
    (order, moments), *others = readings.items()
    # Jobs of one day are as far apart in any reading, which then matters only to a calendar.
    if others and (scenario.time_zone or len({time.day for time in times}) > 1):
        other_order, other = others[0]
        row, first, second = next(r for r in zip(rows, moments, other, strict=True) if r[1] != r[2])
        raise InputError(
            f"{row.where}: {shown(_cell(row))} may be {first.day} {first:%B %Y} or {second.day} "
            f"{second:%B %Y}; name the column `time ({order})` or `time ({other_order})`"
        )
    return moments


def _readings(
    rows: Sequence[Row], times: Sequence[WrittenTime], stated: str
) -> dict[str, list[datetime]]:
    """Those that differ, by their order of day, month and year. If one spans years, it is out."""
    tried = {order: [_moment(t, order) for t in times] for order in _orders(times[0].day, stated)}
    whole: dict[str, list[datetime]] = {}
    for order, each in tried.items():
        if None not in each and each not in whole.values():
            whole[order] = list(filter(None, each))
    if not whole:
        unread = max(each.index(None) for each in tried.values())
        fix = "write all dates alike" if unread else "write a real date, in digits or in English"
        raise _unreadable(rows[unread], f"{fix}, as in {_EXAMPLE}")
    return {order: each for order, each in whole.items() if _span(each) < _YEAR} or whole


def _orders(day: str, stated: str) -> list[str]:
    """With dots, the month is first only where the title says so."""
    if named := re.match(r"([dtmyj])\1*[/.-][dtm]", stated):
        first = {"t": "d", "j": "y"}.get(named[1], named[1])  # As in German.
        return [order for order in ORDERS if order[0] == first]
    return [order for order in ORDERS if not ("." in day and order[0] == "m")]


def _span(moments: Sequence[datetime]) -> timedelta:
    days = [moment.date() for moment in moments]
    return max(days) - min(days)


def _cell(row: Row) -> str:
    """The day may have a column of its own."""
    time = row.text("time")
    written = split_time(time)
    if (written and written.day and written.clock is not None) or not row.has("date"):
        return time
    time = _DIGITS_OF_A_TIME.sub(r"\1:\2:\3", time)
    dated = split_time(row.text("date"))  # A spreadsheet may add a midnight to it.
    return f"{dated.day if dated else row.text('date')} {time}"


def _split(row: Row) -> WrittenTime:
    if time := split_time(_cell(row)):
        return time
    raise _unreadable(row, f"write it as in {_EXAMPLE}, with any offset from UTC as in +01:00")


def _moment(time: WrittenTime, order: str) -> datetime | None:
    day = read_day(time.day, order)
    if day is None or not 2001 <= day.year < 2200:
        return None
    return day.replace(tzinfo=time.offset) + (time.clock or timedelta())


def _first_day(scenario: Scenario) -> date:
    if scenario.time_zone and scenario.starts_at:
        return local_time(scenario.starts_at, scenario.time_zone).date()
    return date.fromisoformat(FIRST_MONDAY)


def _on_the_first_day(
    rows: Sequence[Row], times: Sequence[WrittenTime], scenario: Scenario
) -> list[datetime]:
    """For times of day with no date."""
    day = datetime.combine(_first_day(scenario), datetime.min.time())
    clocks = [time.clock or timedelta() for time in times]
    for row, (before, clock) in zip(rows[1:], pairwise(clocks), strict=True):
        if abs(clock - before) > timedelta(hours=12):
            raise InputError(
                f"{row.where}: the time {shown(_cell(row))} may be on another day than the line "
                "before; add a column `date`"
            )
    return [day.replace(tzinfo=t.offset) + clock for t, clock in zip(times, clocks, strict=True)]


def _dates(rows: Sequence[Row], moments: Sequence[datetime], time_zone: str | None) -> list[float]:
    """Those with no offset are local. With no time zone, their clocks are taken never to change."""
    for row, moment in zip(rows, moments, strict=True):
        if not time_zone and bool(moment.tzinfo) != bool(moments[0].tzinfo):
            raise InputError(
                f"{row.where}: only some times have an offset from UTC; add the site's time zone "
                "to the scenario, such as `time_zone: Europe/Berlin`"
            )
    rules = local_time(0.0, time_zone).tzinfo if time_zone else timezone.utc
    firsts, lasts = (
        [each.replace(tzinfo=each.tzinfo or rules, fold=fold).timestamp() for each in moments]
        for fold in (0, 1)
    )
    for row, first, last in zip(rows, firsts, lasts, strict=True):
        if first > last:
            raise InputError(
                f"{row.where}: the clocks of {time_zone} skip {shown(_cell(row))} for summer time; "
                "if the file is in another zone, name the column as in `time (UTC)`"
            )
    return _by_order_of_rows(rows, firsts, lasts)


def _by_order_of_rows(rows: Sequence[Row], firsts: list[float], lasts: list[float]) -> list[float]:
    """In the hour that the clocks show twice, the second pass begins where the times go back."""
    twice = [index for index, first in enumerate(firsts) if first != lasts[index]]
    if twice:
        log.warning(
            "%s: the clocks show %s twice, as summer time ends, so the order of the rows says "
            "which is meant; times with an offset, such as +01:00, would leave no doubt",
            *(rows[twice[0]].where, shown(_cell(rows[twice[0]]))),
        )
    dates = list(firsts)
    for before, index in pairwise(twice if firsts[0] <= firsts[-1] else twice[::-1]):
        if dates[index] < dates[before]:
            dates[index] = lasts[index]
    return dates


def _unreadable(row: Row, fix: str) -> InputError:
    return InputError(f"{row.where}: cannot read the time {shown(_cell(row))}; {fix}")
