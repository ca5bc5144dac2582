"""`tasks.file`: however a history is written, it gives the same jobs, or a message."""

from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest
from map_files import write_scenario

from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.inputs.editions import make_edition, with_edition
from gossip_coverage_core.inputs.load import load_without_jobs
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.support.errors import InputError

BERLIN = {"time_zone": "Europe/Berlin"}
FIRST = datetime(2027, 1, 12, 23, 58, 30, tzinfo=timezone(timedelta(hours=1)))
SECONDS = [0, 90, 45000]


@pytest.fixture
def load(tmp_path):
    path = write_scenario(tmp_path, robots=2, tasks={"file": "jobs.csv"})

    def with_table(text, encoding="utf-8", **overrides):
        (tmp_path / "jobs.csv").write_text(text, encoding=encoding)
        return load_scenario(path, **overrides)

    return with_table


def at(*times, title="time"):
    return f"{title},x,y\n" + "".join(f'"{time}",0.9,0.9\n' for time in times)


def times_of(scenario):
    return [job.time for job in scenario.tasks.jobs]


def serial(date):
    return f"{(date.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1):.5f}"


@pytest.mark.parametrize(
    "spell",
    [
        datetime.isoformat,
        datetime.timestamp,
        serial,
        lambda date: round(1000 * date.timestamp()),
        lambda date: f"{date.astimezone(timezone.utc):%Y-%m-%dT%H:%M:%S.000Z}",
        lambda date: f"{date.astimezone(timezone(timedelta(hours=-3.5))):%a, %d %b %Y %T GMT%z}",
        *(
            lambda date, form=form: date.strftime(form)
            for form in (
                "%Y/%m/%d %H:%M:%S",
                "%d/%m/%Y %H:%M:%S",
                "%m/%d/%y %I:%M:%S %p",
                "%d.%m.%Y, %H:%M:%S",
                "%d-%b-%y %H:%M:%S",
                "%A, %B %dth, %Y %I:%M:%S%p",
                "%Y年%m月%d日 %H:%M:%S",
                "%y/%m/%d %H:%M:%S",
                "%d.%m.%y %H:%M:%S",
                "%Y%m%d%H%M%S",
                "%Y%m%dT%H%M%S",
                "%d-%b-%y %I.%M.%S.000000 %p",
                "%Y-%m-%d-%H.%M.%S.000000",
                "%B %d, %Y at %I:%M:%S %p",
            )
        ),
    ],
)
def test_every_spelling_of_dates_gives_the_same_run(load, spell):
    scenario = load(at(*(spell(FIRST + timedelta(seconds=s)) for s in SECONDS)), **BERLIN)
    assert (scenario.starts_at, times_of(scenario)) == (FIRST.timestamp(), SECONDS)


def test_an_export_with_its_own_columns_units_and_encoding_is_read_in_order_of_time(load):
    scenario = load(
        "Aufträge\n\nID;Date;Time;X (mm);Y (mm);Priority;Heading (deg);Action;Kunde\n"
        "B;13.01.2027;00:00:30;4500;900;;;;Müller\n"
        "A;12.01.2027;23:59:00;900,5;1500;2;180;ring;Jörg\n",
        encoding="utf-16",
    )
    first, second = scenario.tasks.jobs
    assert (first.time, first.x, first.heading) == pytest.approx((0, 0.9005, 3.14159))
    assert (first.priority, first.action) == (2, "ring")
    assert (second.time, second.heading, second.priority) == (90, None, 0)
    assert scenario.graph.xy[second.vertex] == pytest.approx((4.5, 0.9))
    assert "ignoring the column(s) ['kunde']" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("table", "keys", "seconds"),
    [
        (at(20, 5.5), {}, [5.5, 20]),
        (at(1, 2.5, title="Time (min)"), {}, [60, 150]),
        (at("2027/1/4 上午 11:00", "2027/1/4 下午 1:00"), {}, [0, 7200]),
        (at("2027. 1. 4. 오전 11:00", "2027년 1월 4일 (월) 오후 1:00"), {}, [0, 7200]),
        (at("01.04.2027 8:00", "01.05.2027 8:00", title="time (mm.dd.yyyy)"), {}, [0, 86400]),
        ("date,time,x,y\n20270104,235900,1,1\n20270105,000100,1,1", {}, [0, 120]),
        ("date,time (s),x,y\n20270104,5,1,1\n20270105,90000,1,1", {}, [5, 90000]),
        ("time,x,y\n5,1,1\nTotal,,", {}, [5]),
        (at(46391, 46392), {}, [46391, 46392]),
        (at(46391.5, 46391.75, title="time (s)"), {}, [46391.5, 46391.75]),
        (at(46391.5, 46400.5, title="time (days)"), {}, [0, 9 * 86400]),
        (at("8:00", "1:30 PM", title="timestamp"), {}, [0, 19800]),
        (at("08:00"), {**BERLIN, "starts_at": "2027-06-01T07:00"}, [3600]),
        (at("6/1/27 8:00", "6/2/27 8:00"), {**BERLIN, "starts_at": "2027-06-01T08:00"}, [0, 86400]),
        (at("04/01/2027 08:00", "04/01/2027 09:00"), {}, [0, 3600]),
        (at("04/01/2027 08:00", "05/01/2027 08:00", title="time (dd/mm/yyyy)"), {}, [0, 86400]),
        (at("1/4/2027 8:00", "1/5/2027", title="time (mm/dd/yyyy)"), {}, [0, 57600]),
        (at("2027-03-28 01:59", "2027-03-28 03:01"), BERLIN, [0, 120]),
        (at("2027-03-28 01:30", "2027-03-28 02:30", title="time (UTC)"), BERLIN, [0, 3600]),
    ],
)
def test_times(load, table, keys, seconds):
    assert times_of(load(table, **keys)) == seconds


@pytest.mark.parametrize("step", [1, -1])
def test_the_order_of_rows_tells_the_two_passes_of_the_autumn_hour_apart(load, step):
    times = [f"2027-10-31 {time}" for time in ("01:50", "02:40", "02:10", "02:50", "03:00")]
    scenario = load(at(*times[::step]), **BERLIN)
    assert times_of(scenario) == [60 * minutes for minutes in (0, 50, 80, 120, 130)]
    assert "twice" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (at("04/01/2027 08:00", "05/01/2027 08:00"), {}, "line 2: .* 4 January 2027 or 1 April"),
        (at("04/01/2027 08:00"), BERLIN, r"name the column `time \(dd/mm/yyyy\)`"),
        (at("13/01/2027 08:00", "01/14/2027 08:00"), {}, "line 3: .* write all dates alike"),
        (at("2027-02-30 08:00"), {}, "line 2: cannot read the time '2027-02-30 08:00'"),
        (at("2027-01-04 08:00 EST"), {}, "offset from UTC"),
        (at("2027-01-04 08:00Z", "2027-01-04 09:00"), {}, "line 3: only some .*time_zone"),
        (at("2027-03-28 02:30"), BERLIN, "skip .* for summer time"),
        (at("2027-01-04", "2027-01-05"), {}, "a date with its time"),
        (at("15:30.0"), {}, "cannot read the time '15:30.0'"),
        (at("23:50", "00:10"), {}, "line 3: .* add a column `date`"),
        ("date,time,x,y\n2027-01-04,0.25,1,1", {}, "write the time of day as in 18:30:00"),
        (at("2027-01-04 08:00", title="time (Europe/Berln)"), {}, "'europe/berln', which is unk"),
        (at("27/01/04 08:00"), BERLIN, r"27 January 2004 or 4 January 2027.*\(yy/mm/dd\)"),
        (at("2027/01/04 晚上 8:00"), {}, "in digits or in English"),
        (at(46391.5, 46400.5), {}, "may be seconds, or a spreadsheet's number"),
        (at(5, 1800000000), {}, "line 3: .* or all from 1970"),
        (at(-5), {}, "from the start of the run"),
        (at(5, title="time (weeks)"), {}, "'weeks', which is unknown"),
        (at(5, ""), {}, "line 3: cannot read the time ''"),
        (at(), {}, "has no jobs"),
        (at(50), {"duration": 10}, "no job within the run"),
        (at("2027-01-04 08:00"), {**BERLIN, "starts_at": "2028-01-01"}, "Mon 2027-01-04 08:00"),
        ("when,x,y\n1,1,1", {}, "has no column time"),
        ("time,x,y\n1,900,900", {}, r"line 2: \(900, 900\) is off the map.* `x \(mm\)`"),
        ("time,x,y,priority\n1,1,1,high", {}, "line 2: the priority must be a whole number"),
        ("time,x,y,action\n1,1,1,rm -rf", {}, "line 2: the action must be .* another name"),
    ],
)
def test_what_is_in_doubt_gets_a_message_that_names_the_cause(load, table, keys, message):
    with pytest.raises(InputError, match=message):
        load(table, **keys)


def test_a_shelf_is_served_from_the_floor_and_a_stray_place_is_left_out(load):
    scenario = load(at(*range(10)) + "10,3.1,0.9\n11,90,90\n")
    shelf = scenario.tasks.jobs[-1]
    assert (shelf.time, shelf.x, shelf.y) == pytest.approx((10, 2.7, 0.9))
    far, near = scenario.warnings
    assert "line 13: (90, 90) is off the map. 1 job of 12 cannot be reached" in far
    assert "line 12: (3.1, 0.9) is in a wall" in near


def test_only_a_line_with_the_same_id_time_and_place_is_a_repeat(load):
    scenario = load("id,time,x,y\nA,1,1,1\nA,1,2,1\nA,1,1,1\n,1,1,1\n,1,1,1\n")
    assert [job.x for job in scenario.tasks.jobs] == [1, 2, 1, 1]
    assert "line 4: an earlier line" in scenario.warnings[0]


def test_starts_at_and_duration_cut_a_span_from_the_history(load):
    table = at(*(f"2027-01-04 {hour}:00" for hour in range(6, 12)))
    scenario = load(table, **BERLIN, starts_at="2027-01-04T07:30", duration=7200)
    assert times_of(scenario) == [1800, 5400]
    assert "2 jobs before starts_at" in scenario.warnings[0]
    assert "2 jobs after duration" in scenario.warnings[1]


def test_a_mistyped_year_is_named(load):
    assert (
        "line 2: the run has no job for 365 days"
        in load(at("2028-01-04 08:00", "2027-01-04 08:00")).warnings[0]
    )


def test_a_fleet_with_hours_sees_its_last_job_done(load):
    table = at("2027-01-04 08:00", "2027-01-04 08:10")
    scenario = load(table, **BERLIN, working_hours="06:00-18:00", motion="uniform")
    assert [record.status for record in simulate(scenario).tasks] == ["done", "done"]


def test_a_saved_scenario_replays_the_same(load, tmp_path):
    scenario = load(at("2027-01-04 08:00:00.123456", "2027-01-04 08:10"), **BERLIN)
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert load_scenario(tmp_path / "saved.yaml").tasks == scenario.tasks


def test_the_history_stays_on_its_machine(load):
    wanted = load(at(1, 2), tasks={"service_time": 7})
    edition = make_edition(wanted, wanted, by="ada", date=0.0)
    assert with_edition(wanted, edition).tasks == wanted.tasks
    Path(wanted.tasks.file).unlink()
    on_a_robot = with_edition(load_without_jobs(wanted.path), edition).tasks
    assert (on_a_robot.service_time, on_a_robot.jobs) == (7, ())
