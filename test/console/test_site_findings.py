"""A draft's mistakes come all at once, each on its item."""

import pytest
from map_files import drawn, write_map
from site_files import WARD, Page, write_site

from gossip_coverage.console.site import editing, floors
from gossip_coverage.report.shift.change_words import change_in_words
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.editions.differences import differences
from gossip_coverage_core.support.errors import InputError

SITE = """\
map: floor.yaml
robots:
  - {name: ada, start: [0.9, 0.9]}
  - {name: bo, start: [2.1, 0.9]}
"""
ROOM = [[6, 0.6], [7.8, 0.6], [7.8, 3.6], [6, 3.6]]
BATTERY = {"runtime": 7200, "charge_time": 600}


@pytest.fixture
def page(tmp_path):
    return Page(write_site(tmp_path, SITE))


def found(page, severity):
    """Each text, with the items and the field that it points to."""
    return {
        each.text: ([(ref.section, ref.index) for ref in each.items], each.field)
        for each in page.check().findings
        if each.severity == severity and "m²" not in each.text
    }


def test_every_mistake_is_found_at_once(page):
    page.draft["robots"] += [
        {"name": "cy", "at": [0.9, 0.9]},
        {"name": "night nurse", "at": [3, 3]},
        {"name": "dee", "at": [-5, 0], "speed": 0},
    ]
    page.draft["docks"] = [
        {"name": "west", "at": [0.9, 3.3], "robot": "eve"},
        {"name": "east", "at": [5.7, 3.3]},
        {"name": "west", "at": [4.5, 3.3]},
        {"name": " ", "at": [3, 0.9]},
    ]
    page.draft["checkpoints"] = [
        {"name": "closet", "at": [8.7, 2], "every": 600, "hours": ["25:00-06:00"]},
        {"name": "desk", "at": [3, 2], "every": 0},
    ]
    page.draft["zones"] = [
        {"name": "yard", "polygon": [[20, 0], [21, 0], [21, 1]]},
        {"name": "room", "polygon": ROOM, "closed": ["22:00-06:00"]},
    ]
    page.draft["battery"] = {**BATTERY, "charge_time": 0}
    assert found(page, "mistake") == {
        "The robots ada and cy start on one spot.": ([("robots", 0), ("robots", 2)], "at"),
        "The name of the robot night nurse will not do.": ([("robots", 3)], "name"),
        "The speed of the robot dee must be more than 0, not 0.": ([("robots", 4)], "speed"),
        "The robot dee is off the map.": ([("robots", 4)], "at"),
        "The dock west is kept for a robot that is not listed.": ([("docks", 0)], "robot"),
        "The dock east is in a wall.": ([("docks", 1)], "at"),
        "2 docks are named west.": ([("docks", 0), ("docks", 2)], "name"),
        "A dock has no name.": ([("docks", 3)], "name"),
        "The hours of the checkpoint closet cannot be '25:00-06:00'.": (
            [("checkpoints", 0)],
            "hours",
        ),
        "The checkpoint closet is cut off from the robots' floor.": ([("checkpoints", 0)], "at"),
        "The time between visits of the checkpoint desk must be at least 1, not 0.": (
            [("checkpoints", 1)],
            "every",
        ),
        "The zone yard holds no floor.": ([("zones", 0)], "polygon"),
        "Hours need the site's time zone.": ([], "time_zone"),
        "The time to charge must be at least 1, not 0.": ([], "battery"),
    }
    with pytest.raises(InputError, match="And 11 more"):
        page.save()
    assert page.source.path.read_text() == SITE


def test_warnings_point_to_their_items_and_do_not_bar_saving(page):
    page.draft |= {"battery": BATTERY, "time_zone": "UTC"}
    page.draft["docks"] = [{"name": "a", "at": [7.5, 3.3]}, {"name": "b", "at": [7.4, 3.3]}]
    page.draft["zones"] = [{"name": "room", "polygon": ROOM, "closed": ["22:00-06:00"]}]
    page.draft["checkpoints"] = [
        {"name": "corner", "at": [0.65, 3.0], "every": 9000},
        {"name": "desk", "at": [5, 1], "every": 5},
    ]
    assert found(page, "warning") == {
        "The docks a and b are on one spot.": ([("docks", 0), ("docks", 1)], "at"),
        "Robots cannot charge at the dock a while the zone room is closed around it.": (
            [("docks", 0), ("zones", 0)],
            "at",
        ),
        "Robots cannot charge at the dock b while the zone room is closed around it.": (
            [("docks", 1), ("zones", 0)],
            "at",
        ),
        "The checkpoint corner is too near a wall for a robot to fit.": (
            [("checkpoints", 0)],
            "at",
        ),
        "The robots cannot visit the checkpoint desk that often.": ([("checkpoints", 1)], "every"),
    }
    assert len(load_scenario(page.save().path).docks) == 2


def test_the_place_that_is_offered_mends_the_mistake(page):
    page.draft["docks"] = [dock := {"name": "east", "at": [5.7, 3.3]}]
    mistake = page.check().findings[0]
    assert mistake.at == (5.7, 3.3)
    dock["at"] = mistake.move_to
    assert not found(page, "mistake")


def test_hours_with_no_length_are_a_mistake_that_names_no_syntax(page):
    page.draft |= {"time_zone": "UTC", "working_hours": ["06:00-06:00"]}
    assert found(page, "mistake") == {"The working hours end as they begin.": ([], "working_hours")}


def test_a_fleet_needs_a_robot_that_fits(page):
    page.draft["robots"] = []
    assert found(page, "mistake") == {"There is no robot.": ([], "robots")}
    page.draft["robot_radius"] = 2.0
    assert "Robots of this size fit nowhere." in found(page, "mistake")


def test_a_mistake_that_only_the_whole_file_shows_is_found(tmp_path):
    page = Page(write_site(tmp_path, SITE + "faults: {outages: [{robot: bo, at: 5}]}\n"))
    page.remove("robots", "bo")
    assert [*found(page, "mistake")] == ["Faults names bo, which is not in the fleet."]


def test_the_map_is_read_again_only_when_it_or_the_region_changes(page, monkeypatch, tmp_path):
    reads, read_site = [], floors.read_site
    monkeypatch.setattr(floors, "read_site", lambda keys: reads.append(1) or read_site(keys))
    page.draft["checkpoints"] = [{"name": "closet", "at": [8.7, 2], "every": 600}]
    for x in (3.0, 5.7, 7.0):
        page.item("robots", "bo")["at"] = [x, 3.0]
        assert "The checkpoint closet is cut off from the robots' floor." in found(page, "mistake")
    assert not reads
    page.draft["robots"] = [{"name": "ada", "at": [8.7, 1]}]
    assert not found(page, "mistake")
    write_map(tmp_path, drawn(WARD.replace("#.#", "###")))
    assert "The checkpoint closet is in a wall." in found(page, "mistake")


def test_a_mistake_made_by_hand_can_be_mended_on_the_page(tmp_path):
    docks = "docks: [{name: a, at: [5.7, 3.3]}, {name: a, at: [3, 3]}]\n"
    page = Page(path := write_site(tmp_path, SITE + docks))
    assert page.file.findings[0].text == "The dock a is in a wall."
    del page.draft["docks"][0]
    page.save()
    assert [dock.pose[:2] for dock in load_scenario(path).docks] == [(3, 3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("map: [", "not valid YAML"), ("map: gone.yaml", "does not exist"), ("rbots: 3", "robots?")],
)
def test_a_file_that_was_broken_by_hand_gives_its_error(text, cause, page):
    page.source.path.write_text(text)
    file = editing.read(page.source, None)
    assert file.draft is None
    assert cause in file.error


def test_changes_are_told_without_coordinates_or_keys(page):
    page.draft |= {"time_zone": "UTC", "zones": [{"name": "room", "polygon": ROOM}]}
    page.draft["checkpoints"] = [
        {"name": name, "at": [x, 2.1], "every": 1800} for name, x in (("A: 1", 1.5), ("B", 2.1))
    ]
    before = load_scenario(page.save().path)
    page = Page(page.source.path)
    page.item("robots", "ada")["at"] = [3, 3]
    page.item("robots", "bo")["heading"] = 1.57
    page.item("zones", "room").update(polygon=ROOM[:3], closed=["22:00-06:00"])
    page.item("checkpoints", "A: 1")["every"] = 600
    page.item("checkpoints", "B")["at"] = [2.7, 2.1]
    page.draft["docks"] = [{"name": "west", "at": [0.9, 3.3]}]
    after = load_scenario(page.save().path)
    assert [change_in_words(each.text) for each in differences(before, after)] == [
        "the robot ada is moved",
        "the robot bo is turned",
        "the dock west is added",
        "the checkpoint A: 1: the time between visits changes from 30 min to 10 min",
        "the checkpoint B is moved",
        "the zone room is redrawn",
        "the zone room: the closed hours change from none to 22:00-06:00",
    ]


def test_a_placement_goes_once_every_robot_has_a_start(tmp_path):
    page = Page(write_site(tmp_path, "map: floor.yaml\nrobots: 2\nplacement: scattered\n"))
    other = page.item("robots", "robot1")["at"]
    page.item("robots", "robot0")["at"] = [3, 3]
    assert not [each for each in page.check().findings if "placement" in each.text.lower()]
    assert "placement" not in page.save().path.read_text()
    assert Page(page.source.path).item("robots", "robot1")["at"] == other


def test_a_mistake_that_all_items_of_one_name_share_is_found_once(page):
    page.draft["zones"] = [{"name": "twin", "polygon": []}] * 1000
    [mistake] = [each for each in page.check().findings if each.severity == "mistake"]
    assert [item.index for item in mistake.items] == [*range(1000)]
