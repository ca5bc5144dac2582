import pytest

from gossip_coverage_core.agent.snapshot import Timestamp
from gossip_coverage_core.storage.state_age import SIMULATION, StateAge

NOON = 1.8e9
SAVED = Timestamp(NOON, "first", 5000.0)
SIMULATED = Timestamp(None, SIMULATION, 500.0)

CASES = {
    "a crash": (SAVED, Timestamp(NOON + 120, "first", 5120.0), 120, ""),
    "a crash, and the date set": (SAVED, Timestamp(NOON - 9e4, "first", 5120.0), 120, ""),
    "a power cut": (SAVED, Timestamp(NOON + 120, "second", 30.0), 120, ""),
    "a boot into the past": (SAVED, Timestamp(NOON - 900, "second", 30.0), 30, "in the past"),
    "a boot into 1970": (SAVED, Timestamp(None, "second", 30.0), 30, "in the past"),
    "a date that stood still": (SAVED, Timestamp(NOON + 5, "second", 30.0), 30, "in the past"),
    "a new container": (SAVED, Timestamp(NOON + 120, "second", 5120.0), 120, ""),
    "saved with no date": (SAVED._replace(date=None), Timestamp(NOON, "b", 30.0), 30, "not set"),
    "only a file's date": (Timestamp(NOON), Timestamp(NOON + 120, "second", 9000.0), 120, ""),
    "simulated": (SIMULATED, SIMULATED._replace(uptime=620.0), 120, ""),
    "a new simulation": (SIMULATED, SIMULATED._replace(uptime=3.0), 0, "started again"),
    "simulated, then real": (SIMULATED, SAVED, 0, "simulated time"),
    "real, then simulated": (SAVED, SIMULATED, 0, "simulated time"),
}


@pytest.mark.parametrize(("saved", "now", "seconds", "warning"), CASES.values(), ids=CASES)
def test_the_age_is_right_or_a_lower_bound_with_a_warning(caplog, saved, now, seconds, warning):
    age = StateAge(saved)
    age.follow(now, 0.0)
    assert age.seconds == seconds
    assert warning in caplog.text
    assert bool(warning) == bool(caplog.text)


def test_a_date_that_is_set_after_the_start_corrects_the_age(caplog):
    age, wrong = StateAge(SAVED), Timestamp(NOON - 890, "second", 40.0)
    age.follow(Timestamp(NOON - 900, "second", 30.0), 0.0)
    assert not age.follow(wrong, 10.0)
    assert age.stamp(wrong) == Timestamp(None, "second", 40.0)

    right = Timestamp(NOON + 3620, "second", 50.0)
    assert age.follow(right, 20.0)
    assert (age.seconds, age.stamp(right)) == (3600, right)
    assert "3600 s old" in caplog.text


def test_a_date_that_is_set_back_takes_nothing_back(caplog):
    age = StateAge(SAVED)
    age.follow(Timestamp(NOON + 7200, "second", 30.0), 0.0)
    assert age.follow(Timestamp(NOON + 130, "second", 40.0), 10.0)
    assert age.seconds == 7200
    assert "set back" in caplog.text


def test_a_save_before_the_clock_is_heard_keeps_the_old_timestamp():
    assert StateAge(SIMULATED).stamp(SIMULATED._replace(uptime=0.0)) == SIMULATED
