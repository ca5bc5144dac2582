"""Fleets that keep working hours."""

from dataclasses import replace

from fleets import drawn_scenario

from gossip_coverage_core.scenario.hours import Hours, read_date

ZONE = "Europe/Berlin"
HOUR = 3600.0

WARDS = """
    ............#....#......
    A...........#....#......
    ..........0.d....e..w...
    ............#....#......
    ......1.....#....#......
    ............######......
    B.......2...######......
    ............######......
    ..h.....3...######....x.
"""
"""A hall with two docks, a lobby behind the door `d`, and a ward behind the door `e`."""
LOBBY = ((7.5, -1.0), (9.9, -1.0), (9.9, 6.0), (7.5, 6.0))
WARD = ((10.5, -1.0), (15.0, -1.0), (15.0, 6.0), (10.5, 6.0))


def hours(text):
    return Hours.read(text, ZONE)


def date(time, day="2027-01-04"):
    """That day is a Monday."""
    return read_date(f"{day}T{time}", ZONE, 0.0)


def site(starts="17:50", robots=4, battery=None, closed=None, **settings):
    """Returns the scenario, and the vertex of each mark. `closed` gives the zones' hours."""
    settings = {
        "motion": "seek",
        "settled": "station",
        "time_zone": ZONE,
        "starts_at": date(starts),
        "working_hours": hours("08:00-18:00"),
        "zones": {"lobby": LOBBY, "ward": WARD},
        "zone_hours": {name: hours(text) for name, text in (closed or {}).items()},
        "time_limit": 1.0,
        **settings,
    }
    drawing = "".join("." if c.isdigit() and int(c) >= robots else c for c in WARDS)
    scenario, at = drawn_scenario(drawing, **settings)
    fleet = tuple(replace(robot, battery=battery) for robot in scenario.robots)
    return replace(scenario, robots=fleet, docks=scenario.docks if battery else ()), at
