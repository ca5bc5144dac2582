"""Hours of the week on a site's clocks, and the dates that they stand for.

A date is seconds since 1970. A time that the clocks skip in spring is taken as the moment at which
they jump. Of one that they show twice in autumn, a beginning takes the first and an end the second.
"""

import bisect
import itertools
import math
import re
import zoneinfo
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from ..support.errors import InputError

FIRST_DATE, LAST_DATE = 978_307_200.0, 7_258_118_400.0
"""The years 2001 to 2199. A clock that shows another has not been set."""

_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_EVERY_DAY = frozenset(range(7))
_DAY = 24 * 60  # minutes
_TIME = r"(\d{1,2}):(\d\d)"
_DAYS = r"([a-z][a-z, -]*?)?"


class Window(NamedTuple):
    """The dates from `start` up to, but not including, `end`."""

    start: float
    end: float


@dataclass(frozen=True)
class Span:
    """Such as "Mon-Fri 22:00-06:00". It belongs to the day on which it begins."""

    days: frozenset[int]
    """Monday is 0."""
    start: int
    end: int
    """Both in minutes from that day's midnight. They are equal where it is a single time."""

    @classmethod
    def read(cls, text: str) -> "Span":
        found = re.fullmatch(rf"{_DAYS} ?(?:{_TIME}-{_TIME})?", _tidy(text), re.ASCII)
        if not found or not found[0]:
            raise InputError(
                'write hours such as "22:00-06:00", "Mon-Fri 08:00-18:00" or "Sat,Sun"'
            )
        if not found[2]:
            return cls(_days(found[1]), 0, _DAY)
        start, end = _minute(found[2], found[3]), _minute(found[4], found[5], last=_DAY)
        if start == end:
            raise InputError("it ends as it begins; for the whole day, write 00:00-24:00")
        return cls(_days(found[1]), start, end if start < end else end + _DAY)

    @classmethod
    def read_time(cls, text: str) -> "Span":
        found = re.fullmatch(rf"{_DAYS} ?{_TIME}", _tidy(text), re.ASCII)
        if not found:
            raise InputError('write a time such as "07:30" or "Mon-Fri 07:30"')
        minute = _minute(found[2], found[3])
        return cls(_days(found[1]), minute, minute)

    def __str__(self) -> str:
        end = self.end if self.end <= _DAY else self.end - _DAY
        minutes = (self.start,) if self.start == self.end else (self.start, end)
        times = "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in minutes)
        if self.days == _EVERY_DAY:
            return times
        days = _days_in_words(self.days)
        return days if (self.start, self.end) == (0, _DAY) else f"{days} {times}"


@dataclass(frozen=True)
class Hours:
    """The times of the week at which something holds."""

    spans: tuple[Span, ...]
    time_zone: str

    @classmethod
    def read(cls, texts: str | Iterable[str], time_zone: str) -> "Hours":
        return cls(tuple(map(Span.read, [texts] if isinstance(texts, str) else texts)), time_zone)

    def __str__(self) -> str:
        return " and ".join(map(str, self.spans))

    def windows(self, date: float) -> Iterator[Window]:
        """In order and without end, from the one that holds `date` or else comes next.

        Spans that touch make one window. Hours with no gap have one, which is infinite.
        """
        if not self._week:
            yield Window(-math.inf, math.inf)
            return
        mondays = _mondays(date, self.time_zone)
        weeks = (_as_dates(self._week, monday, self.time_zone) for monday in mondays)
        yield from (
            each for each in _joined(itertools.chain.from_iterable(weeks)) if each.end > date
        )

    def window(self, date: float) -> Window:
        """The one that holds `date`, or else comes next."""
        return next(self.windows(date))

    def holds(self, date: float) -> bool:
        return self.window(date).start <= date

    def next_change(self, date: float) -> float:
        """The first date after this one at which a window begins or ends."""
        start, end = self.window(date)
        return start if start > date else end

    def between(self, start: float, end: float) -> list[Window]:
        """The parts of its windows that lie between two dates."""
        windows = itertools.takewhile(lambda each: each.start < end, self.windows(start))
        return [Window(max(each.start, start), min(each.end, end)) for each in windows]

    @cached_property
    def _week(self) -> tuple[Window, ...]:
        """The windows that begin in a week, in minutes from its start. None if there is no gap."""
        spans = sorted(
            Window(day * _DAY + span.start, day * _DAY + span.end)
            for span in self.spans
            for weekday in span.days
            for day in (weekday - 7, weekday, weekday + 7)
        )
        return tuple(each for each in _joined(spans) if 0 <= each.start < 7 * _DAY)


@dataclass(frozen=True)
class Timetable:
    """The moments of the week at which something happens."""

    spans: tuple[Span, ...]
    time_zone: str

    @classmethod
    def read(cls, texts: str | Iterable[str], time_zone: str) -> "Timetable":
        listed = [texts] if isinstance(texts, str) else texts
        return cls(tuple(map(Span.read_time, listed)), time_zone)

    def __str__(self) -> str:
        return " and ".join(map(str, self.spans))

    def dates(self, date: float) -> Iterator[float]:
        """In order and without end, from the first at or after `date`. None comes twice."""
        minutes = sorted({day * _DAY + span.start for span in self.spans for day in span.days})
        dates = (
            _dates_of(monday + timedelta(minutes=minute), self.time_zone)[0]
            for monday in _mondays(date, self.time_zone)
            for minute in minutes
        )
        return (each for each, _ in itertools.groupby(dates) if each >= date)


@cache
def time_zones() -> frozenset[str]:
    """The names in the tz database, but for those that differ from one machine to the next."""
    return frozenset(zoneinfo.available_timezones() - {"localtime", "Factory"})


def local_time(date: float, time_zone: str) -> datetime:
    return datetime.fromtimestamp(date, _rules(time_zone))


def date_in_words(date: float, time_zone: str, today: float | None = None) -> str:
    """As in "Mon 2027-01-04 22:00". Within six days of the date `today`, "Mon 22:00"."""
    local = local_time(round(date), time_zone)
    is_near = today is not None and abs(date - today) < 6 * _DAY * 60
    day = _DAY_NAMES[local.weekday()][:3]
    return f"{day} {local:%H:%M}" if is_near else f"{day} {local:%Y-%m-%d %H:%M}"


def date_as_text(date: float, time_zone: str) -> str:
    """What `read_date` reads back. It has an offset only where the clocks show that time twice."""
    local = local_time(date, time_zone)
    if local.utcoffset() == local.replace(fold=1 - local.fold).utcoffset():
        local = local.replace(tzinfo=None)
    return local.isoformat(timespec="auto" if local.second or local.microsecond else "minutes")


def read_date(text: str, time_zone: str, today: float) -> float:
    """The date of "2027-01-04T22:00", or the first "22:00" or "Sat 22:00" from `today` on."""
    try:
        if not re.match(r"\s*\d{4}-", text):
            return next(Timetable.read(text, time_zone).dates(today))
        given = datetime.fromisoformat(re.sub("Z$", "+00:00", text.strip().upper()))
        date = given.timestamp() if given.tzinfo else _dates_of(given, time_zone)[0]
    except (ValueError, OverflowError):
        raise InputError("write a time such as 22:00, Sat 22:00 or 2027-01-04T22:00") from None
    if not FIRST_DATE <= date < LAST_DATE:
        raise InputError("give a year from 2001 to 2199")
    return date


@cache
def _rules(time_zone: str) -> zoneinfo.ZoneInfo:
    """`ZoneInfo` would take any name for a path."""
    if time_zone not in time_zones():
        raise InputError(f"{time_zone[:60]!r} is no time zone; name one such as Europe/Berlin")
    return zoneinfo.ZoneInfo(time_zone)


def _mondays(date: float, time_zone: str) -> Iterator[datetime]:
    """The midnights at which weeks begin, from that of the week before `date`."""
    local = local_time(date, time_zone)
    monday = datetime(local.year, local.month, local.day) - timedelta(days=local.weekday())
    return (monday + timedelta(weeks=week) for week in itertools.count(-1))


@lru_cache(4096)
def _as_dates(week: tuple[Window, ...], monday: datetime, time_zone: str) -> list[Window]:
    windows = []
    for start, end in week:
        first = _dates_of(monday + timedelta(minutes=start), time_zone)[0]
        # Hours that end at 02:00 are over when the clocks first reach it, though they then go back.
        last = monday + timedelta(minutes=end)
        over = min(
            _dates_of(last, time_zone)[1],
            _dates_of(last - timedelta(seconds=1), time_zone)[1] + 1,
        )
        if first < over:
            windows.append(Window(first, over))
    return windows


def _dates_of(local: datetime, time_zone: str) -> tuple[float, float]:
    """When the clocks show a time first and last. If they skip it, when they jump."""
    rules = _rules(time_zone)
    first, last = (local.replace(tzinfo=rules, fold=fold).timestamp() for fold in (0, 1))
    if first <= last:
        return first, last
    seconds = range(int(last), int(first) + 1)
    after = local_time(first, time_zone).utcoffset()
    at = bisect.bisect(seconds, False, key=lambda s: local_time(s, time_zone).utcoffset() == after)
    return float(seconds[at]), float(seconds[at])


def _joined(windows: Iterable[Window]) -> Iterator[Window]:
    """Makes one of those that touch. They come in the order of their starts."""
    current = None
    for each in windows:
        if current and each.start <= current.end:
            current = Window(current.start, max(current.end, each.end))
        else:
            if current:
                yield current
            current = each
    if current:
        yield current


def _tidy(text: str) -> str:
    """In lower case, with plain dashes, and with one space at most, after the days."""
    words = " ".join(re.sub("[‐-―−]", "-", text[:200].lower()).split())
    return re.sub(" ?([-,]) ?", r"\1", words)


def _minute(hour: str, minute: str, last: int = _DAY - 1) -> int:
    if int(minute) > 59 or int(hour) * 60 + int(minute) > last:
        raise InputError(f"{hour}:{minute} is no time of day; write 00:00 to 23:59")
    return int(hour) * 60 + int(minute)


def _days(text: str | None) -> frozenset[int]:
    if text is None or text == "daily":
        return _EVERY_DAY
    days = set()
    for part in re.split("[, ]", text):
        first, dash, last = part.partition("-")
        start, end = _day(first), _day(last if dash else first)
        days |= {(start + step) % 7 for step in range((end - start) % 7 + 1)}
    return frozenset(days)


def _day(word: str) -> int:
    for day, name in enumerate(_DAY_NAMES):
        if len(word) >= 2 and name.lower().startswith(word):
            return day
    raise InputError(f"{word!r} is no day; write Mon, Tue, Wed, Thu, Fri, Sat or Sun")


def _days_in_words(days: frozenset[int]) -> str:
    runs = _joined(Window(day, day + 1) for day in sorted(days))
    names = [[name[:3] for name in _DAY_NAMES[int(start) : int(end)]] for start, end in runs]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(run) for run in names)
