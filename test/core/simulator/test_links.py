"""Capability (C4): a Poisson process for each pair, while in range along the graph."""

import random

import numpy as np
import pytest
from fleets import grid_graph
from scipy import stats

from gossip_coverage_core import Graph
from gossip_coverage_core.graphs.links import Links

RATE = 0.3


def firings(links, until):
    times = []
    while (now := links.next_time) <= until:
        times += [(now, pair) for pair in links.due(now)]
    return times


def placed(graph, vertices, comm_range=2.5):
    links = Links(graph, comm_range, RATE, random.Random(1))
    for robot, vertex in enumerate(vertices):
        links.place(0.0, robot, vertex)
    return links


def test_each_pair_in_range_fires_as_a_poisson_process():
    fired = firings(placed(grid_graph(1, 10), [0, 0, 2]), 20_000)
    for pair in [(0, 1), (0, 2), (1, 2)]:
        gaps = np.diff([time for time, who in fired if who == pair])
        assert gaps.size == pytest.approx(RATE * 20_000, rel=0.05)
        assert stats.kstest(gaps, "expon", args=(0, 1 / RATE)).pvalue > 0.001


@pytest.mark.parametrize(("edges_apart", "fires"), [(2, True), (3, False), (4, False)])
def test_the_range_is_a_strict_limit(edges_apart, fires):
    links = placed(grid_graph(1, 10, cell=1.0), [0, edges_apart], comm_range=3.0)
    assert bool(firings(links, 1000)) == fires


def test_range_is_measured_along_the_graph_and_not_through_walls():
    around = [(0, 0), (0, 2), (0.5, 2), (0.5, 0)]
    graph = Graph.from_edges(4, [(0, 1), (1, 2), (2, 3)], [2, 0.5, 2], xy=around)
    assert not firings(placed(graph, [0, 3]), 1000)


def test_only_the_time_in_range_counts():
    links, count = placed(grid_graph(1, 10), [0, 9]), 0
    for second in range(40_000):
        links.place(second, 1, 1 if second % 4 == 0 else 9)
        count += len(firings(links, second + 1))
    assert count == pytest.approx(RATE * 10_000, rel=0.06)


def test_a_removed_robot_meets_nobody():
    links = placed(grid_graph(1, 10), [0, 1])
    links.remove(1)
    assert not firings(links, 1000)
