import pickle

import numpy as np
import paper_loop
import pytest
from sample_graphs import grid, random_graph
from scipy.sparse.csgraph import dijkstra

from gossip_coverage_core import Graph, InputError
from gossip_coverage_core.graphs import paths

TRIANGLE = {"n": 3, "edges": [[0, 1], [1, 2], [2, 0]], "weights": [1, 2, 4]}


def test_edges_are_kept_once_at_their_shortest():
    graph = Graph.from_edges(3, [[2, 1], [1, 1], [1, 0], [1, 2]], [5, 1, 2, 3])
    assert (graph.edges.tolist(), graph.weights.tolist()) == ([[0, 1], [1, 2]], [2, 3])
    assert graph.neighbours(1).tolist() == [0, 2]
    assert graph.weight(2, 1) == graph.matrix[2, 1] == 3


def test_a_graph_keeps_its_own_read_only_copy():
    weights = np.array([1.0, 2.0, 4.0])
    graph = Graph.from_edges(**{**TRIANGLE, "weights": weights})
    weights[0] = 9
    assert graph.weight(0, 1) == 1
    with pytest.raises(ValueError, match="read-only"):
        graph.phi[0] = 2


def test_a_lone_vertex_is_a_graph():
    assert paths.distances(Graph.from_edges(1, [], []), [0]).tolist() == [0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"n": 0}, "n is 0"),
        ({"n": 3.5}, "whole number"),
        ({"n": 2}, "edges holds vertex 2"),
        ({"edges": [0, 1, 2]}, "one row"),
        ({"edges": [[0, 1], [1, 2], [2, np.nan]]}, "whole vertex ids"),
        ({"edges": [["a", "b"]]}, "numbers"),
        ({"weights": [1, 2]}, "give 3 numbers"),
        ({"weights": [1, 0, 1]}, r"weights\[1\] is 0"),
        ({"weights": [1, 1, np.inf]}, r"weights\[2\] is inf"),
        ({"phi": [np.nan, 1, 1]}, r"phi\[0\] is nan"),
        ({"xy": [[0, 0]]}, "3 finite positions"),
    ],
)
def test_bad_graphs_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        Graph.from_edges(**{**TRIANGLE, **change})


def test_the_fingerprint_follows_the_graph_and_not_its_spelling():
    graph = Graph.from_edges(**TRIANGLE)
    paths.distances(graph, [0])
    respelt = Graph.from_edges(3, [[0, 2], [1, 0], [2, 1]], [4, np.nextafter(1, 0), 2])
    assert respelt.fingerprint == pickle.loads(pickle.dumps(graph)).fingerprint == graph.fingerprint
    for change in ({"n": 4}, {"weights": [1, 2, 4.001]}, {"phi": [1, 1, 2]}):
        assert Graph.from_edges(**{**TRIANGLE, **change}).fingerprint != graph.fingerprint


@pytest.mark.parametrize("weights", ["equal", "whole"])
@pytest.mark.parametrize("seed", range(8))
def test_searches_agree_with_scipy(weights, seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 120, weights)
    region = np.union1d(0, np.flatnonzero(rng.random(graph.n) < 0.8))
    within = paper_loop.distances_within(graph, region, 0)
    assert paths.distances(graph, [0], region).tolist() == within.tolist()
    for target, distance in zip(region, within, strict=True):
        path = paths.shortest_path(graph, 0, target, region)
        assert (path is None) == (distance == np.inf)
        if path is not None:
            assert (path[0], path[-1], set(path) <= set(region)) == (0, target, True)
            assert sum(map(graph.weight, path[:-1], path[1:])) == distance
    anywhere = dijkstra(graph.matrix, indices=0)
    assert paths.ball(graph, 0, 3).tolist() == np.flatnonzero(anywhere < 3).tolist()
    targets = np.arange(graph.n // 2, graph.n)
    assert anywhere[paths.nearest(graph, 0, targets)] == anywhere[targets].min()
    assert paths.distances(graph, [0]).tolist() == anywhere.tolist()


def test_pieces_and_the_ring_around_a_region():
    graph, region = grid(1, 10), np.array([0, 2, 3, 6, 8, 9])
    assert [piece.tolist() for piece in paths.pieces(graph, region)] == [[2, 3], [8, 9], [0], [6]]
    assert paths.pieces(graph, region[:0]) == []
    assert paths.ring(graph, region).tolist() == [1, 4, 5, 7]


def test_a_stray_vertex_id_is_an_error_and_spoils_nothing():
    graph = grid(1, 4)
    with pytest.raises(IndexError, match="vertex 4"):
        paths.ring(graph, np.array([1, 4]))
    assert paths.shortest_path(graph, 0, 3, np.array([0, 1])) is None
    assert paths.shortest_path(graph, 0, 3).tolist() == [0, 1, 2, 3]


def test_a_graph_that_an_earlier_release_pickled_opens():
    graph = Graph.from_edges(3, [(0, 1), (1, 2)], 0.5)
    stored = pickle.dumps(graph, 0).replace(
        Graph.__module__.encode(), b"gossip_coverage_core.graph"
    )
    assert stored.startswith(b"cgossip_coverage_core.graph\nGraph\n")
    assert pickle.loads(stored).fingerprint == graph.fingerprint
