"""From a scenario to the edition that travels, and back."""

import json
import zlib
from dataclasses import replace

import pytest
from fleets import grid_scenario
from hypothesis import given
from hypothesis import strategies as st
from map_files import TWO_ROOMS, drawn, write_map, write_scenario, write_yaml

from gossip_coverage_core.inputs import find_robot, load_scenario
from gossip_coverage_core.inputs.editions import edition_of, make_edition, with_edition
from gossip_coverage_core.inputs.save import scenario_keys
from gossip_coverage_core.scenario import MAX_ANCESTORS, Edition, guest_id, is_newcomer
from gossip_coverage_core.support.errors import InputError

ROBOTS = {
    name: {"name": name, "start": [x, 0.9, 0]}
    for name, x in zip("abcd", (0.9, 2.1, 3.9, 5.1), strict=True)
}
WARD = [[3.5, 0.5], [5.5, 0.5], [5.5, 1.8], [3.5, 1.8]]
EVERYTHING = {
    "speed": 0.3,
    "turn_rate": 0.8,
    "battery": {"runtime": 7200, "charge_time": 600, "empty": 0.1},
    "docks": [{"name": "west", "at": [0.9, 2.7, 1.5]}],
    "checkpoints": [{"name": "gauge", "at": [2.7, 2.7], "every": 600, "hours": "08:00-18:00"}],
    "zones": [{"name": "Zoë's", "polygon": WARD, "closed": ["Mon-Fri 22:00-06:00"]}],
    "priorities": [{"polygon": WARD, "priority": 3, "hours": "Sat"}],
    "tasks": {"service_time": 4, "recurring": [{"name": "t", "at": [2, 2], "times": "07:30"}]},
    "time_zone": "Europe/Berlin",
    "working_hours": "05:00-23:00",
    "r_comm": "network",
    "rule": "rebalance",
    "settled": "patrol",
}


@pytest.fixture
def fleet(tmp_path):
    def load(names="ab", **keys):
        return load_scenario(write_scenario(tmp_path, robots=[ROBOTS[n] for n in names], **keys))

    return load


def change(running, wanted, date=1.0):
    edition = make_edition(wanted, running, by="desk", date=date)
    return with_edition(running, Edition.from_bytes(edition.to_bytes()))


def ids(robots):
    return {robot.name: robot.id for robot in robots}


def edited(edition, edit):
    content = json.loads(zlib.decompress(edition.content))
    edit(content)
    return replace(edition, content=zlib.compress(json.dumps(content).encode()))


def test_every_shared_key_arrives(fleet):
    wanted = fleet("cab", **EVERYTHING)
    own = fleet(time_limit=wanted.time_limit)
    assert scenario_keys(change(own, wanted)) == scenario_keys(wanted)


def test_each_machine_keeps_its_own_keys_and_the_edition_names_none(fleet, tmp_path):
    (tmp_path / "secret.key").write_text("0" * 64)
    local = {"link": "mesh", "key_file": "secret.key", "peers": ["desk.example"], "port": 8000}
    wanted = fleet(**local, seed=5, duration=60, tasks={"rate": 1}, ros={"base_frame": "new"})
    own = fleet(ros={"base_frame": "mine"})
    changed = change(own, wanted)
    assert scenario_keys(changed) == scenario_keys(own)
    text = zlib.decompress(changed.edition.content).decode()
    assert not [word for word in (str(tmp_path), "floor", "secret", "desk.ex") if word in text]


def test_robots_keep_their_ids_and_a_new_one_has_a_guests(fleet):
    first = fleet("abc")
    second = change(first, fleet("dca"))
    assert ids(second.robots) == {"d": guest_id("d"), "c": 2, "a": 0}
    assert ids(second.removed) == {"b": 1} == ids([find_robot(second, "b")])
    assert second.initial_owner.tolist() == first.initial_owner.tolist()
    undone = change(second, fleet("abc"))
    assert (ids(undone.robots), ids(undone.removed)) == (ids(first.robots), {"d": guest_id("d")})
    assert ids(with_edition(fleet("dca"), second.edition).robots) == ids(second.robots)


def test_an_edition_knows_which_it_was_made_on_top_of(fleet):
    start, wanted = fleet(), fleet(speed=0.2)
    one, rival = change(start, wanted), change(start, wanted, date=2.0)
    later = change(one, start)
    assert later.edition.rank > rival.edition.rank > one.edition.rank > edition_of(start).rank
    assert later.edition.follows(one.edition)
    assert not later.edition.follows(rival.edition)
    for _ in range(MAX_ANCESTORS + 1):
        later = change(later, start)
    assert later.edition.follows(one.edition)


def test_a_scenario_with_no_file_or_positions_can_change():
    grid = grid_scenario()
    grid = replace(grid, graph=replace(grid.graph, xy=None))
    changed = change(grid, replace(grid, robots=grid.robots[::-1], rule="gossip-lloyd"))
    assert [(r.id, r.start) for r in changed.robots] == [(2, 2), (1, 1), (0, 0)]
    assert changed.rule == "gossip-lloyd"


@pytest.mark.parametrize("keys", [{"cell_size": 0.3}, {"keep_out": {"polygon": WARD}}])
def test_another_graph_cannot_be_applied(fleet, keys):
    with pytest.raises(InputError, match="restart the robots with it, one by one"):
        change(fleet(), fleet(**keys))


def test_on_a_new_map_places_are_found_by_position(fleet):
    edition = change(fleet(), fleet("cab", **EVERYTHING)).edition
    own = fleet("ba", cell_size=0.3)
    running, expected = with_edition(own, edition), fleet("cab", cell_size=0.3, **EVERYTHING)
    assert (running.docks, running.checkpoints) == (expected.docks, expected.checkpoints)
    assert running.initial_owner.tolist() == (1 - own.initial_owner).tolist()


def test_a_dock_that_a_new_map_has_built_over_is_named(fleet):
    edition = change(fleet(), fleet(**EVERYTHING)).edition
    with pytest.raises(InputError, match="the dock west at"):
        with_edition(fleet(art=TWO_ROOMS.replace("#....", "##...", 1)), edition)


def test_a_map_that_was_only_shifted_is_another_map(fleet, tmp_path):
    running = fleet()
    shifted = write_map(tmp_path, drawn(TWO_ROOMS), "shifted", origin=[0.6, 0, 0])
    wanted = load_scenario(shifted, robots=2)
    assert wanted.graph.fingerprint == running.graph.fingerprint
    with pytest.raises(InputError, match="another map"):
        change(running, wanted)


def test_a_newcomer_learns_how_the_map_is_made_into_a_graph(fleet, tmp_path):
    running = fleet(cell_size=0.4, robot_radius=0.15, keep_out={"polygon": WARD}, speed=0.2)
    own = load_scenario(write_yaml(tmp_path / "new.yaml", map="floor.yaml"))
    assert is_newcomer(own, "c")
    assert not is_newcomer(own, "robot0")
    assert not is_newcomer(running, "c")
    taken = with_edition(own, edition_of(running), newcomer=True)
    assert taken.graph.fingerprint == running.graph.fingerprint != own.graph.fingerprint
    assert taken.initial_owner.tolist() == running.initial_owner.tolist()
    assert find_robot(taken, "c").speed == 0.2


@pytest.mark.parametrize(
    ("group", "keys", "cause"),
    [
        ("keys", {"key_file": "other.key"}, "names a file in key_file"),
        ("keys", {"checkpoints": "points.csv"}, "names a file in checkpoints"),
        ("keys", {"initial_partition": "plan.json"}, "names a file"),
        ("keys", {"priorities": {"mask": "m.yaml", "priority": 2}}, "names a file in priorities"),
        ("keys", {"faults": {"changes": [{"at": 1, "file": "a.yaml"}]}}, "names a file"),
        ("site", {"map": "other.yaml"}, "names a file in map"),
        ("site", {"keep_out": "mask.yaml"}, "names a file in keep_out"),
        ("site", {"peers": "desk.example"}, "has peers"),
        ("keys", {"peers": "desk.example"}, "has peers"),
        ("keys", {"time_zone": "../../etc/hostname"}, "time_zone"),
        ("keys", {"robots": 3}, "lists no robots"),
        ("keys", {"robots": [{"name": "a", "vertex": 999}]}, "at most"),
        ("keys", {"docks": [{"name": "x", "vertex": 0, "robot": "z"}]}, "names z"),
        ("keys", {"r_comm": 0.1}, "could never meet"),
        ("keys", {"teleport": True}, "unknown key"),
    ],
)
def test_a_bad_edition_is_refused_with_its_cause(fleet, group, keys, cause):
    own = fleet()
    bad = edited(edition_of(own), lambda content: content[group].update(keys))
    with pytest.raises(InputError, match=cause):
        with_edition(own, bad, newcomer=True)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 2**33) | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@given(st.data())
def test_any_value_anywhere_is_refused_or_gives_a_scenario(data):
    def edit(node):
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 3)):
            edit(node[key])
        else:
            node[key] = data.draw(JSON)

    own = grid_scenario()
    try:
        taken = with_edition(own, edited(edition_of(own), edit))
    except InputError:
        return
    assert taken.robots
    assert taken.initial_owner.shape == (own.graph.n,)


def test_content_that_unpacks_without_end_is_refused():
    own = grid_scenario()
    with pytest.raises(InputError, match="too long"):
        with_edition(own, replace(edition_of(own), content=zlib.compress(b" " * 2**26 + b"{}")))


def test_a_simulation_may_apply_another_file_and_then_its_own_again(fleet, tmp_path):
    write_yaml(tmp_path / "later.yaml", map="floor.yaml", robots=[ROBOTS["a"], ROBOTS["c"]])
    changes = [{"at": 60, "file": "later.yaml", "robot": "a"}, {"at": 90, "file": "fleet.yaml"}]
    faults = fleet(faults={"changes": changes, "leaves": [{"robot": "c", "at": 70}]}).faults
    assert [(each.scenario.numbering, each.robot) for each in faults.changes] == [
        (("a", "c"), "a"),
        (("a", "b"), None),
    ]
    assert faults.end == 90
    with pytest.raises(InputError, match=r"later\.yaml, which has another graph"):
        fleet(cell_size=0.3, faults={"changes": changes})
