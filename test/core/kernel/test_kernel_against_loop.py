"""The kernel finds what the paper's loop finds, on every vector path."""

import threading

import numpy as np
import paper_loop
import pytest
from processes import join
from sample_graphs import (
    DRAWS,
    cluttered_floor,
    grid,
    lattice,
    random_graph,
    random_partition,
    random_regions,
    reweighted,
)

from gossip_coverage_core import Graph, pairwise_partition
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.kernel.bounds import rows
from gossip_coverage_core.kernel.support import Budget
from gossip_coverage_core.rules.union_search import UnionSearch

MODERATE = ["equal", "whole", "uneven"]


@pytest.fixture(params=rows.vector_paths())
def _on_each_path(request):
    rows.use_vector_path(request.param)
    yield
    rows.use_vector_path(rows.vector_paths()[-1])


def as_sets(regions):
    return {frozenset(region.tolist()) for region in regions}


@pytest.mark.parametrize("weights", MODERATE)
@pytest.mark.parametrize("phi", MODERATE)
def test_regions_and_cost_are_the_literal_loops(weights, phi):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, 90, weights, phi)
        # With a third robot, paths within the union are not the shortest in the graph.
        owner = random_partition(rng, graph, 3)
        regions = [partition.territories(owner)[robot] for robot in (0, 1)]
        expected_regions, _, cost = paper_loop.pairwise_rule(graph, *regions)
        split = pairwise_partition(graph, *regions)
        assert split.exact
        assert split.cost == pytest.approx(cost, rel=1e-9), seed
        assert as_sets(split.regions) == as_sets(expected_regions), seed
        assert split.centers == tuple(paper_loop.centroid(graph, r)[0] for r in split.regions), seed


@pytest.mark.usefixtures("_on_each_path")
@pytest.mark.parametrize("weights", DRAWS)
@pytest.mark.parametrize("phi", DRAWS)
def test_cost_is_the_least_of_all_pairs_also_at_extreme_weights(weights, phi):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, 200, weights, phi)
        split = pairwise_partition(graph, *random_regions(rng, graph))
        assert split.cost == pytest.approx(paper_loop.best_pair(graph)[1], rel=1e-9, abs=0), seed
        costs = map(partition.one_center_cost, [graph] * 2, split.regions, split.centers)
        assert sum(costs) == pytest.approx(split.cost, rel=1e-9, abs=0), seed


@pytest.mark.parametrize("weights", MODERATE)
def test_a_tree_of_several_sheets_finds_the_lowest_best_pair(weights):
    rng = np.random.default_rng(1)
    graph = reweighted(rng, cluttered_floor(rng, 28), weights, weights)
    pair, cost = paper_loop.best_pair(graph)
    split = pairwise_partition(graph, [], np.arange(graph.n))
    assert graph.n > 500
    assert sorted(split.centers) == sorted(pair)
    assert split.cost == pytest.approx(cost, rel=1e-9)


@pytest.mark.usefixtures("_on_each_path")
@pytest.mark.parametrize("weights", DRAWS)
def test_centroid_is_the_lowest_best_vertex(weights):
    for seed in range(8):
        graph = random_graph(np.random.default_rng(seed), 600, weights, weights)
        vertex, cost = partition.centroid(graph, np.arange(graph.n))
        expected_vertex, expected_cost = paper_loop.centroid(graph, np.arange(graph.n))
        assert cost == pytest.approx(expected_cost, rel=1e-9, abs=0), seed
        assert vertex == expected_vertex or weights == "extreme", seed


@pytest.mark.parametrize("speeds", [(1.0, 1.0), (0.7, 0.4)])
@pytest.mark.parametrize("weights", ["equal", "uneven"])
def test_all_vector_paths_agree_to_the_bit_even_when_cut_short(weights, speeds):
    rng = np.random.default_rng(2)
    graph = reweighted(rng, cluttered_floor(rng, 40), weights, "uneven")
    regions = random_regions(rng, graph)
    traces = []
    for path in rows.vector_paths():
        rows.use_vector_path(path)
        rule, trace = UnionSearch(graph, np.arange(graph.n), speeds), []
        for seconds in (5e-4, 5e-4, 5e-4, None):
            budget = Budget(seconds, count_work=True)
            split = rule.apply(regions, budget)
            trace.append((split.regions[0].tobytes(), split.centers, split.cost, budget.work))
        traces.append(trace)
    assert traces[0][0] != traces[0][-1]
    assert all(trace == traces[0] for trace in traces)


def hall(rng, clutter, phi):
    """Large enough for sketches and borders. With a few pillars, sketches are nearly exact."""
    free = rng.random((34, 48)) >= clutter
    free[::2] = free[:, ::3] = True
    return reweighted(rng, lattice(free), "equal", phi)


@pytest.mark.parametrize(
    ("clutter", "phi"), [(0, "equal"), (0, "uneven"), (0.02, "whole"), (0.15, "equal")]
)
def test_an_open_floor_gives_the_loops_pair_on_every_path_and_with_threads(clutter, phi):
    graph = hall(np.random.default_rng(7), clutter, phi)
    (pair, cost), everything = paper_loop.best_pair(graph), np.arange(graph.n, dtype=np.int32)
    centroid = paper_loop.centroid(graph, everything)[0]
    assert graph.n > 1500
    splits = []
    for path in rows.vector_paths():
        rows.use_vector_path(path)
        splits += [pairwise_partition(graph, [], everything, threads=t) for t in (1, 2)]
        assert partition.centroid(graph, everything)[0] == centroid
    assert sorted(splits[0].centers) == sorted(pair)
    assert splits[0].cost == pytest.approx(cost, rel=1e-9)
    assert len({(s.centers, s.cost, s.regions[0].tobytes()) for s in splits}) == 1


@pytest.mark.parametrize("speeds", [(1.0, 1.0), (0.7, 0.4)])
def test_threads_that_are_cut_short_go_on_to_the_same_bits(speeds):
    rng = np.random.default_rng(8)
    graph = cluttered_floor(rng, 48)
    regions = np.empty(0, np.int32), np.arange(graph.n, dtype=np.int32)
    rule, cuts = UnionSearch(graph, regions[1], speeds, threads=3), 0
    while not (split := rule.apply(regions, Budget(2e-4, count_work=True))).exact:
        cuts += 1
    alone = pairwise_partition(graph, *regions, speeds=speeds)
    assert cuts > 3
    assert (split.centers, split.cost) == (alone.centers, alone.cost)


def test_a_short_budget_buys_a_good_answer_before_the_proof():
    graph = grid(120, 170)
    everything = np.arange(graph.n, dtype=np.int32)
    regions, whole = (everything[:1700], everything[1700:]), Budget()
    exact = UnionSearch(graph, everything, (1.0, 1.0)).apply(regions, whole)
    quarter = Budget(whole.work / 2e8 / 4, count_work=True)
    split = UnionSearch(graph, everything, (1.0, 1.0)).apply(regions, quarter)
    assert not split.exact
    assert split.cost < 1.01 * exact.cost


def test_a_corridor_longer_than_16_bits():
    half = 35_001
    split = pairwise_partition(grid(1, 2 * half, 0.5), [0], np.arange(1, 2 * half))
    assert split.centers == (half // 2, half + half // 2)
    assert split.cost == (half // 2) * (half // 2 + 1)


def test_a_corridor_of_uneven_edges_has_its_centroid_at_the_median():
    graph = reweighted(np.random.default_rng(3), grid(1, 70_001), "uneven", "equal")
    assert partition.centroid(graph, np.arange(graph.n))[0] == 35_000


@pytest.mark.parametrize("bridge", [1e5, 1e12, 1e59])
def test_two_rooms_joined_by_a_very_long_edge(bridge):
    room = grid(15, 15)
    edges = np.r_[room.edges, room.edges + room.n, [[0, room.n]]]
    graph = Graph.from_edges(2 * room.n, edges, np.r_[room.weights, room.weights, bridge])
    split = pairwise_partition(graph, [1], np.setdiff1d(np.arange(graph.n), [1]))
    assert sorted(split.centers) == [112, room.n + 112]


@pytest.mark.parametrize("unit", [1e-60, 0.1, 1e60])
def test_the_units_of_length_and_priority_do_not_matter(unit):
    shape = grid(9, 14)
    scaled = Graph.from_edges(shape.n, shape.edges, unit, unit)
    plain, split = (pairwise_partition(g, [0], np.arange(1, g.n)) for g in (shape, scaled))
    assert split.centers == plain.centers
    assert split.cost / unit**2 == pytest.approx(plain.cost)


def test_threads_can_share_a_graph():
    rng = np.random.default_rng(4)
    graph = cluttered_floor(rng, 30)
    starts = [random_regions(rng, graph) for _ in range(20)]
    results = []

    def solve_all():
        results.append([pairwise_partition(graph, *regions).centers for regions in starts])

    solve_all()
    threads = [threading.Thread(target=solve_all, daemon=True) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        join(thread)
    assert results == [results[0]] * 4
