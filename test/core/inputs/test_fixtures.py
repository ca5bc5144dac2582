"""Docks, checkpoints and zones in a scenario."""

import pytest
from sample_files import SAMPLES

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Battery, Blockage, Closure, DeadZone
from gossip_coverage_core.support.errors import InputError

BATTERY = {"runtime": 7200, "charge_time": 2400}
GAUGE = {"name": "gauge", "at": [2.1, 0.9, 1.5], "every": 600, "action": "camera/snap"}


def docks(count):
    return [{"name": f"dock{k}", "at": [0.9 + 0.6 * k, 0.9, 0]} for k in range(count)]


def test_the_stored_scenario_of_a_shift_opens_whole():
    scenario = load_scenario(SAMPLES / "scenario-v1-shift.yaml")
    assert [robot.battery for robot in scenario.robots] == [Battery(7200, 2400), Battery(3600, 600)]
    assert [(dock.name, dock.robot) for dock in scenario.docks] == [("west", None), ("east", "bo")]
    (gauge,), faults, spill = scenario.checkpoints, scenario.faults, scenario.zones["spill"]
    assert (gauge.heading, gauge.every, gauge.action) == (1.57, 600, "take_photo")
    assert (scenario.network, scenario.closing.recheck, scenario.tasks.deadline) == (True, 600, 20)
    assert faults.blockages == (Blockage(spill, 900, 3600),)
    assert faults.closures == (Closure(spill, 10, 20, "bo"),)
    assert (faults.dead_zones, faults.rescue) == ((DeadZone(spill),), 60)


def test_two_docks_on_one_spot_get_a_warning():
    first, second = docks(2)
    keys = {"battery": BATTERY, "robots": 2}
    assert load_scenario("square", docks=[first, second], **keys).warnings == ()
    copied = load_scenario("square", docks=[first, {**second, "at": first["at"]}], **keys)
    assert "'dock0' and 'dock1' are on one spot" in copied.warnings[0]


@pytest.mark.parametrize(("count", "warned"), [(2, True), (3, False)])
def test_too_few_docks_get_a_warning_with_the_number_needed(count, warned, caplog):
    load_scenario("square", robots=8, battery=BATTERY, docks=docks(count))
    assert ("it needs 3 shared docks and has 2" in caplog.text) == warned


@pytest.mark.parametrize(("every", "warned"), [(5, True), (600, False)])
def test_periods_that_cannot_be_kept_get_a_warning(every, warned, caplog):
    load_scenario("square", checkpoints=[{**GAUGE, "every": every}])
    assert ("cannot keep the periods of the checkpoints gauge" in caplog.text) == warned


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"docks": [{"name": "east", "at": [50, 1, 0]}]}, "the dock east .* off the map"),
        ({"docks": [{"name": "east", "at": [-0.05, 3, 0]}]}, "the dock east .* wall"),
        ({"docks": [*docks(1), *docks(1)]}, "dock0"),
        ({"docks": [{**docks(1)[0], "robot": "robto1"}]}, "did you mean robot1"),
        ({"checkpoints": [{**GAUGE, "action": "reboot; ls"}]}, "name of a ROS service"),
        ({"checkpoints": [{"name": "gauge", "every": 60}]}, "gauge has no place"),
        ({"zones": [{"name": "a", "polygon": [[50, 0], [51, 0], [51, 1]]}]}, "zone a misses"),
        ({"faults": {"blockages": [{"polygon": [[0, 0], [1, 1]], "at": 0}]}}, "3 to 64 corners"),
        ({"r_comm": "wifi"}, "metres, or network"),
    ],
)
def test_bad_input_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("square", **keys)


@pytest.mark.parametrize(
    "content",
    [
        b"name,x,y,heading,every,action\nZ\xc3\xa4hler,2.1,0.9,1.5,600,camera/snap\n",
        b"Name;X;Y;Heading;Every;Action\r\nZ\xe4hler;2,1;0,9;1,5;600;camera/snap\r\n;;;;;\r\n",
    ],
)
def test_checkpoints_come_from_a_spreadsheet(content, tmp_path):
    (tmp_path / "points.csv").write_bytes(content)
    listed = load_scenario("square", checkpoints=[{**GAUGE, "name": "Zähler"}])
    assert load_scenario("square", checkpoints=tmp_path / "points.csv").checkpoints == (
        listed.checkpoints
    )
