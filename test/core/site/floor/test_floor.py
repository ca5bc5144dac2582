"""From a map to a graph, judged by methods that share no code with the builder."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from map_files import TWO_ROOMS, drawn, write_map, write_scenario
from scipy import ndimage, spatial

from gossip_coverage_core.graphs import paths
from gossip_coverage_core.inputs import load_graph
from gossip_coverage_core.site.floor import Raster, cover, raster

PUBLIC_MAPS = [
    "aws_small_house",
    "aws_small_warehouse",
    "f1tenth_columbia",
    "mit_stata_basement",
    "nav2_depot",
    "nav2_depot_keepout",
    "nav2_depot_speed",
    "nav2_tb3_sandbox",
    "nav2_testmap",
    "nav2_warehouse",
    "patrol_ctcv",
    "patrol_cumberland",
    "willow",
]


def clearance(floor):
    free = np.pad((floor.occupancy == 0) & ~floor.keep_out, 1)
    return ndimage.distance_transform_edt(free)[1:-1, 1:-1] * floor.resolution


def at(image, floor, xy):
    columns, rows = np.floor((xy - floor.origin) / floor.resolution).astype(int).T
    return image[rows, columns]


def along(starts, ends, floor):
    """Points on each line, a fifth of a pixel apart or less."""
    count = int(5 * np.abs(ends - starts).max(initial=0) / floor.resolution) + 2
    steps = (np.arange(count) + 0.37)[:, None, None] / count
    return (starts + steps * (ends - starts)).reshape(-1, 2)


def check_graph(graph, floor, cell_size, radius):
    room = clearance(floor)
    parts, _ = ndimage.label(room > radius + 1e-9)
    (part,) = set(at(parts, floor, graph.xy))
    assert part > 0, "every vertex has room for the robot"
    reachable = (np.argwhere(parts == part)[:, ::-1] + 0.5) * floor.resolution + floor.origin
    nearest, _ = spatial.cKDTree(graph.xy).query(reachable[:: 1 + len(reachable) // 50_000])
    assert np.mean(nearest <= 1.5 * cell_size) >= 0.99
    on_edges = along(*graph.xy[graph.edges.T], floor)
    assert np.all(at(room, floor, on_edges) > 0), "no edge crosses a wall"
    assert len(paths.pieces(graph, np.arange(graph.n))) == 1
    assert np.all(graph.weights == cell_size)
    assert [floor.locate(*xy) for xy in graph.xy] == list(range(graph.n))
    assert graph.phi.min() > 0
    return np.mean(parts == part) / np.max(np.bincount(parts.ravel())[1:] / parts.size)


def check_routes(graph, floor, radius, edges):
    room = clearance(floor)
    for edge in edges:
        line = floor.route(edge)
        assert np.allclose(line[[0, -1]], graph.xy[edge])
        assert at(room, floor, along(line[:-1], line[1:], floor)).min() > radius


@pytest.mark.parametrize("name", PUBLIC_MAPS)
def test_public_maps(name, data_folder, tmp_path):
    (path,) = (data_folder / "maps" / name).glob("*.yaml")
    if name == "patrol_ctcv":  # Its YAML names an image that does not exist.
        path = write_map(tmp_path, image=str(path.with_suffix(".pgm")))
    graph, floor = load_graph(path)
    share_of_largest_region = check_graph(graph, floor, 0.6, 0.22)
    assert share_of_largest_region > 0.99
    tightest_first = np.argsort(at(clearance(floor), floor, graph.xy)[graph.edges].sum(axis=1))
    check_routes(graph, floor, 0.22, graph.edges[tightest_first[:100]])


@pytest.mark.parametrize(("cell_size", "radius"), [(2.0, 0.22), (0.25, 0.3)])
def test_other_cell_sizes_on_a_slam_map(cell_size, radius, data_folder):
    (path,) = (data_folder / "maps" / "willow").glob("*.yaml")
    check_graph(*load_graph(path, cell_size=cell_size, robot_radius=radius), cell_size, radius)


@settings(max_examples=80)
@given(
    seed=st.integers(0, 10**6),
    clutter=st.sampled_from([0.01, 0.05, 0.3]),
    cell_size=st.sampled_from([0.1, 0.15, 0.2, 0.47, 1.2, 9.0]),
    radius=st.sampled_from([0.0, 0.12, 0.22]),
)
def test_random_clutter(seed, clutter, cell_size, radius):
    occupancy = 100 * (np.random.default_rng(seed).random((24, 30)) < clutter).astype(np.int8)
    occupancy[8:15, 8:15] = 0
    graph, floor = cover(Raster("clutter", 0.1, (-1.0, 2.0), occupancy), cell_size, radius)
    check_graph(graph, floor, cell_size, radius)
    check_routes(graph, floor, radius, graph.edges[::7])


@pytest.mark.parametrize("pixels", [1, 3, 4, 12])
@pytest.mark.parametrize("border", [0, 5])
def test_a_map_drawn_on_the_cell_grid_gives_the_papers_lattice(pixels, border, tmp_path):
    resolution = 0.6 / pixels
    corner = -border * resolution
    grey = np.pad(drawn(TWO_ROOMS, pixels), border)
    graph, _ = load_graph(
        write_map(tmp_path, grey, resolution=resolution, origin=[corner] * 2 + [0])
    )
    cells = np.argwhere(drawn(TWO_ROOMS, 1)[::-1] == 254)[:, ::-1]
    assert np.allclose(graph.xy, (cells + 0.5) * 0.6)
    assert np.allclose(graph.phi, 0.36)
    side_by_side = np.abs(cells[:, None] - cells).sum(axis=2) == 1
    assert np.array_equal(graph.edges, np.argwhere(np.triu(side_by_side)))


@pytest.mark.parametrize(("door_pixels", "is_open"), [(9, True), (8, False)])
def test_a_door_across_two_cells_is_open_if_the_robot_fits(door_pixels, is_open, tmp_path):
    grey = np.full((48, 96), 254, dtype=np.uint8)
    grey[:, 53] = 0
    grey[20 : 20 + door_pixels, 53] = 254
    graph, _ = load_graph(write_map(tmp_path, grey))
    assert (graph.xy[:, 0].max() > 3) == is_open


def test_working_in_bands_changes_nothing(monkeypatch):
    whole, whole_floor = load_graph("warehouse")
    monkeypatch.setattr(raster, "_BAND_PIXELS", 20_000)
    banded, banded_floor = load_graph("warehouse")
    assert np.array_equal(whole_floor.room, banded_floor.room)
    assert np.array_equal(whole.xy, banded.xy)
    assert whole.fingerprint == banded.fingerprint


def test_locate_does_not_look_through_a_wall(tmp_path):
    grey = np.full((48, 96), 254, dtype=np.uint8)
    grey[:24] = 0
    grey[21:23, 2:] = 254  # A crack behind a thin wall, which opens at the far right.
    grey[21:24, 90:] = 254
    graph, floor = load_graph(write_map(tmp_path, grey))
    assert graph.xy[floor.locate(0.3, 1.3)][0] > 4


def test_places_off_the_floor_get_a_reason_and_the_nearest_vertex(tmp_path):
    art = """
        #######
        #..#.##
        #...#?#
        #######
    """
    zone = {"polygon": [[0.6, 1.2], [1.2, 1.2], [1.2, 1.8], [0.6, 1.8]]}
    graph, floor = load_graph(write_scenario(tmp_path, art, keep_out=[zone]))
    assert floor.problem_at(0.62, 0.62) is None
    assert floor.problem_at(-0.01, 0.9) == floor.problem_at(np.nan, 1) == "off the map"
    assert floor.problem_at(0.5, 0.9) == "in a wall"
    assert floor.problem_at(3.3, 0.9) == "in unexplored space"
    assert floor.problem_at(0.9, 1.5) == "in a keep-out zone"
    assert floor.problem_at(2.7, 1.5) == "cut off from the covered floor"
    for place in [(0.5, 0.9), (-1e9, 0.9), (-np.inf, 0.9)]:
        assert np.allclose(graph.xy[floor.locate(*place)], (0.9, 0.9))
    assert floor.clearance_at(0.5, 0.9) == floor.clearance_at(-1, -1) == 0
    assert floor.clearance_at(0.72, 0.9) == pytest.approx(0.15)


def test_the_robots_region_is_covered_or_else_the_largest(tmp_path, caplog):
    art = "...#.. ...#.."
    assert load_graph(write_scenario(tmp_path, art))[0].n == 6
    assert "1.4 m² (40.0% of the floor) is cut off from the largest region" in caplog.text
    assert load_graph(write_scenario(tmp_path, art, robots=[{"start": [2.7, 0.3]}]))[0].n == 4
    assert "2.2 m² (60.0% of the floor) is cut off from the robots' region" in caplog.text
