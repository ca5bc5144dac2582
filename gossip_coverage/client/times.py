"""Times as people give and read them: in the scenario's time zone, or else in this machine's."""

import re
import time

from gossip_coverage_core.scenario.hours import FIRST_DATE, LAST_DATE, date_in_words, read_date
from gossip_coverage_core.support.errors import InputError

NO_TIME_ZONE = "by this machine's clock, as the scenario has no time_zone"


def coming_date(flag: str, when: str | float, time_zone: str | None, today: float) -> float:
    """The date of such as "22:00". One before `today` is refused."""
    try:
        date = _read(when, time_zone, today) if isinstance(when, str) else when
    except InputError as error:
        raise InputError(f"{flag} is not a time: {error}") from None
    if date < today:
        raise InputError(
            f"{flag} is {with_zone(date, time_zone)}, which is before {in_words(today, time_zone)}"
        )
    return date


def in_words(date: float, time_zone: str | None, today: float | None = None) -> str:
    """As `date_in_words`. The date may be any number that a robot has sent."""
    if not FIRST_DATE <= date < LAST_DATE:
        return "an unknown date"
    if time_zone:
        return date_in_words(date, time_zone, today)
    return date_in_words(date + time.localtime(date).tm_gmtoff, "UTC", today)


def briefly(date: float, time_zone: str | None, today: float) -> str:
    """As "22:00" on the day of `today`."""
    day, _, time_of_day = in_words(date, time_zone).rpartition(" ")
    is_today = in_words(today, time_zone).startswith(day)
    return time_of_day if is_today else in_words(date, time_zone, today)


def to_the_minute(date: float, time_zone: str | None, today: float) -> str:
    """For what robots tell, as they give most times as seconds to go."""
    return in_words(60 * round(date / 60), time_zone, today)


def with_zone(date: float, time_zone: str | None) -> str:
    """For the answer to a time that was given."""
    return f"{in_words(date, time_zone)} ({time_zone or NO_TIME_ZONE})"


def _read(text: str, time_zone: str | None, today: float) -> float:
    """This machine's zone has no name. So the text is read as UTC, and the C library places it."""
    if time_zone:
        return read_date(text, time_zone, today)
    shown = read_date(text, "UTC", today + time.localtime(today).tm_gmtoff)
    has_offset = re.search(r":\d\d(z|[+-][\d:]+)$", text.strip().lower())
    return shown if has_offset else time.mktime((*time.gmtime(shown)[:8], -1))
