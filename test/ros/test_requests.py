import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.features.tasks import TaskCancelled
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.support.errors import InputError

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from sensor_msgs.msg import BatteryState

from gossip_coverage.cli import main
from gossip_coverage.robot.battery import reading_of
from gossip_coverage.ros.places import Places
from gossip_coverage.ros.requests import read_request

SPILL = ((0.0, 0.0), (2.0, 0.0), (2.0, 2.0))
SCENARIO = load_scenario("square", zones=[{"name": "spill", "polygon": SPILL}])
PLACES = Places(SCENARIO)
KEYS = "close", "open", "task", "cancel", "id", "action", "priority", "delay", "by", "duration"
KEYS += "start", "until"
VALUES = st.recursive(st.none() | st.floats() | st.integers() | st.text(max_size=5), st.lists)


def read(**request):
    return read_request(json.dumps(request), SCENARIO, PLACES).event


def test_each_kind_is_read():
    assert read(close="spill", duration=60, by="Zoë") == ClosureOrder(
        SPILL, True, 0, "Zoë", until=60
    )
    assert read(open=SPILL, stamp=5) == ClosureOrder(SPILL, False, 5)
    assert read(command="pause", stamp=5) == ("pause", 5)
    assert read(cancel=7) == TaskCancelled(7)
    heard = read(task=[2.1, 0.9, 1], id=7, action="snap", priority=2, delay=30)
    task = heard.task
    assert (task.id, task.heading, task.action, task.priority, heard.delay) == (7, 1, "snap", 2, 30)


def test_all_who_hear_a_task_with_no_id_give_it_the_same():
    first, again, later = (read(task=[2.1, 0.9], stamp=stamp).task.id for stamp in (1, 1, 2))
    assert first == again != later


@given(st.text() | st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=3).map(json.dumps))
def test_any_text_is_a_request_or_an_input_error(text):
    try:
        assert read_request(text, SCENARIO, PLACES).event
    except InputError as error:
        assert str(error)  # noqa: PT017


def test_a_refusal_can_be_printed_whatever_it_quotes():
    with pytest.raises(InputError, match="not in zones") as refusal:
        read(close="\ud800\x1b")
    assert str(refusal.value).isprintable()


def test_a_battery_with_no_percentage_is_read_from_its_charge():
    assert reading_of(BatteryState(percentage=math.nan, charge=1.0, capacity=4.0)).level == 0.25


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["close", "square", "--polygon", "0,0 1,0 1"], "--polygon[2] must be [x, y]"),
        (["close", "square", "--polygon", "0,0 1,0 one,1"], "must be a number"),
        (["close", "square", "--polygon", "50,0 51,0 51,1"], "misses the floor"),
        (["close", "square", "--polygon", "-1,-1 9,-1 9,9 -1,9"], "the whole floor"),
        (["task", "add", "square", "50", "1"], "off the map"),
        (["task", "add", "square", "1", "1", "--action", "$(ls)"], "name of a ROS service"),
        (["task", "add", "square", "1", "1", "--start", "25:00"], "not a time"),
        (["leave", "square"], "--robot"),
    ],
)
def test_a_command_refuses_bad_input_before_it_tells_anyone(words, cause, capsys):
    assert main(words) == 2
    assert cause in capsys.readouterr().err
