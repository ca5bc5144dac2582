"""The keys of a scenario that go by the time of day."""

from collections.abc import Callable, Mapping
from typing import Any

from ..scenario.hours import Hours, Span, read_date, time_zones
from ..scenario.scenario import FIRST_MONDAY
from ..support.errors import About, InputError
from .text import nearest, shown
from .values import Reader, Where, scalar, several, text

MAX_SPANS = 100


def time_zone(value: Any, where: Where) -> str:
    """A name from the tz database. It is looked up in a list, and so cannot act as a path."""
    name, names = text(value, where), sorted(time_zones())
    if not names:
        raise InputError(f"{where} needs the tz database, which is missing; install tzdata")
    spelt = {each.lower(): each for each in names}
    if name.lower() in spelt:
        return spelt[name.lower()]
    options = {each.rpartition("/")[2]: each for each in names if "/" in each and "+" not in each}
    options |= {each: each for each in options.values()}
    match = None if any(map(str.isdigit, name)) else nearest(name.replace(" ", "_"), options)
    fix = f"did you mean {options[match]}?" if match else "name one such as Europe/Berlin, or UTC"
    raise InputError(f"{where} is {shown(name)}, which is no time zone; {fix}")


def _spans(read: Callable[[str], Span]) -> Reader:
    def span(value: Any, where: Where) -> Span:
        try:
            return read(scalar(value))
        except InputError as error:
            # A YAML library that rewrites the file takes a bare 22:00 for the number 1320.
            quotes = ", in quotes" if scalar(value).isdecimal() else ""
            raise InputError(f"{where} is {shown(value)}: {error}{quotes}") from None

    def spans(value: Any, where: Where) -> tuple[Span, ...]:
        if not isinstance(value, list | tuple):
            return (span(value, where),)
        return tuple(several(span, f"a list of up to {MAX_SPANS}", 0, MAX_SPANS)(value, where))

    return spans


hours = _spans(Span.read)
times = _spans(Span.read_time)


def time_zone_for(subject: str, keys: Mapping[str, Any]) -> str:
    if "time_zone" not in keys:
        raise InputError(
            f"{subject} goes by the time of day, which needs a time zone; "
            "add the site's, such as `time_zone: Europe/Berlin`",
            About("no time zone"),
        )
    return str(keys["time_zone"])


def hours_of(subject: str, spans: tuple[Span, ...] | None, keys: Mapping[str, Any]) -> Hours | None:
    """`keys` are the whole scenario's. An empty list counts as not given."""
    return Hours(spans, time_zone_for(subject, keys)) if spans else None


def read_zone_hours(keys: Mapping[str, Any]) -> dict[str, Hours]:
    return {
        zone["name"]: closed
        for zone in keys.get("zones", ())
        if (closed := hours_of(f"the zone {zone['name']}", zone.get("closed"), keys))
    }


def read_start(keys: Mapping[str, Any]) -> float | None:
    if "starts_at" not in keys:
        return None
    zone = time_zone_for("starts_at", keys)
    try:
        return read_date(keys["starts_at"], zone, read_date(FIRST_MONDAY, zone, 0.0))
    except InputError as error:
        raise InputError(f"starts_at is {shown(keys['starts_at'])}: {error}") from None
