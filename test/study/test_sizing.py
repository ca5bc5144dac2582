"""`gossip-coverage size`."""

import json
from dataclasses import replace

import pytest
from fleets import grid_scenario
from map_files import write_scenario
from PIL import Image

from gossip_coverage.cli import main
from gossip_coverage.study.sizing import plot, search
from gossip_coverage.study.sizing.fleets import Fleets
from gossip_coverage.study.sizing.runs import (
    ShiftOutcome,
    WaitTarget,
    _settled,
    measure_shift,
    usual_duration,
)
from gossip_coverage.study.sizing.wording import sizing_text
from gossip_coverage.study.workers import run_all
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.capacity import check_capacity
from gossip_coverage_core.scenario import Battery, Hours, Job, Tasks

ROOM = "........ " * 6
BATTERY = {"runtime": 600, "charge_time": 200}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_search_finds_any_threshold_from_any_guess_in_few_steps():
    for needed in range(1, 42):
        for guess in range(1, 41):
            asked = []
            holds = lambda n, asked=asked, needed=needed: asked.append(n) or n >= needed  # noqa: E731
            assert search.smallest(holds, guess, 40) == (needed if needed <= 40 else None)
            assert len(asked) <= 11


@pytest.fixture
def sized(tmp_path, monkeypatch):
    """Each run's outcome comes from a formula of robots, docks and seed."""

    def size(formula, seconds, **keys):
        def scripted(fleet, targets, seed):
            figure, counts = formula(len(fleet.robots), len(fleet.docks), seed)
            nothing = dict.fromkeys(("refused", "open", "failed", "flat_batteries"), 0)
            return ShiftOutcome(seed, (figure,), 100, **{**nothing, **counts})

        monkeypatch.setattr(search, "measure_shift", scripted)
        fleets = Fleets(load_scenario(write_scenario(tmp_path, ROOM, **keys)))
        return search.FleetSearch(fleets, [WaitTarget("response_time", seconds)], 3, 1).run(12)

    return size


def test_the_bounds_span_the_fleets_that_the_seeds_cannot_tell_apart(sized):
    """The interval is ± 2.48 s, so the target is within reach of 7 robots, and sure for 12."""
    sizing = sized(lambda robots, _, seed: (28.6 - robots + seed - 1, {}), 19.5)
    assert (sizing.chosen.robots, sizing.robot_bounds) == (10, (7, 12))
    assert "it takes 7 to 12 robots" in sizing_text(sizing)


@pytest.mark.parametrize("count", ["refused", "open", "flat_batteries"])
def test_a_quick_fleet_that_drops_work_in_one_run_does_not_count(sized, count):
    sizing = sized(lambda robots, _, seed: (1.0, {count: int(robots < 7 and seed == 2)}), 20)
    assert (sizing.chosen.robots, sizing.robot_bounds) == (7, (7, 7))


@pytest.mark.parametrize("jobs", [1, 2])
def test_runs_stop_at_the_same_one_with_any_number_of_workers(jobs):
    cases = [(-k,) for k in range(7)]
    assert run_all(abs, cases, jobs, "runs", lambda done: done[-1] >= 2) == [0, 1, 2]


@pytest.mark.parametrize(
    ("figures", "counts", "runs"),
    [
        ((1, 1, 1), {"refused": 1}, 1),
        ((35, 90, 1), {}, 2),
        ((22, 22.01, 1), {}, 2),
        ((22, 23, 24), {}, 3),
    ],
)
def test_a_fleet_that_plainly_misses_gets_no_more_runs(sized, figures, counts, runs):
    sizing = sized(lambda robots, _, seed: (figures[seed], counts) if robots < 5 else (1, {}), 20)
    assert sizing.robot_bounds == (5, 5)
    assert {(each.robots < 5, len(each.runs)) for each in sizing.tried} == {
        (True, runs),
        (False, 3),
    }


def test_the_wide_interval_of_two_runs_does_not_flatten_the_plot(sized, monkeypatch):
    sizing = sized(lambda robots, _, seed: (35 + 30 * seed if robots < 5 else 18, {}), 20)
    saved = []
    monkeypatch.setattr(plot, "save_figure", lambda figure, *_: saved.append(figure))
    plot.save_plot(sizing, None)
    assert 50 < saved[0].axes[0].get_ylim()[1] < 100


def test_a_noisy_small_fleet_does_not_widen_the_bounds_past_one_that_surely_misses(sized):
    figures = {4: (21, 29, 40), 5: (22, 23, 24), 6: (19, 21, 23)}
    sizing = sized(lambda robots, _, seed: (figures.get(robots, (1, 1, 1))[seed], {}), 20, robots=4)
    assert sizing.robot_bounds == (6, 7)


def test_docks_are_added_before_robots_and_only_as_many_as_it_takes(sized):
    sizing = sized(
        lambda robots, docks, _: (100 - 10 * robots - 5 * docks, {}), 35, battery=BATTERY
    )
    assert (sizing.chosen.robots, sizing.chosen.docks) == (5, 3)
    assert "3 new docks" in sizing_text(sizing)


def test_it_says_how_near_the_best_fleet_came(sized):
    sizing = sized(lambda robots, *_: (30 + 12 / robots, {}), 20)
    assert sizing.chosen is None
    assert "up to 12 robots meets the target. The best, of 12 robots, took 1.55" in sizing_text(
        sizing
    )


def test_fleets_keep_the_first_robots_and_add_one_kind_and_docks_that_block_nothing(
    tmp_path, caplog
):
    robots = [
        {"name": "robot3", "speed": 1},
        {"name": "a"},
        {"name": "c", "speed": 2},
        {"name": "b"},
    ]
    docks = [{"name": "own", "at": [0.9, 2.7], "robot": "c"}, {"name": "dock2", "at": [2.7, 0.9]}]
    art = "########### #....#....# #....#....# #.........# #....#....# ###########"
    scenario = load_scenario(
        write_scenario(tmp_path, art, robots=robots, docks=docks, battery=BATTERY)
    )
    small, large = Fleets(scenario).of(2, 1), Fleets(scenario, like="c").of(6, 4)
    assert [each.name for each in (*small.robots, *small.docks)] == ["robot3", "a", "dock2"]
    assert Fleets(scenario).model.speed == 0.4
    assert [robot.speed for robot in large.robots] == [1, 0.4, 2, 0.4, 2, 2]
    assert all(robot.turn_rate for robot in large.robots)
    assert (
        len({dock.name for dock in large.docks}) == len({dock.vertex for dock in large.docks}) == 5
    )
    caplog.clear()
    check_capacity(large)
    assert caplog.text == ""


def one_robot(*jobs, **settings):
    tasks = Tasks(jobs=jobs, service_time=settings.pop("service_time", 10.0), queue_limit=3)
    return grid_scenario(
        3, 3, starts=(0,), network=True, settled="station", tasks=tasks, **settings
    )


def test_a_run_counts_what_was_refused_and_what_was_left_open():
    fleet = one_robot(*[Job(5.0, 4)] * 5, service_time=1000.0)
    outcome = measure_shift(fleet, [WaitTarget("task_wait", 60.0)], 0)
    assert (outcome.tasks, outcome.refused, outcome.open) == (5, 2, 2)


def test_a_run_measures_each_target_from_a_settled_start():
    targets = [WaitTarget("response_time", 60.0), WaitTarget("response_time", 60.0, 100)]
    outcome = measure_shift(
        one_robot(*[Job(100.0, 4)] * 3), [*targets, WaitTarget("task_wait", 60.0)], 0
    )
    assert outcome.figures == pytest.approx((20, 30, 20), abs=0.1)


def test_a_mixed_fleet_starts_from_the_floor_that_its_working_speeds_give_it():
    """By travel time alone, the fast robot would have three quarters of the corridor."""
    tasks = Tasks(service_time=600.0)
    fleet = grid_scenario(1, 40, starts=(0, 39), network=True, rule="rebalance", tasks=tasks)
    slow, fast = fleet.robots
    fleet = replace(fleet, robots=(slow, replace(fast, speed=3 * slow.speed)))
    assert 20 <= (_settled(fleet).initial_owner == 1).sum() <= 22


def test_the_night_does_not_count_as_a_wait_nor_end_a_run():
    hours = Hours.read("11:00-12:10", "UTC")
    fleet = one_robot(Job(700.0, 4), time_zone="UTC", working_hours=hours)
    outcome = measure_shift(fleet, [WaitTarget("response_time", 60.0)], 0)
    assert outcome.open == 0
    assert 10 <= outcome.figures[0] < 60


def test_a_run_is_long_enough_for_charging():
    scenario = grid_scenario(tasks=Tasks(rate=1.0), duration=500.0)
    robots = tuple(replace(robot, battery=Battery(3000, 1000)) for robot in scenario.robots)
    assert usual_duration(scenario, [WaitTarget("task_wait", 9)]) == 500
    assert usual_duration(replace(scenario, robots=robots), [WaitTarget("task_wait", 9)]) == 8000


def size(capsys, *words):
    status = main(["size", "fleet.yaml", "--json", "--seeds", "2", "--jobs", "1", *words])
    printed = capsys.readouterr()
    return status, json.loads(printed.out or "{}"), printed.err


def test_two_calls_at_once_need_two_robots_and_the_fleet_is_written_out(tmp_path, capsys):
    (tmp_path / "jobs.csv").write_text("time,x,y\n200,0.3,0.3\n200,5.7,0.3\n")
    tasks = {"file": "jobs.csv", "service_time": 100}
    write_scenario(tmp_path, "." * 10, robots=1, r_comm="network", settled="station", tasks=tasks)
    status, values, text = size(capsys, "--longest-wait", "50", "-o", "out")
    assert (status, values["robots"], values["docks"]) == (0, 2, 0)
    assert [(each["robots"], each["meets"]) for each in values["fleets"]] == [(1, False), (2, True)]
    assert "added like robot0: 0.4 m/s, turning at 0.7 rad/s" in text
    assert Image.open(values["plot"]).width == 800
    found = load_scenario(values["scenario"])
    assert (len(found.robots), len(found.tasks.jobs), found.duration) == (2, 2, 0)

    (tmp_path / "out" / "fleet.yaml").write_text("my notes")
    assert size(capsys, "--longest-wait", "50", "-o", "out")[0] == 2
    assert (tmp_path / "out" / "fleet.yaml").read_text() == "my notes"


def test_the_busiest_stretch_of_a_long_history_sizes_the_fleet(tmp_path, capsys, caplog):
    """The scenario's `duration` ends days before the two calls that come at once."""
    rows = ["2027-01-04 08:00,0.3", "2027-01-20 09:00,0.3", "2027-01-20 09:00,5.7"]
    (tmp_path / "jobs.csv").write_text("y,time,x\n" + "".join(f"0.3,{row}\n" for row in rows))
    tasks = {"file": "jobs.csv", "service_time": 100}
    keys = {"r_comm": "network", "settled": "station", "time_zone": "UTC", "duration": 3600}
    write_scenario(tmp_path, "." * 10, robots=1, tasks=tasks, **keys)
    _, values, text = size(capsys, "--longest-wait", "50", "--busiest", "3600", "-o", "out")
    assert values["robots"] == 2
    assert "busiest stretch of tasks.file, from Wed 2027-01-20 09:00" in text
    assert len(load_scenario(values["scenario"]).tasks.jobs) == 3
    size(capsys, "--response", "50", "--duration", "0")
    assert caplog.text.count("each run replays 16 days") == 1


def test_a_patrol_is_sized_by_the_wait_of_its_floor(tmp_path, capsys):
    """There and back along 20 cells takes one robot over 57 s."""
    write_scenario(tmp_path, "." * 20, robots=1, r_comm="network", settled="patrol")
    status, values, _ = size(capsys, "--longest-wait", "55")
    assert (status, values["robots"], values["targets"][0]["measure"]) == (0, 2, "floor_wait")


def test_a_target_below_the_service_time_is_answered_at_once(tmp_path, capsys):
    write_scenario(tmp_path, tasks={"rate": 0.01, "service_time": 30})
    status, values, text = size(capsys, "--response", "20")
    assert (status, values["robots"], values["fleets"]) == (1, None, [])
    assert "No fleet can meet the target: a response includes tasks.service_time, 30 s" in text


@pytest.mark.parametrize(
    ("rate", "words", "message"),
    [
        (1, "", "give a target"),
        (0, "--response 9", "has no tasks"),
        (0, "--longest-wait 9", "`settled: patrol`"),
        (1, "--response 9 --percentile 0.95", "from 1 to 100"),
        (1, "--response 9 --seeds 1", "2 or more"),
        (1, "--response 9 --busiest 60", "has no tasks.file"),
        (1, "--response 9 --busiest 60 --duration 60", "remove one"),
        (1, "--response 9 --like robt0", "did you mean robot0?"),
    ],
)
def test_bad_input(tmp_path, capsys, rate, words, message):
    write_scenario(tmp_path, tasks={"rate": rate})
    status, _, text = size(capsys, *words.split())
    assert status == 2
    assert message in text
    assert not (tmp_path / "runs").exists()
