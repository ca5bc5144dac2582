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
_OTHER_CLOCKS = (
    (re.compile(r"^(\d{8})[T _]?(\d\d)(\d\d)(\d\d)(?!\d)"), r"\1 \2:\3:\4"),  # ISO 8601, SAP
    (re.compile(r"(?<=\d\d)[ -](\d\d?)\.(\d\d)\.(\d\d)(?!\d)"), r" \1:\2:\3"),  # Oracle, Db2
    (re.compile(r"(?:上午|午前|오전) ?([\d:.]+)$"), r" \1 AM"),
    (re.compile(r"(?:下午|午後|오후) ?([\d:.]+)$"), r" \1 PM"),
)
"""Each with its spelling for `_CLOCK`."""
_WORDS = re.compile(r"\d+|[^\W\d_年月日년월일]+")
_WEEKDAYS = "MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"
_PLAIN_FORMATS = "%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y"
ORDERS = {
    "dd/mm/yyyy": ("%d %m %Y", "%d %m %y"),
    "mm/dd/yyyy": ("%m %d %Y", "%m %d %y"),
    "yy/mm/dd": ("%y %m %d",),
}
"""The ways to read a day such as 04/01/27."""


class WrittenTime(NamedTuple):
    day: str
    """For `read_day`. Empty where there is only a time of day."""
    clock: timedelta | None
    """From midnight. None where there is only a day."""
    offset: timezone | None


def split_time(cell: str) -> WrittenTime | None:
    """Takes the time of day off the end. None where that is in no known form."""
    text = " ".join(plain_digits(cell[:100]).upper().split())
    for other, spelling in _OTHER_CLOCKS:
        text = other.sub(spelling, text)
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
def read_day(text: str, order: str) -> datetime | None:
    """Its midnight. Where the text leaves the order open, it is this one of the `ORDERS`."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
    words = _WORDS.findall(re.sub(r"(?<=\d)(ST|ND|RD|TH)\b|\(\D+\)|\bAT$", "", text))
    parts = [word if word.isdecimal() else word[:3] for word in words if word[:3] not in _WEEKDAYS]
    for form in (*_PLAIN_FORMATS, *ORDERS[order]):
        with contextlib.suppress(ValueError):
            return datetime.strptime(" ".join(parts), form)
    return None
