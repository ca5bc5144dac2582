"""Dates and times of day as spreadsheets and other systems write them."""

import contextlib
import re
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from .numbers import plain_digits

_CLOCK = re.compile(
    r"(?:(?<=\d)T|(?<![\d:]))"
    r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[AP])\.? ?M\.?)?"
    r" ?(?P<utc>Z|UTC|GMT)? ?(?:(?P<sign>[+-])(?P<ahead>[01]?\d)(?::?(?P<more>[0-5]\d))?)?$",
    re.ASCII,
)
_WEEKDAYS = "MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"
_PLAIN_FORMATS = "%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y"
_DAY_FIRST, _MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")


class WrittenTime(NamedTuple):
    day: str
    """For `read_day`. Empty where there is only a time of day."""
    clock: timedelta | None
    """From midnight. None where there is only a day."""
    offset: timezone | None


def split_time(cell: str) -> WrittenTime | None:
    """Takes the time of day off the end. None where that is in no known form."""
    text = " ".join(plain_digits(cell[:100]).upper().split())
    if not (clock := _CLOCK.search(text)):
        return None if ":" in text else WrittenTime(text, None, None)
    day, hours = text[: clock.start()].strip(" ,"), int(clock["hours"])
    if hours > (12 if clock["half"] else 24 if day else 999):
        return None
    if clock["half"]:
        hours = hours % 12 + 12 * (clock["half"] == "P")
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    ahead = timedelta(hours=int(clock["ahead"] or 0), minutes=int(clock["more"] or 0))
    offset = timezone(-ahead if clock["sign"] == "-" else ahead)
    return WrittenTime(
        day,
        timedelta(hours=hours, minutes=int(clock["minutes"]), seconds=seconds),
        offset if clock["utc"] or clock["sign"] else None,
    )


@lru_cache(1024)
def read_day(text: str, *, day_first: bool) -> datetime | None:
    """Its midnight. `day_first` says how to read 04/01/2027. With dots the day is always first."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
    words = re.findall(r"\d+|[A-Z]+", re.sub(r"(?<=\d)(ST|ND|RD|TH)\b", "", text))
    parts = [word if word.isdecimal() else word[:3] for word in words if word[:3] not in _WEEKDAYS]
    for form in (*_PLAIN_FORMATS, *(_DAY_FIRST if day_first or "." in text else _MONTH_FIRST)):
        with contextlib.suppress(ValueError):
            return datetime.strptime(" ".join(parts), form)
    return None
