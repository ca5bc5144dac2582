"""A run's clock times, and what went by them."""

import bisect
import itertools
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from gossip_coverage_core.scenario.hours import Hours, Window
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.dates import local_at, zone_name
from gossip_coverage_core.storage.runlog.logged_scenario import LoggedScenario
from gossip_coverage_core.storage.runlog.run_calendar import Period

_SAMPLES = 400
"""Of a run, between any two of which the clocks are taken to be changed once at most."""


class ScheduleLane(NamedTuple):
    kind: str
    name: str
    hours: str
    windows: list[Window]


def describe_dates(log: RunLog) -> dict[str, Any] | None:
    """With the offsets from UTC, so that the page needs nothing of its reader's time zone."""
    if (start := log.start) is None:
        return None
    offsets = [{"t": 0.0, "seconds": _offset(start, 0.0)}]
    times = (int(log.duration * k / _SAMPLES) for k in range(_SAMPLES))
    for a, b in itertools.pairwise([*times, int(log.duration) + 1]):
        if (after := _offset(start, b)) != _offset(start, a):
            offsets.append({"t": _change_between(start, a, b), "seconds": after})
    return {
        "day": start.timestamp() // 86400,
        "second": start.timestamp() % 86400,
        "zone": zone_name(start) or start.strftime("UTC%z"),
        "offsets": offsets,
    }


def schedule_lanes(log: RunLog) -> list[ScheduleLane]:
    """When each zone was closed by its hours, and when each timed priority held."""
    return [
        *_lanes(log, "zone", lambda s: {name: z.closed for name, z in s.zones.items() if z.closed}),
        *_lanes(log, "priority", _priorities),
    ]


def _lanes(
    log: RunLog, kind: str, hours_in: Callable[[LoggedScenario], Mapping[str, Hours]]
) -> list[ScheduleLane]:
    def windows(name: str) -> list[Window]:
        def find(period: Period, start: float, end: float) -> list[Window]:
            hours = hours_in(period.scenario).get(name)
            return period.inside(hours, start, end) if hours else []

        return log.calendar.windows(find, 0.0, log.duration)

    periods = log.calendar.periods if log.start else ()
    latest = {name: h for period in periods for name, h in hours_in(period.scenario).items()}
    return [ScheduleLane(kind, name, str(hours), windows(name)) for name, hours in latest.items()]


def _priorities(scenario: LoggedScenario) -> dict[str, Hours]:
    """They have no names, so they go by value and place."""
    named: dict[str, Hours] = {}
    for polygon, priority, hours in scenario.priorities:
        x, y = (sum(axis) / len(axis) for axis in zip(*polygon, strict=True))
        name = f"priority {priority:g} at ({x:.1f}, {y:.1f})"
        spans = named[name].spans if name in named else ()
        named[name] = Hours(spans + hours.spans, hours.time_zone)
    return named


def _offset(start: datetime, t: float) -> float:
    offset = local_at(start, t).utcoffset()
    return offset.total_seconds() if offset else 0.0


def _change_between(start: datetime, a: int, b: int) -> float:
    """Clocks are changed at a whole second of the date."""
    before = _offset(start, a)
    count = bisect.bisect(range(a, b), False, key=lambda t: _offset(start, t) != before)
    return a + count - start.timestamp() % 1
