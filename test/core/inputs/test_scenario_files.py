"""Scenario files: their keys, the forms that people type, overrides and saving."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from map_files import TWO_ROOMS, drawn, write_map, write_scenario
from processes import PATIENCE
from sample_files import SAMPLES
from scipy.spatial.distance import pdist

from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import guest_robot, load_scenario, save_scenario, with_starts
from gossip_coverage_core.plan.file import save_partition
from gossip_coverage_core.scenario import (
    Faults,
    Join,
    Leave,
    LostSpell,
    Outage,
    RadioPartition,
    Tasks,
    guest_id,
)
from gossip_coverage_core.support.errors import InputError

SAMPLE = SAMPLES / "scenario-v1.yaml"
REAL_ROBOTS = SAMPLES / "scenario-v1-real-robots.yaml"


def content(scenario):
    """All that a run depends on, in a form that compares with ==."""
    fields = {**vars(scenario), "graph": scenario.graph.fingerprint}
    fields["initial_owner"] = scenario.initial_owner.tolist()
    fields["robots"] = [{**vars(r), "reach": np.asarray(r.reach).tolist()} for r in scenario.robots]
    origins = {"floor", "path", "site_keys", "partition_file", "warnings"}
    return {key: fields[key] for key in fields.keys() - origins}


def starts(scenario):
    return np.array([robot.pose[:2] for robot in scenario.robots])


def test_the_frozen_version_1_sample():
    scenario = load_scenario(SAMPLE)
    expected = {
        "name": "every key",
        "cell_size": 0.5,
        "robot_radius": 0.2,
        "comm_range": 3,
        "comm_rate": 0.5,
        "rule": "gossip-lloyd",
        "motion": "uniform",
        "settled": "station",
        "budget": 0.1,
        "solver": "robot",
        "link": "direct",
        "timeout": 600,
        "key_file": SAMPLE.with_name("fleet.key"),
        "seed": 7,
        "time_limit": 5000,
        "duration": 100,
        "tasks": Tasks(0.1, 5, 8),
        "faults": Faults(
            *(0.1, 0.2, 0.3, 0.4, 0.5, 0.06, 70),
            partitions=(RadioPartition(("ada",), 1, 2),),
            outages=(Outage("bo", 3, 4, keeps_state=False),),
            joins=(Join("cy", 5),),
            leaves=(Leave("cy", 6, 7),),
        ),
    }
    assert {key: getattr(scenario, key) for key in expected} == expected
    assert scenario.graph.phi.tolist() == [1] + [0.25] * 9
    ada, bo = scenario.robots
    assert dataclasses.astuple(ada)[:7] == (0, "ada", 0, (0.2, 0.3, 1.5), 0.5, 2, True)
    assert dataclasses.astuple(bo) == (1, "bo", 8, (2.25, 0.75, 0), 1, 4, False, *[None] * 3, {})
    assert ada.reach.tolist() == [0, 1, 4, 5]


@pytest.mark.parametrize(
    "source", [SAMPLE, SAMPLES / "scenario-v1-shift.yaml", REAL_ROBOTS, "warehouse"]
)
def test_a_saved_scenario_loads_to_the_same(source, tmp_path):
    scenario = dataclasses.replace(load_scenario(source, seed=2**62 + 1), name="null", budget=1e-7)
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert content(load_scenario(tmp_path / "saved.yaml")) == content(scenario)


def test_saving_keeps_a_graph_files_starts_and_any_partition(tmp_path):
    (tmp_path / "a b é.csv").write_text("source,target,weight\nno,~,1\n~,1e3,1\n1e3,x: y,1")
    scenario = with_starts(load_scenario(tmp_path / "a b é.csv", robots=2), [1, 3])
    assert scenario.initial_owner.tolist() == [0, 0, 0, 1]
    scenario = dataclasses.replace(scenario, initial_owner=np.array([0, 1, 1, 1], np.int32))
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert content(load_scenario(tmp_path / "saved.yaml")) == content(scenario)


TYPED = "map: floor.yaml\nlambda_comm: 0.01\nmotion: uniform\nrobots:\n  - name: no\n  - name: b\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TYPED.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        ("# Entrepôt\n" + TYPED).encode("cp1252"),
        TYPED.replace("\n", "\r\n\r\n").encode(),
        TYPED.replace(" ", "\xa0").encode(),
        TYPED.replace("motion: uniform", "Motion: Uniform").encode(),
        *(TYPED.replace("0.01", form).encode() for form in ("1e-2", '"0.01"', "0,01", "+.01")),
        TYPED.replace("name: ", "").encode(),
        TYPED.replace("- name: no", "- &a {name: no}")
        .replace("name: b", "{<<: *a, name: b}")
        .encode(),
        f"---\n{TYPED}budget:\n...\n".encode(),
    ],
)
def test_yaml_as_people_type_it(data, tmp_path):
    folder = tmp_path / "mon dépôt"
    folder.mkdir()
    path = write_scenario(folder)
    path.write_bytes(data)
    scenario = load_scenario(path)
    assert (scenario.comm_rate, scenario.motion, scenario.budget) == (0.01, "uniform", None)
    assert [robot.name for robot in scenario.robots] == ["no", "b"]


def test_a_wall_gap_leaves_out_floor_behind_a_tight_door_and_is_saved(tmp_path):
    """The door is 0.6 m wide, and the robot 0.44 m."""
    path = write_scenario(tmp_path, robots=[{"start": [0.9, 0.9]}])
    whole, narrowed = (load_scenario(path, wall_gap=gap) for gap in (0.05, 0.1))
    assert whole.graph.xy[:, 0].max() > 5 > 3.6 > narrowed.graph.xy[:, 0].max()
    assert narrowed.robot_radius == 0.22
    save_scenario(narrowed, tmp_path / "saved.yaml")
    assert load_scenario(tmp_path / "saved.yaml").graph.fingerprint == narrowed.graph.fingerprint


def test_a_wall_gap_needs_a_map(tmp_path):
    (tmp_path / "roads.csv").write_text("source,target,weight\na,b,1\nb,c,1")
    with pytest.raises(InputError, match="wall_gap needs a map"):
        load_scenario(tmp_path / "roads.csv", robots=2, wall_gap=0.05)


def test_a_bare_map_gets_the_papers_lab_values_scaled_to_its_cells(tmp_path):
    path = write_map(tmp_path, drawn(TWO_ROOMS))
    scenario = load_scenario(path)
    assert (scenario.cell_size, scenario.robot_radius, scenario.motion) == (0.6, 0.22, "seek")
    assert (scenario.comm_range, scenario.comm_rate) == (2.5, 0.3)
    assert {(robot.speed, robot.wait) for robot in scenario.robots} == {(0.4, 3.5)}
    coarse = load_scenario(path, cell_size=1.2)
    assert (coarse.comm_range, coarse.time_limit) == (5, 2 * scenario.time_limit)


def test_drawn_starts_follow_the_seed_and_are_bunched_but_apart():
    path = load_scenario("warehouse").floor.yaml_path
    fleets = [load_scenario(path, robots=9, seed=seed) for seed in (1, 1, 2, 3)]
    assert content(fleets[0]) == content(fleets[1])
    assert len({fleet.robots[0].start for fleet in fleets}) == 3
    for fleet in fleets:
        assert 0.79 <= pdist(starts(fleet)).min() <= pdist(starts(fleet)).max() <= 6
        assert min(fleet.floor.clearance_at(*xy) for xy in starts(fleet)) > 0.35


@pytest.mark.parametrize(
    ("robots", "placement", "scattered"),
    [(100, None, False), (101, None, True), (101, "bunched", False), (30, "scattered", True)],
)
def test_large_fleets_are_scattered_and_placement_overrides_that(robots, placement, scattered):
    path = load_scenario("warehouse").floor.yaml_path
    fleet = load_scenario(path, robots=robots, placement=placement)
    spread = pdist(starts(fleet)).mean() / pdist(fleet.graph.xy).mean()
    assert (spread > 0.9) == scattered
    assert pdist(starts(fleet)).min() >= 0.79


def test_as_many_robots_as_cells_fit(tmp_path):
    scenario = load_scenario(write_scenario(tmp_path, "... ...", robots=6))
    assert sorted(scenario.initial_owner) == list(range(6))


def test_overrides_change_only_what_they_name():
    scenario = load_scenario(SAMPLE, loss="0.9", tasks={"rate": 1}, seed=0, rule=None)
    assert (scenario.faults.loss, scenario.faults.repeat) == (0.9, 0.2)
    assert (scenario.tasks, scenario.seed, scenario.rule) == (Tasks(1, 5, 8), 0, "gossip-lloyd")
    listed = starts(load_scenario("lab"))
    assert np.array_equal(starts(load_scenario("lab", robots=2)), listed[:2])
    more = starts(load_scenario("lab", robots=12))
    assert np.array_equal(more[:9], listed)
    assert len(more) == 12
    assert pdist(more).min() >= 0.79


def test_a_plan_is_an_initial_partition_and_robots_start_on_its_centroids(tmp_path):
    graph = load_scenario(write_scenario(tmp_path, "......")).graph
    save_partition(tmp_path / "plan.json", graph, np.array([1, 0, 0, 0, 0, 0]))
    path = write_scenario(tmp_path, "......", initial_partition="plan.json")
    scenario = load_scenario(path)
    assert scenario.initial_owner.tolist() == [1, 0, 0, 0, 0, 0]
    assert [robot.start for robot in scenario.robots] == [3, 0]
    with pytest.raises(InputError, match="2 territories for 3 robots"):
        load_scenario(path, robots=3)


def test_a_guest_has_an_id_of_its_name_and_a_ros_name():
    scenario = load_scenario("warehouse")
    guest = guest_robot(scenario, "visitor", 0)
    assert (guest.id, guest.speed, guest.pose) == (guest_id("visitor"), 0.3, (0.3, 0.3, 0))
    with pytest.raises(InputError, match="ROS name"):
        guest_robot(scenario, "a/b", 0)


@pytest.mark.parametrize(
    ("name", "vertices", "robots", "fingerprint"),
    [
        ("square", 126, 4, "461875c4dadb1e15"),
        ("lab", 543, 9, "56af4da30344bd75"),
        ("campus", 2738, 30, "6265d998665e9bc3"),
        ("warehouse", 1309, 6, "d9b1104ac53efbf9"),
    ],
)
def test_bundled_scenarios(name, vertices, robots, fingerprint, caplog):
    """Robots on different machines and releases work together only if the fingerprint stays."""
    scenario = load_scenario(name)
    assert (scenario.graph.n, len(scenario.robots)) == (vertices, robots)
    assert scenario.graph.fingerprint.hex() == fingerprint
    assert partition.is_connected_partition(scenario.graph, scenario.initial_owner)
    assert pdist(starts(scenario)).min() >= 3.6 * scenario.robot_radius
    assert not caplog.text


def test_labs_room_binds_the_physical_robots_on_request_only():
    assert all(robot.reach is None for robot in load_scenario("lab").robots)
    assert (
        load_scenario("square", confine=True, robots=[{"physical": True}]).robots[0].reach is None
    )
    lab = load_scenario("lab", confine=True)
    assert [robot.reach is not None for robot in lab.robots] == [True] * 3 + [False] * 6
    x, y = lab.graph.xy.T
    assert np.array_equal(lab.robots[0].reach, np.flatnonzero((x < 11.4) & (y > 4.2)))


def test_loading_leaves_the_heavy_libraries_alone():
    script = (
        "import sys; from gossip_coverage_core.inputs import load_scenario; load_scenario('lab');"
        "print(*{'matplotlib', 'rich', 'joblib', 'rclpy', 'scipy.optimize'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, text=True, timeout=PATIENCE).split() == []


def test_robots_have_the_fleets_turn_rate_or_their_own(tmp_path):
    robots = [{"name": "slow", "speed": 0.2, "turn_rate": 0.3}, {"name": "plain"}]
    scenario = load_scenario("square", turn_rate=0.7, robots=robots)
    save_scenario(scenario, tmp_path / "saved.yaml")
    saved = load_scenario(tmp_path / "saved.yaml")
    assert [robot.turn_rate for robot in saved.robots] == [0.3, 0.7]
    assert guest_robot(saved, "guest", 0).turn_rate == 0.3


def test_a_turn_rate_needs_radians_and_positions(tmp_path):
    with pytest.raises(InputError, match=r"for 40 degrees a second, write 0\.70"):
        load_scenario("square", turn_rate=40)
    with pytest.raises(InputError, match="turn_rate must be at least"):
        load_scenario("square", turn_rate=0)
    (tmp_path / "roads.csv").write_text("source,target,weight\na,b,1\nb,c,2")
    with pytest.raises(InputError, match="turn_rate needs positions"):
        load_scenario(tmp_path / "roads.csv", turn_rate=0.7)


def test_the_frozen_sample_of_robots_that_turn_fail_and_get_lost():
    scenario = load_scenario(REAL_ROBOTS)
    assert [robot.turn_rate for robot in scenario.robots] == [0.7, 1.2]
    assert scenario.faults == Faults(
        job_time=2,
        action_time=10,
        failed_actions=0.1,
        unanswered_actions=0.2,
        failed_drives=0.3,
        failed_dockings=0.4,
        outages=(Outage("ada", 100, 20, lost_saves=3),),
        lost=(LostSpell("ada", 200, 90, 10), LostSpell("bo", 400, None, 20)),
    )


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ({"job_time": -1}, "job_time must be at least 0"),
        ({"failed_drives": 5}, "failed_drives must be at most 1"),
        ({"failed_actions": 0.6, "unanswered_actions": 0.6}, "add up to more than 1"),
        ({"outages": [{"robot": "bo", "at": 1, "lost_saves": 1}]}, "never reads its state"),
        ({"lost": [{"robot": "adda", "at": 1}]}, "did you mean ada"),
        ({"lost": [{"robot": "bo"}]}, "has no at"),
        ({"lost": [{"robot": "bo", "at": 1, "unaware": 31}]}, "unaware must be at most 30"),
        ({"lost": [{"robot": "bo", "at": 9}, {"robot": "bo", "at": 1}]}, "still lost from 1 s"),
    ],
)
def test_faults_that_make_no_sense_are_refused(faults, message):
    with pytest.raises(InputError, match=message):
        load_scenario(REAL_ROBOTS, faults=faults)
