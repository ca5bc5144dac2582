"""The other live commands, on a fleet that runs something else than the file that they get."""

import time

import pytest
from scripted_fleet import ADA, BO, CY, EAST, WARD

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.editions import make_edition

LAB = {"name": "lab", "polygon": [[4.8, 5.4], [7.2, 5.4], [7.2, 7.2]]}
CORNER = [[4, 4], [9, 4], [9, 9], [4, 9]]


@pytest.fixture
def old(scripted):
    scripted.start(file := scripted.keyed_file("k", name="old.yaml"), "ada", "bo")
    return file


def new_file(scripted, **changes):
    return scripted.keyed_file("k", name="new.yaml", **changes)


def checks(shown):
    return [(problem["check"], problem["robots"]) for problem in shown["problems"]]


def test_old_files_on_the_robots_are_no_problem_but_the_one_given_is(scripted, old):
    scripted.run("apply", new := new_file(scripted, docks=[EAST]), "--by", "Ann")
    code, shown, text = scripted.run("status", new)
    assert (code, [robot["edition"]["number"] for robot in shown["robots"]]) == (0, [1, 1])
    assert "change 1 by Ann" in text
    code, shown, text = scripted.run("status", old)
    assert (code, checks(shown)) == (1, [("file", [])])
    assert "old.yaml differs from what the fleet runs in docks: `apply`" in text


def test_a_file_that_is_edited_and_not_yet_applied(scripted, old):
    code, shown, _ = scripted.run("status", new_file(scripted, robots=[ADA, BO, CY]))
    assert (code, checks(shown)) == (1, [("file", [])])


@pytest.mark.parametrize("command", ["status", "doctor"])
def test_a_robot_that_lags_is_named(scripted, old, command):
    scripted.run("apply", new := new_file(scripted, docks=[EAST]), "--robot", "ada")
    code, _, text = scripted.run(command, new)
    assert code == 1
    assert "bo: it runs the scenario from before any change, and not change 1" in text
    assert "differs" not in text


def test_an_added_robot_is_missed_and_a_removed_one_is_not(scripted, old):
    scripted.run("apply", new_file(scripted, robots=[ADA, CY]))
    _, shown, text = scripted.run("status", old)
    assert [(r["name"], r["removed"]) for r in shown["robots"]] == [
        ("ada", False),
        ("cy", False),
        ("bo", True),
    ]
    assert "removed" in text
    del scripted.robots["bo"]
    _, shown, _ = scripted.run("status", old)
    assert [robots for check, robots in checks(shown) if check == "silent"] == [["cy"]]


def test_a_change_that_lost_behind_a_partition_is_named(scripted, old):
    scripted.run("apply", new_file(scripted, docks=[EAST]), "--robot", "ada", "--by", "Ann")
    wanted = load_scenario(new := new_file(scripted, speed=0.2))
    rival = make_edition(wanted, load_scenario(old), by="Ben", date=time.time() + 60)
    for robot in scripted.robots.values():
        robot.take(rival)
    code, shown, _ = scripted.run("status", new)
    [advice] = shown["advice"]
    assert (code, advice.startswith("change 1 by Ann")) == (0, True)
    assert "lost to change 1 by Ben" in advice


def test_zones_are_those_of_the_fleet(scripted, old):
    scripted.run("apply", new_file(scripted, zones=[LAB]))
    scripted.run("close", old, "--zone", "lab")
    assert scripted.requests[-1]["close"] == LAB["polygon"]
    code, _, text = scripted.run("close", old, "--zone", WARD["name"])
    assert (code, "not in zones" in text) == (2, True)


def test_with_no_key_to_read_the_fleets_zones_the_robots_look_one_up(scripted, old):
    scripted.run("apply", new_file(scripted, zones=[LAB]))
    scripted.run("close", scripted.file(key_file="missing.key"), "--zone", "lab")
    assert scripted.requests[-1]["close"] == "lab"


def test_with_no_key_a_healthy_fleet_passes_if_the_file_says_the_same(scripted, old):
    scripted.run("apply", new_file(scripted, robots=[BO, ADA]))
    code, shown, _ = scripted.run("status", scripted.file(key_file="none.key", robots=[BO, ADA]))
    assert (code, shown["edition"]["number"]) == (0, 1)
    _, shown, _ = scripted.run("status", scripted.file(key_file="none.key"))
    assert checks(shown) == [("scenario", ["ada", "bo"])]


def test_with_no_fleet_a_zone_that_the_file_lacks_is_named(scripted):
    assert "not in zones" in scripted.run("open", scripted.file(), "--zone", "lab")[2]
    assert "no robot of" in scripted.run("open", scripted.file(), "--zone", "ward")[2]


def test_while_a_new_map_is_rolled_out(scripted, old):
    def obey(request):
        for robot in scripted.robots.values():
            robot.shown["commands"] = {str(request["stamp"]): (True, "paused")}

    scripted.on_request = obey
    new = new_file(scripted, cell_size=0.8)
    assert scripted.run("pause", new)[0] == 0
    scripted.start(new, "bo")
    for file, other in ((old, "bo"), (new, "ada")):
        _, shown, text = scripted.run("status", file)
        assert checks(shown) == [("scenario", [other])]
        assert len({robot["map"] for robot in shown["robots"]}) == 2
        assert "(another)" in text
        assert scripted.run("pause", file)[0] == 0


@pytest.mark.parametrize("place", ["checkpoints", "docks", "tasks"])
def test_a_change_is_built_on_though_a_new_map_has_built_over_one_of_its_places(
    scripted, old, place
):
    fits, lost = {"name": "gauge", "at": [0.9, 0.9]}, {"name": "safe", "at": [6.9, 6.9]}
    timed = [{**each, "every": 600} for each in (fits, lost)]
    both = {"checkpoints": timed, "docks": [fits, lost], "tasks": {"recurring": timed}}[place]
    first = {"recurring": timed[:1]} if place == "tasks" else both[:1]
    keys = {"robots": [ADA, CY], "speed": 0.2, "time_zone": "UTC"}
    _, shown, _ = scripted.run("apply", new_file(scripted, **keys, **{place: both}))
    new = new_file(scripted, **keys, **{place: first}, keep_out=[{"polygon": CORNER}])
    scripted.start(new, "ada", refused_editions={shown["edition"]["digest"]: "it is in a wall"})
    scripted.on_offer = lambda _: scripted.robots["ada"].shown.clear()
    code, shown, text = scripted.run("apply", new)
    assert (code, shown["changes"], scripted.numbers()) == (0, [], {"ada": 2, "bo": 2})
    assert "the fleet runs change 1" in text
    assert "overridden" not in scripted.robots["bo"].shown
    assert [robot.name for robot in scripted.robots["ada"].scenario.removed] == ["bo"]


def test_a_change_outranks_one_that_all_robots_keep_and_cannot_run(scripted, old):
    scripted.start(old, "ada", "bo", saved_change=3)
    code, _, text = scripted.run("apply", old)
    assert (code, scripted.numbers()) == (0, {"ada": 4, "bo": 4})
    assert "bo cannot run the last change" in text
    assert not scripted.run("apply", old)[1]["changed"]


def test_a_robot_that_waits_for_the_scenario_is_not_compared(scripted, old):
    bare = scripted.keyed_file("k", name="bare.yaml", robots=None, cell_size=0.8)
    scripted.start(bare, "cy", is_newcomer=True, problems=["it waits: start a robot"])
    _, shown, text = scripted.run("status", old)
    assert checks(shown) == [("robot", ["cy"])]
    assert "(another)" not in text
    assert scripted.run("apply", old)[1]["edition"]["number"] == 0


def test_another_fleet_is_told_nothing(scripted):
    scripted.start(scripted.file("other.yaml", cell_size=0.8, robots=[CY]), "cy")
    code, _, text = scripted.run("pause", scripted.file())
    assert (code, scripted.requests) == (2, [])
    assert "cy run another map" in text


def test_a_refused_change_has_one_line_with_the_reason(scripted):
    scripted.start(scripted.file(), "ada", "bo")
    scripted.robots["bo"].is_busy = True
    _, shown, _ = scripted.run("apply", new := scripted.file("new.yaml", speed=0.2))
    told = "it cannot run the fleet's change 1 (it is in a wall): apply a scenario that suits it"
    refused = {shown["edition"]["digest"]: "it is in a wall"}
    scripted.robots["bo"].shown.update(refused_editions=refused, problems=[told])
    [problem] = scripted.run("status", new)[1]["problems"]
    assert (problem["check"], problem["robots"]) == ("edition", ["bo"])
    assert "it is in a wall" in problem["fix"]
