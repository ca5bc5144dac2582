import math

import pytest

from gossip_coverage_core.features.charging import BatteryReading
from gossip_coverage_core.features.charging.estimate import ChargeEstimate
from gossip_coverage_core.scenario import Battery


def fed(*levels, period=10.0, charging=False):
    """The gauge, and the time of its last reading."""
    estimate = ChargeEstimate(Battery(runtime=7200.0, charge_time=2400.0), 0.0)
    for step, level in enumerate(levels):
        estimate.read(step * period, BatteryReading(level, charging))
    return estimate, (len(levels) - 1) * period


def test_it_learns_a_drain_that_is_higher_than_the_scenario_says():
    estimate, now = fed(*(1 - step / 180 for step in range(60)))
    assert estimate.drain == pytest.approx(1 / 1800, rel=0.02)
    assert estimate.problem(now) is None


def test_a_percentage_up_to_100_is_scaled_also_when_it_falls_below_1():
    estimate, now = fed(3.0, 2.0, 0.9)
    assert estimate.level(now) == pytest.approx(0.009)
    assert (estimate.in_percent, estimate.problem(now)) == (True, None)


@pytest.mark.parametrize("nonsense", [math.nan, -1.0, math.inf])
def test_nonsense_is_named_and_the_level_falls_on_an_estimate(nonsense):
    estimate, now = fed(0.8, *[nonsense] * 72)
    assert 0.6 < estimate.level(now) < 0.7
    assert "not a number from 0 to 1" in estimate.problem(now)


def test_a_battery_that_never_reports_counts_as_empty():
    estimate, _ = fed()
    assert (estimate.level(10.0), estimate.level(100.0)) == (None, 0.0)
    assert "is silent" in estimate.problem(100.0)


def test_a_jump_is_believed_only_once_it_holds():
    estimate, now = fed(0.8, 0.1, 0.8, 0.1)
    assert estimate.level(now) == pytest.approx(0.8, abs=0.01)
    assert "jumps" in estimate.problem(now)
    estimate, now = fed(0.8, *[0.1] * 5)
    assert estimate.level(now) == pytest.approx(0.1)
    assert estimate.problem(now) is None


def test_a_rising_level_shows_charging_where_the_battery_has_no_status():
    estimate, now = fed(0.5, 0.505, 0.51, 0.515)
    assert estimate.is_charging(now)
    estimate, now = fed(0.5, 0.505, 0.5, 0.505)
    assert not estimate.is_charging(now)
