"""`battery.empty`: the level at which a robot powers down."""

from dataclasses import replace

import pytest
from fleets import grid_scenario
from run_logs import logged_run

from gossip_coverage_core.features.charging import BatteryReading
from gossip_coverage_core.features.charging.estimate import ChargeEstimate
from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.inputs.template import commented_scenario
from gossip_coverage_core.scenario import Battery, Dock
from gossip_coverage_core.support.errors import InputError

DOCKS = (Dock("west", 20, (0.0, 1.2, 0.0)), Dock("east", 29, (5.4, 1.2, 0.0)))
TIMES = {"runtime": 1800, "charge_time": 400}


def run(empty, folder, **settings):
    scenario = grid_scenario(starts=range(3), motion="seek", settled="station", **settings)
    robots = tuple(replace(r, battery=Battery(**TIMES, empty=empty)) for r in scenario.robots)
    return logged_run(replace(scenario, robots=robots), folder)


def test_simulated_robots_die_there_after_their_runtime(tmp_path):
    result, log = run(0.3, tmp_path, duration=2000.0, time_limit=1.0)
    assert result.flat_batteries == 3
    assert [f.t for f in log.faults if f.kind == "flat battery"] == pytest.approx([1800] * 3)
    assert 0.3 <= log.shifts[0][-1].level <= 0.35
    assert log.empty_levels == dict.fromkeys(range(3), 0.3)


def test_the_reserve_is_kept_above_it(tmp_path):
    result, log = run(0.4, tmp_path, docks=DOCKS, duration=5000.0)
    assert result.flat_batteries == 0
    lowest = min(note.level for notes in log.shifts.values() for note in notes)
    assert 0.08 < (lowest - 0.4) / 0.6 < 0.3


def test_rates_are_learnt_as_shares_of_what_is_usable():
    estimate = ChargeEstimate(Battery(7200, 2400, empty=0.2), 0.0)
    for t in range(0, 901, 10):
        estimate.read(t, BatteryReading(1 - 0.8 * t / 1800, False))
    assert estimate.drain == pytest.approx(1 / 1800, rel=0.02)
    assert (estimate.level(900), estimate.usable(900)) == pytest.approx((0.6, 0.5))
    assert estimate.usable(945) == pytest.approx(0.5 - 45 / 1800, abs=1e-3)


def test_it_is_saved_and_written_into_a_template(tmp_path):
    robots = ["a", {"name": "b", "battery": TIMES}]
    scenario = load_scenario("square", battery={**TIMES, "empty": 0.12}, robots=robots)
    save_scenario(scenario, tmp_path / "saved.yaml")
    (tmp_path / "template.yaml").write_text(commented_scenario(scenario, tmp_path / "s"))
    for name in ("saved.yaml", "template.yaml"):
        assert [r.battery.empty for r in load_scenario(tmp_path / name).robots] == [0.12, 0]


@pytest.mark.parametrize("empty", [12, "12%", "0.2 %", 1])
def test_a_percentage_is_refused_with_an_example(empty):
    with pytest.raises(InputError, match=r"battery\.empty must be a share .* 0\.12 for 12%"):
        load_scenario("square", battery={**TIMES, "empty": empty})
