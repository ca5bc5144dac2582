"""Section II of the paper, claim by claim."""

import itertools

import numpy as np
import paper_loop
import pytest
from sample_graphs import grid, random_graph, random_partition

from gossip_coverage_core import Graph, pairwise_partition, rules
from gossip_coverage_core.graphs import partition

FIGURE_2 = {
    "a": [0, 0, 0, 0, 0, 1, 1, 1, 1, 1],
    "b": [0, 0, 1, 1, 1, 0, 0, 1, 1, 1],
    "c": [0, 0, 0, 1, 1, 0, 0, 1, 1, 1],
}


@pytest.mark.parametrize(("panel", "cost"), [("a", 1.2), ("b", 1.1), ("c", 1.0)])
def test_figure_2(panel, cost):
    graph, owner = grid(2, 5, 0.6), np.array(FIGURE_2[panel])
    assert partition.expected_cost(graph, owner) == pytest.approx(cost * 0.6)
    assert partition.is_centroidal_voronoi(graph, owner)
    assert rules.is_pairwise_optimal(graph, owner) == (panel == "c")


@pytest.mark.parametrize(("shape", "robots"), [((2, 4), 2), ((1, 7), 3), ((2, 3), 3)])
def test_the_centroidal_voronoi_check_is_definition_2_6(shape, robots):
    graph, verdicts = grid(*shape), set()
    for owner in map(np.array, itertools.product(range(robots), repeat=graph.n)):
        if owner[0] == 0 and partition.is_connected_partition(graph, owner):
            expected = paper_loop.is_centroidal_voronoi(graph, owner)
            assert partition.is_centroidal_voronoi(graph, owner) == expected, owner
            verdicts.add(expected)
    assert verdicts == {True, False}


@pytest.mark.parametrize("weights", ["equal", "whole", "uneven"])
@pytest.mark.parametrize("seed", range(10))
def test_proposition_2_8_pairwise_optimal_implies_centroidal_voronoi(weights, seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 150, weights, weights)
    owner = random_partition(rng, graph, 5)
    while not rules.is_pairwise_optimal(graph, owner):
        for i, j in partition.adjacent_pairs(graph, owner):
            split = pairwise_partition(
                graph, np.flatnonzero(owner == i), np.flatnonzero(owner == j)
            )
            owner[split.regions[0]], owner[split.regions[1]] = i, j
    assert partition.is_centroidal_voronoi(graph, owner)


@pytest.mark.parametrize("seed", range(10))
def test_proposition_2_5_neither_voronoi_cells_nor_centroids_raise_the_cost(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 150)
    owner = random_partition(rng, graph, 4)
    centers = [rng.choice(region) for region in partition.territories(owner).values()]
    before = partition.multicenter_cost(graph, owner, centers) * (1 + 1e-12)
    assert partition.multicenter_cost(graph, partition.voronoi(graph, centers), centers) <= before
    assert partition.expected_cost(graph, owner) <= before


def test_a_territorys_cost_is_measured_within_it():
    graph, horseshoe = grid(2, 3), np.array([0, 2, 3, 4, 5])
    assert partition.one_center_cost(graph, horseshoe, 0) == 1 + 2 + 3 + 4
    assert partition.centroid(graph, horseshoe) == (4, 6)
    assert partition.one_center_cost(graph, horseshoe, 1) == np.inf
    assert partition.centroid(graph, np.array([0, 2])) == (0, np.inf)


def test_priorities_move_the_centroid_and_weigh_the_mean():
    graph = Graph.from_edges(3, [[0, 1], [1, 2]], [1, 2], phi=[1, 1, 5])
    assert partition.centroid(graph, np.arange(3)) == (2, 5)
    assert partition.expected_cost(graph, np.zeros(3, int)) == 5 / 7


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [1, 2, 2, 1]])
def test_voronoi_ties_go_to_the_first_centre(weights):
    graph = Graph.from_edges(5, grid(1, 5).edges, weights)
    assert partition.voronoi(graph, [4, 0]).tolist() == [1, 1, 0, 0, 0]
    assert partition.voronoi(graph, [0, 4]).tolist() == [0, 0, 0, 1, 1]


def test_adjacency_and_the_open_boundary():
    graph, owner = grid(1, 6), np.array([7, 7, 2, 2, 2, 4])
    assert partition.adjacent_pairs(graph, owner) == [(2, 4), (2, 7)]
    assert partition.open_boundary(graph, partition.territories(owner)[2]).tolist() == [2, 4]
    assert partition.open_boundary(graph, np.arange(6)).size == 0


@pytest.mark.parametrize("owner", [[0, 1, 0, 0], [0, 0, -1, 1], [0, 0, 1]])
def test_the_checks_refuse_what_is_not_a_connected_partition(owner):
    checks = (
        partition.is_connected_partition,
        partition.is_centroidal_voronoi,
        rules.is_pairwise_optimal,
    )
    assert not any(check(grid(1, 4), np.array(owner)) for check in checks)
