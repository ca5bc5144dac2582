"""What stands in for SciPy on a robot gives SciPy's answers."""

import math

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial.distance import cdist

from gossip_coverage_core.kernel import driving
from gossip_coverage_core.kernel.network import Network
from gossip_coverage_core.traffic import grids
from gossip_coverage_core.traffic.polyline import arcs, gap, gaps, lengths, resample


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.mark.parametrize("count", [0, 1, 16, 17, 300])
@pytest.mark.parametrize("limit", [0.4, math.inf])
def test_gaps_to_a_line_and_to_a_cloud(rng, count, limit):
    points = rng.uniform(-3, 3, (200, 4))[::2, 1:3]
    for others in rng.normal(0, 0.1, (count, 2)).cumsum(axis=0), rng.uniform(-3, 3, (count, 2)):
        nearest = cdist(points, others).min(axis=1, initial=math.inf)
        expected = np.where(nearest < limit, nearest, math.inf)
        assert gaps(points, others, limit) == pytest.approx(expected)
        assert gap(points, others) == gap(others, points) == pytest.approx(nearest.min())


def test_lengths_along_a_line_and_its_nearest_point(rng):
    line, place = rng.normal(0, 0.1, (40, 2)).cumsum(axis=0), rng.uniform(-1, 1, 2)
    assert lengths(line) == pytest.approx([0, *np.diagonal(cdist(line, line), 1).cumsum()])
    assert driving.nearest(line, *place) == cdist(line, [place]).argmin()


@pytest.mark.parametrize("count", [1, 2, 30])
def test_a_line_with_repeated_points_is_resampled_evenly(rng, count):
    line = rng.normal(0, 0.2, (count, 2)).cumsum(axis=0).repeat(rng.integers(1, 3, count), axis=0)
    along = lengths(line)
    wanted = np.linspace(0, along[-1], math.ceil(along[-1] / 0.05) + 1)
    expected = np.column_stack([np.interp(wanted, along, axis) for axis in line.T])
    assert resample(line, 0.05) == pytest.approx(expected)
    assert resample(line, 0.05)[[0, -1]].tolist() == line[[0, -1]].tolist()


@pytest.mark.parametrize("yaw", [0.0, 2.0, -3.0])
def test_an_arc_sets_off_along_the_heading_and_ends_at_its_end(yaw):
    def on_the_floor(points):
        return (np.array(points) * np.exp(1j * yaw) + (5 - 7j))[..., np.newaxis].view(float)

    ahead, quarter = arcs(np.array([5, -7]), yaw, on_the_floor([2, 1 + 1j]), 2)
    assert ahead == pytest.approx(on_the_floor([1, 2]))
    assert quarter == pytest.approx(on_the_floor([1j - 1j * np.exp(0.25j * math.pi), 1 + 1j]))


def test_samples_of_a_grid_in_and_around_it(rng):
    grid = rng.integers(0, 2**16, (7, 9), dtype=np.uint16)
    spots = np.vstack([rng.uniform(-2, 10, (500, 2)), [[0, 0], [8, 6], [8, 2.25], [1e300, 1]]])
    at, mask = spots.T[::-1], grid > 2**15
    expected = (np.sqrt(ndimage.map_coordinates(grid, at, output=float, order=1)) - 0.5) / 4
    points = (spots + 0.5) / 4 + (-3, 2)
    assert driving.clearance(grid, (-3, 2), 0.25, points) == pytest.approx(expected)
    expected = ndimage.map_coordinates(mask.astype(int), at, order=0, cval=1) > 0
    assert grids.is_set_or_outside(mask, spots).tolist() == expected.tolist()


@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (6, 20)])
def test_filters(rng, shape):
    grid = rng.random(shape)
    assert sum(grids.sides(grid)) - 4 * grid == pytest.approx(ndimage.laplace(grid))
    expected = ndimage.minimum_filter1d(grid, 9, mode="nearest")
    assert grids.windows(grid, 4).min(axis=-1) == pytest.approx(expected)


@pytest.mark.parametrize("share", [0, 0.3, 0.6])
def test_parts(rng, share):
    usable = rng.random((12, 15)) < share
    labels = ndimage.label(usable, np.ones((3, 3)))[0]
    assert (grids.parts(usable) + 1).tolist() == labels[usable].tolist()


def test_a_tree_of_shortest_paths(rng):
    usable = rng.random((12, 15)) < 0.5
    ends, size = grids.steps(usable), int(usable.sum())
    weights = rng.uniform(1, 9, ends.shape[1])
    matrix = csr_matrix((weights, tuple(ends)), shape=(size, size))
    cost, before = csgraph.dijkstra(matrix, directed=False, indices=40, return_predecessors=True)
    tree = Network.from_edges(size, ends, weights).tree(40)
    assert tree[0] == pytest.approx(cost)
    assert tree[1].tolist() == before.clip(-1).tolist()
