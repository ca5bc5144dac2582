"""`apply` and `running`. test/robot has them on live processes."""

import time

import pytest
from scripted_fleet import ADA, BO, CY, EAST, WARD, WEST

from gossip_coverage.ros.robot_status import EditionLabel
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.editions import make_edition
from gossip_coverage_core.inputs.editions.differences import differences

MOVED = [WEST, {**EAST, "at": [6.9, 5.1, 0]}]


@pytest.fixture
def old(scripted):
    scripted.start(file := scripted.file("old.yaml"), "ada", "bo")
    return file


def states(shown):
    return {robot["name"]: robot["state"] for robot in shown["robots"]}


def test_a_change_is_shown_and_taken_and_the_old_file_undoes_it(scripted, old):
    new = scripted.file(docks=MOVED, robots=[ADA, CY])
    code, shown, text = scripted.run("apply", new, "--by", "Zoë")
    assert (code, shown["changed"], shown["edition"]["by"]) == (0, True, "Zoë")
    assert states(shown) == {"ada": "has", "cy": "absent", "bo": "has"}
    assert "the dock east moves from (6.9, 3.3) to (6.9, 5.1)" in text
    assert "no answer from cy" in text
    code, _, text = scripted.run("apply", old)
    assert (code, scripted.numbers()) == (0, {"ada": 2, "bo": 2})
    assert "the robot bo is added" in text
    assert differences(scripted.robots["bo"].scenario, load_scenario(old)) == []


def test_a_dry_run_tells_no_robot(scripted, old):
    code, shown, _ = scripted.run("apply", scripted.file(speed=0.2), "--dry-run")
    assert (code, shown["changed"], scripted.offers) == (0, False, [])
    assert [each["key"] for each in shown["changes"]] == ["robots.speed"]


def test_one_robot_alone_is_told(scripted, old):
    code, shown, _ = scripted.run("apply", scripted.file(docks=MOVED), "--robot", "bo")
    assert (code, states(shown)) == (0, {"ada": "pending", "bo": "has"})
    assert scripted.run("apply", old, "--robot", "cy")[0] == 2


def test_with_nothing_to_change_no_version_is_raised_but_a_laggard_is_told(scripted, old):
    code, shown, text = scripted.run("apply", old)
    assert (code, shown["changed"], scripted.offers) == (0, False, [])
    assert "nothing to change" in text
    scripted.run("apply", new := scripted.file(docks=MOVED), "--robot", "bo")
    code, shown, _ = scripted.run("apply", new)
    assert (code, shown["changed"], scripted.numbers()) == (0, False, {"ada": 1, "bo": 1})


def test_files_that_differ_are_brought_into_line_and_most_robots_keep_their_ids(scripted):
    scripted.start(file := scripted.file(robots=[ADA, BO, CY]), "ada", "bo")
    scripted.start(scripted.file("odd.yaml", robots=[CY, BO, ADA]), "cy")
    code, _, text = scripted.run("apply", file)
    assert (code, set(scripted.numbers().values())) == (0, {1})
    assert "the file of cy differs in robots" in text
    assert scripted.robots["cy"].scenario.numbering == ("ada", "bo", "cy")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cell_size": 0.8}, ["cell_size", "one robot after another"]),
        ({"keep_out": [{"polygon": WARD["polygon"]}], "zones": []}, ["keep_out", "restart"]),
        ({"robots": None}, ["lists no robots"]),
        ({"link": "broker", "docks": MOVED}, ["link cannot change", "on every machine"]),
        ({"docks": [{**WEST, "at": [50, 3]}]}, ["the dock west", "off the map"]),
    ],
)
def test_what_cannot_be_applied_is_named_and_no_robot_is_told(scripted, old, changes, words):
    code, _, text = scripted.run("apply", scripted.file(**changes))
    assert (code, scripted.offers) == (2, [])
    assert all(word in text for word in words), text


def test_only_the_holder_of_the_key_can_apply(scripted):
    scripted.start(scripted.keyed_file("right"), "ada", "bo")
    for file, cause in (
        (scripted.keyed_file("wrong", docks=MOVED), "wrong.key is not the fleet's"),
        (scripted.file(docks=MOVED), "the fleet has a key"),
    ):
        code, _, text = scripted.run("apply", file)
        assert (code, scripted.offers) == (2, [])
        assert cause in text
    assert scripted.run("apply", scripted.keyed_file("right", docks=MOVED))[0] == 0


def test_a_robot_of_release_0_2_is_named(scripted, old):
    scripted.start(old, "bo", edition=None, scenario={})
    code, shown, text = scripted.run("apply", scripted.file(docks=MOVED))
    assert (code, states(shown)) == (1, {"ada": "has", "bo": "unable"})
    assert "bo cannot take it, as it runs release 0.2" in text
    del scripted.robots["ada"]
    assert scripted.run("apply", old)[0] == 2


def test_no_change_is_made_while_a_robots_later_one_cannot_be_read(scripted, old):
    scripted.robots["bo"].shown["edition"] = EditionLabel(3, "0a")
    code, _, text = scripted.run("apply", scripted.file(docks=MOVED))
    assert (code, scripted.offers) == (2, [])
    assert "have not sent their latest" in text


def test_a_refusal_comes_with_its_reason(scripted, old):
    bo = scripted.robots["bo"]
    bo.is_busy = True
    scripted.on_offer = lambda edition: bo.shown.update(refused_editions={edition.digest: "why"})
    code, _, text = scripted.run("apply", scripted.file(docks=MOVED))
    assert code == 1
    assert "refused by bo, as why" in text


def test_a_change_that_no_robot_confirms_is_no_success(scripted, old):
    for robot in scripted.robots.values():
        robot.is_busy = True
    code, shown, _ = scripted.run("apply", scripted.file(docks=MOVED))
    assert (code, shown["changed"], shown["confirmed"]) == (1, False, [])


def test_what_would_not_hold_is_warned_of(scripted, old):
    scripted.robots["bo"].shown["keeps_state"] = False
    robots = [{**ADA, "ros": {"base_frame": "base"}}, BO]
    _, shown, _ = scripted.run("apply", scripted.file(docks=MOVED, robots=robots))
    no_state, ros = shown["warnings"]
    assert no_state.startswith("bo: with no state file")
    assert ros.startswith("ada: the `ros` keys are not applied")


@pytest.mark.parametrize(("later_by", "code"), [(60, 1), (-60, 0)])
def test_of_two_changes_at_once_the_loser_is_told(scripted, old, later_by, code):
    wanted = load_scenario(scripted.file("rival.yaml", speed=0.2))
    rival = make_edition(wanted, load_scenario(old), by="Ann", date=time.time() + later_by)
    scripted.on_offer = lambda _: scripted.robots["bo"].take(rival)
    found, shown, text = scripted.run("apply", scripted.file(docks=MOVED))
    assert (found, shown["changed"]) == (code, not code)
    assert ("lost to change 1 by Ann" in text) == bool(code)


def test_a_change_that_a_slower_apply_replaces_at_once_has_lost_too(scripted, old):
    wanted, bo = load_scenario(scripted.file("rival.yaml", speed=0.2)), scripted.robots["bo"]
    scripted.on_offer = lambda _: bo.take(
        make_edition(wanted, bo.scenario, by="Ann", date=time.time())
    )
    code, shown, text = scripted.run("apply", scripted.file(docks=MOVED))
    assert (code, shown["changed"], states(shown)["bo"]) == (1, False, "other")
    assert "lost to change 2 by Ann" in text


def test_the_running_scenario_loads_anywhere_and_applies_as_it_is(scripted, tmp_path):
    scripted.start(
        old := scripted.keyed_file("right", faults={"leaves": [{"robot": "bo", "at": 9}]}),
        "ada",
        "bo",
    )
    night = {"time_zone": "Europe/Berlin", "zones": [{**WARD, "closed": "22:00-06:00"}]}
    new = scripted.file(key_file="right.key", robots=[CY, ADA], docks=MOVED, **night)
    scripted.run("apply", new, "--by", "Ann")
    code, shown, _ = scripted.run("running", old)
    assert (code, shown["robots"]) == (0, ["ada", "bo"])
    assert shown["yaml"].startswith("# The fleet runs change 1 by Ann, of ")
    assert "rightright" not in shown["yaml"]
    (folder := tmp_path / "elsewhere").mkdir()
    (copy := folder / "copy.yaml").write_text(shown["yaml"])
    assert differences(load_scenario(new), load_scenario(copy)) == []
    assert "nothing to change" in scripted.run("apply", copy)[2]


def test_the_map_and_the_key_are_enough_to_print_the_running_scenario(scripted, tmp_path):
    scripted.start(file := scripted.keyed_file("k", cell_size=0.8), "ada", "bo")
    _, shown, _ = scripted.run("running", scripted.file(key_file="k.key", robots=None, docks=None))
    (copy := tmp_path / "copy.yaml").write_text(shown["yaml"])
    assert differences(load_scenario(file), load_scenario(copy)) == []
