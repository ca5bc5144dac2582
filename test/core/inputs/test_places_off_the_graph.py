"""Typed places and chargers that miss the covered part of a graph file or a map."""

import json

import pytest
import yaml
from map_files import write_scenario

from gossip_coverage.cli import main
from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.support.errors import InputError

POINTS = {"a": (0, 0), "b": (4, 0), "c": (8, 0), "d": (8, 4), "e": (308, 4)}
LANES = ["ab", "bc", "cd", "de"]
SPUR = {"s": (4, 0.04), "t": (4, 3)}
"""It misses b."""


def write_graph(folder, form, more=None, chargers=""):
    points = POINTS | (more or {})
    ids = {name: number for number, name in enumerate(points)}
    lanes = [*LANES, "st"] if more else LANES
    both_ways = [(ids[u], ids[v]) for lane in lanes for u, v in (lane, lane[::-1])]
    if form == "csv":
        rows = [",".join(map(str, (u, v, 4, *points[u], *points[v]))) for u, v in lanes]
        text = "\n".join(["source,target,weight,source_x,source_y,target_x,target_y", *rows])
    elif form == "yaml":
        vertices = [[*xy, {"name": k, "is_charger": k in chargers}] for k, xy in points.items()]
        level = {"vertices": vertices, "lanes": [list(lane) for lane in both_ways]}
        text = yaml.safe_dump({"levels": {"L1": level}})
    else:
        features = [
            {"properties": {"id": ids[k]}, "geometry": {"type": "Point", "coordinates": xy}}
            for k, xy in points.items()
        ]
        features += [
            {"properties": {"startid": u, "endid": v}, "geometry": {"type": "LineString"}}
            for u, v in both_ways
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features})
    (folder / f"site.{form}").write_text(text)
    return folder / f"site.{form}"


def place(kind, at, **more):
    return {
        "robots": {"robots": [{"name": "far", "start": at, **more}]},
        "docks": {"docks": [{"name": "far", "at": at, **more}], "battery": BATTERY, "robots": 1},
        "checkpoints": {"checkpoints": [{"name": "far", "at": at, "every": 1e5, **more}]},
    }[kind]


BATTERY = {"runtime": 1e5, "charge_time": 10}
FORMS = pytest.mark.parametrize("form", ["csv", "yaml", "geojson"])
KINDS = pytest.mark.parametrize("kind", ["robots", "docks", "checkpoints"])


@FORMS
@KINDS
def test_a_place_far_from_every_edge_is_refused_with_its_distance(tmp_path, form, kind):
    with pytest.raises(InputError, match=r"far.*\(-30, -40\) is off the graph, 50.0 m from"):
        load_scenario(write_graph(tmp_path, form), **place(kind, [-30, -40]))


@KINDS
def test_a_place_a_little_way_off_loads_with_a_warning(tmp_path, kind):
    [warning] = load_scenario(write_graph(tmp_path, "yaml"), **place(kind, [0, -3])).warnings
    assert "counts as 'a', though it is off the graph, 3.0 m from" in warning


@pytest.mark.parametrize("start", [[0.5, -1], [150, 4.5]])
def test_a_start_beside_a_vertex_or_on_a_long_lane_needs_no_word(tmp_path, start):
    scenario = load_scenario(write_graph(tmp_path, "yaml"), **place("robots", start))
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert scenario.warnings == load_scenario(tmp_path / "saved.yaml").warnings == ()


@pytest.mark.parametrize("start", [[-30, -40], [308, 4]])
def test_a_named_vertex_counts_though_the_position_disagrees(tmp_path, start):
    scenario = load_scenario(write_graph(tmp_path, "yaml"), **place("robots", start, vertex="b"))
    assert scenario.vertex_names[scenario.robots[0].start] == "b"
    assert "counts as 'b'" in scenario.warnings[0]


def test_a_far_start_does_not_choose_the_part_that_is_covered(tmp_path):
    graph = write_graph(tmp_path, "yaml", {"s": (0, 50), "t": (0, 54)})
    robots = [{"start": [0, 0]}, {"start": [0, 90]}, {"start": [0, 95]}]
    with pytest.raises(InputError, match="robot1's start"):
        load_scenario(graph, robots=robots)


@FORMS
def test_a_near_miss_is_named_in_every_format(tmp_path, form):
    spur, missed = ("'5'", "'1'") if form == "geojson" else ("'s'", "'b'")
    miss = f"{spur} misses {missed} by 0.04 m"
    graph = write_graph(tmp_path, form, SPUR)
    assert miss in load_scenario(graph).warnings[0]
    beside = load_scenario(graph, **place("docks", [4, 3])).warnings[1]
    assert "the dock far" in beside
    assert miss in beside
    with pytest.raises(InputError, match=f"the dock far's vertex .* is cut off .*{miss}"):
        load_scenario(graph, docks=[{"name": "far", "vertex": 6 if form == "geojson" else "t"}])


@pytest.mark.parametrize(
    ("spur", "miss"),
    [
        (SPUR, "'s' misses 'b' by 0.04 m"),
        ({"s": (99, 4.05), "t": (99, 9)}, "'s' misses the edge from 'd' to 'e' by 0.05 m"),
        ({"s": (-0.1, -9), "t": (-0.1, 9)}, "'a' misses the edge from 's' to 't' by 0.10 m"),
    ],
)
def test_a_charger_that_is_cut_off_is_named_with_the_gap(tmp_path, spur, miss):
    scenario = load_scenario(write_graph(tmp_path, "yaml", spur, chargers="t"))
    assert "the charger 't' is no dock" in scenario.warnings[1]
    assert miss in scenario.warnings[1]


def test_chargers_are_no_setting_of_the_user_s(tmp_path, caplog):
    graph, written = write_graph(tmp_path, "yaml", chargers="a"), tmp_path / "new.yaml"
    assert main(["init", str(graph), "-o", str(written)]) == 0
    assert load_scenario(written).docks
    assert caplog.messages == []


def test_a_dock_in_a_room_that_is_cut_off_gets_the_nearest_floor(tmp_path):
    path = write_scenario(tmp_path, "....#.", docks=[{"name": "d", "at": [3.3, 0.3]}])
    with pytest.raises(InputError, match=r"dock d .* cut off .* \(2.10, 0.30\), 1.2 m away"):
        load_scenario(path)
