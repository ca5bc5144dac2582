"""The scenario key `ros`."""

import pytest

from gossip_coverage_core.inputs import guest_robot, load_scenario, save_scenario
from gossip_coverage_core.inputs.template import commented_scenario
from gossip_coverage_core.support.errors import InputError

FLEET = {"base_frame": "base_footprint", "docking": "services", "dock_service": "base/dock"}
OWN = {"docking": "pose", "dock_service": "", "dock_backwards": True, "dock_approach": 0.5}


@pytest.fixture
def mixed():
    return load_scenario("square", ros=FLEET, robots=["a", {"name": "b", "ros": OWN}])


def test_a_robots_own_keys_overrule_the_fleets_one_by_one(mixed):
    assert [robot.ros for robot in mixed.robots] == [FLEET, {**FLEET, **OWN}]
    assert load_scenario("square").robots[0].ros == {}


def test_a_guest_has_what_all_the_others_agree_on(mixed):
    assert guest_robot(mixed, "visitor", 0).ros == {"base_frame": "base_footprint"}


def test_they_are_saved_and_written_into_a_template(mixed, tmp_path):
    save_scenario(mixed, tmp_path / "saved.yaml")
    (tmp_path / "template.yaml").write_text(commented_scenario(mixed, tmp_path / "s"))
    for name in ("saved.yaml", "template.yaml"):
        again = load_scenario(tmp_path / name)
        assert [robot.ros for robot in again.robots] == [robot.ros for robot in mixed.robots]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"docking": "create"}, "ros.docking must be auto, nav2, create3, services or pose"),
        ({"base_frame": "/base_link"}, "ros.base_frame must be a frame with no leading slash"),
        ({"battery_topic": "battery state"}, "ros.battery_topic must be the name of a ROS topic"),
        ({"battery_topic": ""}, "ros.battery_topic must be a word"),
        ({"dock_approach": 70}, "ros.dock_approach must be at most 2"),
        ({"scan_topics": "scan"}, "did you mean scan_topic"),
    ],
)
def test_bad_values_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario("square", ros=keys)
