"""A run's clock times, and what went by them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gossip_coverage_core.scenario.hours import Hours, Window
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.dates import utc_offsets, zone_name
from gossip_coverage_core.storage.runlog.logged_scenario import LoggedScenario
from gossip_coverage_core.storage.runlog.run_calendar import Period


class ScheduleLane(NamedTuple):
    kind: str
    name: str
    hours: str
    windows: list[Window]


def describe_dates(log: RunLog) -> dict[str, Any] | None:
    """With the offsets from UTC, so that the page needs nothing of its reader's time zone."""
    if (start := log.start) is None:
        return None
    return {
        "day": start.timestamp() // 86400,
        "second": start.timestamp() % 86400,
        "zone": zone_name(start) or start.strftime("UTC%z"),
        "offsets": [{"t": t, "seconds": ahead} for t, ahead in utc_offsets(start, log.duration)],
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
