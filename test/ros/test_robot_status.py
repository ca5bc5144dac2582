"""A status is read by tools of earlier and of later releases."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gossip_coverage.ros.robot_status import EditionLabel, ResultsPage, RobotStatus, to_runs
from gossip_coverage_core.features.closures import ClosureOrder, Observation, TimedClosure

SPILL = ((0.0, 0.0), (2.0, 0.0), (2.0, 2.0))
TASK = {"id": 7, "x": 1.0, "y": 2.0, "heading": None, "action": "snap", "priority": 1}
TASK |= {"given_id": "WMS-1", "attempt": 1, "by": "Zoë", "delay": 3.0, "name": "mail"}
STATUS = RobotStatus(
    robot="ada",
    graph="ab",
    mode="active",
    activity="roam",
    vertices=3,
    charge=0.5,
    dock="west",
    tasks=({**TASK, "status": "waiting"},),
    results=ResultsPage(9, 2, 3, "WMS-1", ({**TASK, "status": "done", "reason": "", "ago": 5.0},)),
    reports={"7": ("waiting", "why")},
    refusals={"5": "why"},
    heard={"bo": 1.5},
    problems=("one: fix", "two"),
    findings={4: Observation(1, 0, -2.0)},
    orders=(ClosureOrder(SPILL, True, 5, "Zoë", -3.0), ClosureOrder(SPILL, True, 6, "bo", -3, 9)),
    timed=(TimedClosure(SPILL, "ward", "its hours", 0, -3.0, math.inf, True, (SPILL,)),),
    life="cafe",
    counts={"meetings": 2},
    rebalancing=True,
    commands={"9": (True, "ada is active")},
    advice=("two",),
    activity_for=4.0,
    territory=((0, 2), (5, 1)),
    closed_off=((9, 1),),
    scenario={"rule": "abc"},
    dropped={"key": 1},
    keeps_state=True,
    edition=EditionLabel(2, "0a", "Zoë", 1.8e9),
    overridden=EditionLabel(2, "0b", "Ann", 1.7e9),
    refused_editions={"0c": "why"},
    told={"pause": 2.5},
    saved_change=3,
    date=1.8e9,
    simulated=True,
    is_newcomer=True,
    off_duty=True,
    on_duty_at=1.9e9,
)


def document():
    return json.loads(STATUS.to_json())


def test_a_status_survives_json():
    assert RobotStatus.from_json(STATUS.to_json()) == STATUS


@pytest.mark.parametrize("key", sorted(document().keys() - {"robot"}))
def test_any_key_but_the_name_may_be_missing(key):
    values = document()
    del values[key]
    usual = getattr(RobotStatus("ada"), key)
    assert RobotStatus.from_json(json.dumps(values)) == RobotStatus(**{**vars(STATUS), key: usual})


def test_a_task_and_an_order_may_lack_keys_too():
    values = {"robot": "ada", "tasks": [{"id": 7}], "orders": [{"polygon": SPILL, "stamp": 5}]}
    status = RobotStatus.from_json(json.dumps(values))
    assert (status.tasks[0]["id"], status.tasks[0]["priority"]) == (7, 0)
    assert (status.orders[0].stamp, status.orders[0].until) == (5, math.inf)


def test_what_a_later_release_adds_is_skipped_at_any_depth():
    values = document()
    for record in (values, values["tasks"][0], values["orders"][0], values["counts"]):
        record["level"] = {"name": "L2"}
    rows = values["findings"][0], values["reports"]["7"], values["commands"]["9"]
    for row in (*rows, values["orders"][0]["polygon"][0]):
        row.append("L2")
    assert RobotStatus.from_json(json.dumps(values)) == STATUS


ANY_VALUE = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=3),
    lambda each: st.lists(each, max_size=5) | st.dictionaries(st.sampled_from([*TASK]), each),
)


@given(st.sampled_from(sorted(document())), ANY_VALUE)
def test_any_other_value_is_a_value_error_or_makes_a_status_that_can_be_sent_on(key, value):
    try:
        status = RobotStatus.from_json(json.dumps({**document(), key: value}))
    except ValueError:
        return
    assert RobotStatus.from_json(status.to_json()) == status


def test_vertices_travel_as_runs():
    assert to_runs(np.array([0, 1, 5, 7, 8, 9])) == [(0, 2), (5, 1), (7, 3)]
    assert to_runs(np.array([], int)) == []
