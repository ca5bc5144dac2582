"""What `apply` and the report say of a change."""

import pytest

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.editions.differences import differences

ADA, BO = {"name": "ada", "start": [0.3, 0.3]}, {"name": "bo", "start": [6.9, 0.3]}
CY = {"name": "cy", "start": [3.3, 0.3]}
WEST, EAST = {"name": "west", "at": [0.3, 3.3, 0]}, {"name": "east", "at": [6.9, 3.3, 0]}
WARD = {"name": "ward", "polygon": [[0, 5.4], [2.4, 5.4], [2.4, 7.2]]}
SAFE = {"name": "safe", "at": [6.9, 6.9], "every": 600}
KEYS = {
    "robots": [ADA, BO],
    "battery": {"runtime": 3000, "charge_time": 600},
    "docks": [WEST, EAST],
    "zones": [WARD],
    "checkpoints": [SAFE],
}


def site(**changes):
    return load_scenario("square", **{**KEYS, **changes})


@pytest.mark.parametrize(
    ("changes", "texts"),
    [
        ({"robots": [CY, ADA, BO]}, ["the robot cy is added"]),
        ({"robots": [BO]}, ["the robot ada is removed"]),
        ({"robots": [BO, ADA]}, ["the robots are reordered: bo and ada"]),
        (
            {"robots": [ADA, {**BO, "speed": 0.2}]},
            ["the robot bo: speed changes from 0.4 m/s to 0.2 m/s"],
        ),
        (
            {"battery": {"runtime": 3000, "charge_time": 500}},
            ["every robot: battery.charge_time changes from 600 s to 500 s"],
        ),
        (
            {"docks": [WEST, {**EAST, "at": [6.9, 5.1, 0]}]},
            ["the dock east moves from (6.9, 3.3) to (6.9, 5.1)"],
        ),
        (
            {"docks": [{**WEST, "at": [0.3, 3.3, 1.57], "robot": "bo"}, EAST]},
            [
                "the dock west turns from 0 to 1.57 rad",
                "the dock west: robot changes from none to bo",
            ],
        ),
        (
            {"checkpoints": [{**SAFE, "name": "door"}]},
            ["the checkpoint door is added at (6.9, 6.9)", "the checkpoint safe is removed"],
        ),
        (
            {"zones": [{**WARD, "polygon": [[0, 5.4], [3, 5.4], [3, 7.2]]}]},
            [
                "the zone ward: polygon changes from [(0, 5.4), (2.4, 5.4), (2.4, 7.2)] "
                "to [(0, 5.4), (3, 5.4), (3, 7.2)]"
            ],
        ),
        (
            {"r_comm": "network", "tasks": {"service_time": 5}},
            ["r_comm changes from 2.5 m to network", "tasks.service_time changes from 0 s to 5 s"],
        ),
        ({"name": "other", "seed": 4, "faults": {"loss": 0.1}, "ros": {"base_frame": "b"}}, []),
    ],
)
def test_a_change_in_words(changes, texts):
    assert [each.text for each in differences(site(), site(**changes))] == texts


def test_a_priority_with_hours_goes_by_its_place():
    def busy(*hours):
        zones = [{"polygon": WARD["polygon"], "priority": 3, "hours": each} for each in hours]
        return site(time_zone="UTC", priorities=zones)

    assert [each.text for each in differences(busy("Sat"), busy("Sun", "Mon"))] == [
        "the priority zone at (0, 5.4), number 2 is added",
        "the priority zone at (0, 5.4): hours changes from Sat to Sun",
    ]


def test_a_change_names_its_key_and_whom_it_concerns():
    [found] = differences(site(), site(speed=0.3))
    assert found[:3] == ("changed", "robots.speed", ("ada", "bo"))
