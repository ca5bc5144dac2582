import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_graph, grid_scenario
from PIL import Image
from processes import PATIENCE
from scipy.spatial.distance import pdist

from gossip_coverage.drawing.before_after import save_before_after
from gossip_coverage.drawing.canvas import UNCLAIMED, Canvas
from gossip_coverage.drawing.colours import PALETTE, territory_colours, to_bytes
from gossip_coverage.drawing.layout import layout
from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.graphs.partition import adjacent_pairs, voronoi
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import FloorImage
from gossip_coverage_core.support.errors import InputError

# Dichromacy in linear RGB, from the model of Machado, Oliveira and Fernandes (2009).
EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
RGB_TO_XYZ = np.array([[0.412, 0.358, 0.180], [0.213, 0.715, 0.072], [0.019, 0.119, 0.950]])


def cielab(colours, eye):
    linear = ((np.array(colours) + 0.055) / 1.055) ** 2.4
    seen = np.clip(linear @ np.transpose(eye), 0, 1)
    x, y, z = np.cbrt(seen @ RGB_TO_XYZ.T / RGB_TO_XYZ.sum(axis=1)).T
    return np.transpose([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
def test_any_two_colours_are_far_apart(eye):
    # A difference of about 2 is just noticeable.
    assert pdist(cielab(PALETTE, EYES[eye])).min() > 20


def test_a_small_fleet_has_a_colour_for_each_robot():
    assert len(set(territory_colours(range(9), [(0, 1)]).values())) == 9


def test_neighbours_differ_in_a_large_fleet_whose_borders_move():
    graph, rng, colours = grid_graph(40, 40), np.random.default_rng(0), None
    for _ in range(5):
        pairs = adjacent_pairs(graph, voronoi(graph, rng.choice(graph.n, 200, replace=False)))
        colours = territory_colours(range(200), pairs, colours)
        assert all(colours[i] != colours[j] for i, j in pairs)


def test_only_a_clash_changes_a_colour():
    previous = {0: PALETTE[3], 1: PALETTE[3], 2: PALETTE[3]}
    colours = territory_colours(range(3), [(0, 1)], previous)
    assert colours[0] != colours[1] == colours[2] == PALETTE[3]


def test_colours_need_no_matplotlib():
    code = "import sys, gossip_coverage.drawing.colours; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=PATIENCE).returncode == 0


@pytest.mark.parametrize("given", ["map", "positions", "edges alone"])
def test_each_vertex_is_painted_in_its_owners_colour(given):
    scenario = load_scenario("square")
    graph, owner = scenario.graph, scenario.initial_owner.copy()
    owner[0] = -1
    if given == "edges alone":
        graph = Graph.from_edges(graph.n, graph.edges, graph.weights)
    canvas = Canvas.of(graph, FloorImage.of(scenario.floor) if given == "map" else None)
    colours = territory_colours(range(4), [])
    columns, rows = canvas.pixels(canvas.xy).astype(int).T
    painted = canvas.paint(owner, colours)[rows, columns]
    wanted = [UNCLAIMED if robot < 0 else to_bytes(colours[robot]) for robot in owner]
    assert np.array_equal(painted, wanted)


@pytest.mark.parametrize("n", [1, 2, 30])
def test_a_path_is_laid_out_along_a_line(n):
    xy = layout(Graph.from_edges(n, [(v, v + 1) for v in range(n - 1)], 1.0))
    assert np.argsort(xy[:, 0]).tolist() in (list(range(n)), list(range(n))[::-1])


def test_before_and_after_takes_any_name_and_any_claims(tmp_path):
    scenario = replace(grid_scenario(), name=r"$\frac{ costs $")
    gaps_and_pieces = np.arange(scenario.graph.n, dtype=np.int32) % 3 - 1
    save_before_after(scenario, gaps_and_pieces, tmp_path / "run.png")
    with Image.open(tmp_path / "run.png") as picture:
        seen = {colour for _, colour in picture.convert("RGB").getcolors(10**6)}
    assert {UNCLAIMED, *map(to_bytes, PALETTE[:3])} <= seen


def test_a_picture_replaces_an_earlier_one_but_never_a_map(tmp_path):
    scenario = grid_scenario()
    for _ in range(2):
        save_before_after(scenario, scenario.initial_owner, tmp_path / "run.png")
    Image.new("L", (4, 4)).save(tmp_path / "map.png")
    with pytest.raises(InputError, match="choose another name"):
        save_before_after(scenario, scenario.initial_owner, tmp_path / "map.png")
