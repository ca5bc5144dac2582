"""Hours of the week as dates, and the scenario keys that have them."""

import itertools
import math
import random
import shutil
from datetime import datetime, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import yaml

from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.scenario import Hours, Timetable, WrongClock
from gossip_coverage_core.scenario.hours import date_as_text, date_in_words, read_date
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.resources import share_folder

BERLIN, SYDNEY, LORD_HOWE = "Europe/Berlin", "Australia/Sydney", "Australia/Lord_Howe"
WARD = [[0, 0], [2, 0], [2, 2], [0, 2]]


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=timezone.utc).timestamp()


@pytest.mark.parametrize(
    ("hours", "zone", "start", "end"),
    [
        ("22:00-06:00", BERLIN, "2027-01-04 21:00", "2027-01-05 05:00"),
        ("22:00-06:00", BERLIN, "2027-03-27 21:00", "2027-03-28 04:00"),
        ("22:00-06:00", BERLIN, "2027-10-30 20:00", "2027-10-31 05:00"),
        ("02:30-06:00", BERLIN, "2027-03-28 01:00", "2027-03-28 04:00"),
        ("22:00-02:30", BERLIN, "2027-03-27 21:00", "2027-03-28 01:00"),
        ("22:00-02:00", BERLIN, "2027-03-27 21:00", "2027-03-28 01:00"),
        ("22:00-03:00", BERLIN, "2027-03-27 21:00", "2027-03-28 01:00"),
        ("02:30-06:00", BERLIN, "2027-10-31 00:30", "2027-10-31 05:00"),
        ("22:00-02:30", BERLIN, "2027-10-30 20:00", "2027-10-31 01:30"),
        ("22:00-02:00", BERLIN, "2027-10-30 20:00", "2027-10-31 00:00"),
        ("22:00-03:00", BERLIN, "2027-10-30 20:00", "2027-10-31 02:00"),
        ("22:00-06:00", SYDNEY, "2027-04-03 11:00", "2027-04-03 20:00"),
        ("22:00-06:00", SYDNEY, "2027-10-02 12:00", "2027-10-02 19:00"),
        ("02:15-06:00", LORD_HOWE, "2027-10-02 15:30", "2027-10-02 19:00"),
        ("22:00-01:45", LORD_HOWE, "2027-04-03 11:00", "2027-04-03 15:15"),
        ("Sat,Sun", "America/Santiago", "2027-09-04 04:00", "2027-09-06 03:00"),
        ("Fri-Mon", "UTC", "2027-01-08 00:00", "2027-01-12 00:00"),
        ("Sun 22:00-06:00", "UTC", "2027-01-10 22:00", "2027-01-11 06:00"),
        (["Fri 18:00-24:00", "sat – sunday"], "UTC", "2027-01-08 18:00", "2027-01-11 00:00"),
    ],
)
def test_a_window_is_the_same_from_before_it_and_from_within(hours, zone, start, end):
    hours, start, end = Hours.read(hours, zone), utc(start), utc(end)
    for date in (start - 3600, start, end - 1):
        assert hours.window(date) == (start, end)
    assert [hours.holds(date) for date in (start - 1, start, end - 1, end)] == [0, 1, 1, 0]
    assert (hours.next_change(start - 1), hours.next_change(start)) == (start, end)
    assert hours.between(start + 5, end + 60) == [(start + 5, end)]


def test_hours_that_the_clocks_skip_do_not_come_and_a_gap_that_they_skip_is_none():
    eve = utc("2027-03-27 23:30")
    assert Hours.read("02:10-02:50", BERLIN).window(eve).start == utc("2027-03-29 00:10")
    joined = Hours.read(["00:00-02:10", "02:50-06:00"], BERLIN)
    assert joined.window(eve).end == utc("2027-03-28 04:00")


@pytest.mark.parametrize("hours", ["00:00-24:00", "Mon-Sun", ["06:00-18:00", "18:00-06:00"]])
def test_hours_with_no_gap_never_end(hours):
    assert list(Hours.read(hours, BERLIN).windows(utc("2027-01-04"))) == [(-math.inf, math.inf)]


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        (BERLIN, "2027-03-28"),
        (BERLIN, "2027-10-31"),
        (LORD_HOWE, "2027-04-03"),
        ("UTC", "2027-01-04"),
    ],
)
def test_hours_hold_when_the_clocks_on_the_wall_say_so(zone, day):
    rng = random.Random(day)
    for _ in range(20):
        start, end = rng.sample([0, 60, 105, 120, 135, 150, 180, 600, 1320], 2)
        days = rng.sample(range(7), rng.randint(1, 7))
        names = ",".join(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][each] for each in days)
        text = f"{names} {start // 60}:{start % 60:02}-{end // 60}:{end % 60:02}"
        hours = Hours.read(text, zone)
        assert Hours.read(str(hours), zone) == hours
        for date in range(int(utc(day)) - 86400, int(utc(day)) + 2 * 86400, 900):
            wall = datetime.fromtimestamp(date, ZoneInfo(zone))
            minute = wall.weekday() * 1440 + wall.hour * 60 + wall.minute
            shown = any((minute - d * 1440 - start) % 10080 < (end - start) % 1440 for d in days)
            twice = wall.utcoffset() != wall.replace(fold=1 - wall.fold).utcoffset()
            assert hours.holds(date) == shown or (twice and not shown), (text, wall)


def test_a_time_comes_once_on_the_day_that_skips_it_and_on_the_day_that_repeats_it():
    def first_two(times, day):
        return list(itertools.islice(Timetable.read(times, BERLIN).dates(utc(day)), 2))

    spring = [utc("2027-03-28 01:00"), utc("2027-03-29 00:30")]
    assert first_two(["02:30", "03:00"], "2027-03-28") == spring
    assert first_two("02:30", "2027-10-31") == [utc("2027-10-31 00:30"), utc("2027-11-01 01:30")]


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("22:00", "2027-01-04 21:00"),
        ("7:30", "2027-01-05 06:30"),
        ("Sat 22:00", "2027-01-09 21:00"),
        ("2027-07-01T22:00", "2027-07-01 20:00"),
        ("2027-07-01 22:00:30", "2027-07-01 20:00:30"),
        ("2027-07-01T22:00Z", "2027-07-01 22:00"),
        ("2027-10-31T02:30+01:00", "2027-10-31 01:30"),
    ],
)
def test_dates_are_read_and_written(text, date):
    assert read_date(text, BERLIN, utc("2027-01-04 12:00")) == utc(date)
    assert read_date(date_as_text(utc(date), BERLIN), BERLIN, 0.0) == utc(date)


def test_dates_in_words():
    date = utc("2027-01-04 21:00")
    assert date_in_words(date, BERLIN) == "Mon 2027-01-04 22:00"
    assert date_in_words(date, BERLIN, today=date - 86400) == "Mon 22:00"


def test_every_key_is_read_and_saved(tmp_path):
    plain = load_scenario("square", priorities=[{"polygon": WARD, "priority": 2}])
    (tmp_path / "site.yaml").write_text(f"""
map: {plain.site_keys["map"]}
robots: [a, b]
time_zone: europe/berlin
starts_at: 2027-01-04T18:00
working_hours: Mon-Fri 08:00-18:00
zones: [{{name: ward, polygon: {WARD}, closed: [22:00-06:00, "Sat,Sun"]}}]
priorities:
  - {{polygon: {WARD}, priority: 5, hours: 11:30-14:00}}
  - {{polygon: {WARD}, priority: 2}}
checkpoints: [{{name: door, at: [3, 3], every: 600, hours: 16:00-09:00}}]
tasks:
  recurring:
    - {{name: post, at: [3, 3, 1], times: 07:30, action: ring, priority: 2}}
    - {{name: bins, at: [1, 3], every: 5400, hours: 08:00-11:00}}
faults:
  wrong_clocks: [{{robot: a, at: 5, offset: -3600}}, {{robot: b, at: 0, duration: 60}}]
""")
    first = load_scenario(tmp_path / "site.yaml")
    save_scenario(first, tmp_path / "saved.yaml")
    retyped = yaml.safe_dump(yaml.safe_load((tmp_path / "saved.yaml").read_text()))
    (tmp_path / "saved.yaml").write_text(retyped)
    for scenario in (first, load_scenario(tmp_path / "saved.yaml")):
        assert scenario.warnings == ()
        assert (scenario.time_zone, scenario.start_date) == (BERLIN, utc("2027-01-04 17:00"))
        assert scenario.graph.fingerprint == plain.graph.fingerprint
        assert scenario.site_keys == plain.site_keys
        assert str(scenario.working_hours) == "Mon-Fri 08:00-18:00"
        assert str(scenario.zone_hours["ward"]) == "22:00-06:00 and Sat,Sun"
        assert [(p.priority, str(p.hours)) for p in scenario.timed_priorities] == [
            (5, "11:30-14:00")
        ]
        assert str(scenario.checkpoints[0].hours) == "16:00-09:00"
        assert scenario.faults.wrong_clocks == (
            WrongClock("a", 5, None, -3600),
            WrongClock("b", 0, 60),
        )
        post, bins = scenario.tasks.recurring
        assert (post.heading, post.action, post.priority) == (1, "ring", 2)
        assert next(post.dates(scenario.start_date)) == utc("2027-01-05 06:30")
        due = [utc(f"2027-01-0{time}") for time in ("5 08:30", "6 07:00", "6 08:30")]
        assert list(itertools.islice(bins.dates(utc("2027-01-05 07:01")), 3)) == due


def test_a_simulation_starts_at_a_fixed_date_unless_told():
    assert load_scenario("square").start_date is None
    assert load_scenario("square", time_zone=BERLIN).start_date == utc("2027-01-04 11:00")
    told = load_scenario("square", time_zone="UTC", starts_at=datetime(2027, 5, 1, 9))
    assert told.start_date == utc("2027-05-01 09:00")


def recurring(**keys):
    return {"tasks": {"recurring": [{"name": "post", "at": [3, 3], **keys}]}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time_zone": "Europe/Berln"}, "did you mean Europe/Berlin"),
        ({"time_zone": "New York"}, "did you mean America/New_York"),
        ({"time_zone": "UTC+1"}, "name one such as"),
        ({"time_zone": "../zoneinfo/UTC"}, "no time zone"),
        ({"time_zone": "localtime"}, "no time zone"),
        ({"time_zone": None, "working_hours": "Sat"}, "working_hours .* needs a time zone"),
        ({"time_zone": None, "starts_at": "22:00"}, "starts_at .* needs a time zone"),
        ({"time_zone": None, **recurring(every=60)}, "post .* needs a time zone"),
        ({"working_hours": "8-18"}, "write hours such as"),
        ({"working_hours": "08:00-25:00"}, "25:00 is no time of day"),
        ({"working_hours": "08:00-08:00"}, "00:00-24:00"),
        ({"working_hours": ["Mon", "Son"]}, r"working_hours\[1\] .* 'son' is no day"),
        ({"starts_at": "2027-13-01T00:00"}, "starts_at is .* write a time such as"),
        ({"starts_at": "1970-01-01"}, "a year from 2001"),
        (recurring(times=450), "in quotes"),
        (recurring(), "either `times"),
        (recurring(times="07:30", hours="Mon"), "both times and hours"),
        ({"priorities": [{"mask": "m.yaml", "priority": 2, "hours": "Mon"}]}, "give it a polygon"),
        ({"faults": {"wrong_clocks": [{"robot": "nobody", "at": 0}]}}, "not in the fleet"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario("square", **{"time_zone": BERLIN, **keys})


def test_recurring_tasks_whose_names_hash_alike_are_refused():
    twins = [{"name": name, "at": [3, 3], "every": 60} for name in ("plumless", "buckeroo")]
    with pytest.raises(InputError, match=r"plumless and buckeroo .* rename one"):
        load_scenario("square", time_zone=BERLIN, tasks={"recurring": twins})


def strip(name, left, right, closed):
    return {
        "name": name,
        "polygon": [[left, -9], [right, -9], [right, 99], [left, 99]],
        "closed": closed,
    }


@pytest.mark.parametrize(
    ("zones", "warning"),
    [
        ([strip("ward", -9, 2, "Sat")], "home lies in the zone ward, which is closed Sat"),
        (
            [strip("hall", 2, 3, "Sat")],
            "home is cut off from most of the floor while hours close hall",
        ),
        (
            [strip("a", -9, 3, "Sat"), strip("b", 3, 99, "Fri-Sun")],
            "a and b together close the whole",
        ),
        ([strip("ward", 6, 99, "Sat")], None),
    ],
)
def test_loading_warns_of_what_zones_shut_off(zones, warning):
    keys = {
        "docks": [{"name": "home", "at": [1, 3]}],
        "battery": {"runtime": 1e5, "charge_time": 9},
    }
    warnings = load_scenario("square", time_zone=BERLIN, zones=zones, **keys).warnings
    assert (warning in " ".join(warnings)) if warning else warnings == ()


def test_the_manuals_example_loads_with_no_warning(tmp_path):
    page = (Path(__file__).parents[3] / "docs/schedules.md").read_text()
    for file in (share_folder() / "maps").glob("warehouse.map.*"):
        shutil.copy(file, tmp_path)
    (tmp_path / "site.yaml").write_text(page.partition("```yaml")[2].partition("```")[0])
    scenario = load_scenario(tmp_path / "site.yaml")
    assert (scenario.warnings, list(scenario.zone_hours)) == ((), ["store"])
