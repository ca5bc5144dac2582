"""What the rules promise besides the least cost: ties, sides, speeds, budgets and baselines."""

import itertools

import numpy as np
import paper_loop
import pytest
from sample_graphs import cluttered_floor, grid, random_graph, random_partition, random_regions

from gossip_coverage_core import Graph, InputError, pairwise_partition, rules
from gossip_coverage_core.graphs import partition


def listed(split):
    return [region.tolist() for region in split.regions]


def travel_time(graph, regions, speeds):
    return sum(partition.centroid(graph, r)[1] / v for r, v in zip(regions, speeds, strict=True))


def test_an_equally_good_split_changes_nothing():
    cells = np.arange(36).reshape(6, 6)
    for halves in ((cells[:3], cells[3:]), (cells[:, 3:], cells[:, :3])):
        regions = [half.ravel().tolist() for half in halves]
        assert listed(pairwise_partition(grid(6, 6, 0.1), *regions)) == regions


@pytest.mark.parametrize("size", [6, 8, 40])
def test_on_a_ring_where_many_pairs_tie_only_uneven_arcs_change(size):
    ring = Graph.from_edges(size, [(v, (v + 1) % size) for v in range(size)], 1.0)
    least = min(travel_time(ring, np.split(np.arange(size), [k]), (1, 1)) for k in range(1, size))
    for turn, cut in itertools.product(range(size), range(1, size)):
        arcs = [np.sort(arc) for arc in np.split(np.roll(np.arange(size), turn), [cut])]
        stays = listed(pairwise_partition(ring, *arcs)) == [arc.tolist() for arc in arcs]
        assert stays == (travel_time(ring, arcs, (1, 1)) == least)


@pytest.mark.parametrize("speeds", [(1, 1), (1, 1.7)])
def test_rounding_never_makes_two_robots_trade_for_ever(speeds):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        shape = random_graph(rng, 80)
        graph = Graph.from_edges(
            shape.n, shape.edges, rng.choice([0.1, 0.2], len(shape.edges)), 0.3
        )
        first = pairwise_partition(graph, *random_regions(rng, graph), speeds=speeds)
        again = pairwise_partition(graph, *first.regions[::-1], speeds=speeds[::-1])
        assert listed(again) == listed(first)[::-1]


def test_regions_that_do_not_touch_stay_as_they_are():
    split = pairwise_partition(grid(1, 9), [0], [8, 2, 3, 4, 5, 6, 7, 7])
    assert listed(split) == [[0], [2, 3, 4, 5, 6, 7, 8]]
    assert (split.centers, split.cost, split.exact) == ((0, 5), 12, True)


@pytest.mark.parametrize("speeds", [(1, 1), (1, 2), (2, 1)])
def test_robots_do_not_swap_sides(speeds):
    graph = grid(1, 30)
    assert 0 in pairwise_partition(graph, range(14), range(14, 30), speeds=speeds).regions[0]
    assert 0 in pairwise_partition(graph, range(14, 30), range(14), speeds=speeds).regions[1]


def test_a_robot_that_joins_gets_a_share_if_there_is_one():
    graph = grid(1, 6)
    assert sorted(listed(pairwise_partition(graph, [], range(6)))) == [[0, 1, 2], [3, 4, 5]]
    assert sorted(pairwise_partition(graph, [4, 5], []).centers) == [4, 5]
    assert pairwise_partition(graph, [], [3]).centers == (-1, 3)
    assert pairwise_partition(graph, [], []).cost == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"region_i": [0, 1, 2]}, "both regions hold vertex 2"),
        ({"region_j": [2, 4]}, "region_j is not connected"),
        ({"region_j": [6]}, "ids from 0 to 5"),
        ({"region_j": [-1]}, "ids from 0 to 5"),
        ({"region_j": [2**32 + 2]}, "ids from 0 to 5"),
        ({"region_j": [2.5]}, "whole vertex ids"),
        ({"region_j": [True, False]}, "bool"),
        ({"region_j": [[2, 3]]}, "flat list"),
        ({"budget": -1}, "budget"),
        ({"budget": float("nan")}, "budget"),
        ({"budget": "1"}, "budget"),
        ({"threads": 0}, "threads"),
        ({"speeds": (1, 0)}, r"speeds\[1\]"),
    ],
)
def test_bad_arguments_are_named(change, words):
    with pytest.raises(InputError, match=words):
        pairwise_partition(grid(1, 6), **{"region_i": [0, 1], "region_j": [2, 3], **change})


def test_a_search_that_is_used_again_heeds_the_territories_of_the_day():
    graph, cells = grid(40, 60), np.arange(2400)
    for regions in ((cells[:100], cells[100:]), (cells[700:], cells[:700]), (cells[:0], cells)):
        for ordered in (regions, regions[::-1]):
            split, fresh = (
                rules.PairwiseRule(graph).divide(ordered),
                pairwise_partition(graph, *ordered),
            )
            assert (listed(split), split.centers) == (listed(fresh), fresh.centers)


# Mixed fleets


def test_a_faster_robot_gets_more_floor():
    graph = grid(10, 24)
    fast, slow = pairwise_partition(graph, range(120), range(120, 240), speeds=(0.8, 0.4)).regions
    assert len(fast) > 1.5 * len(slow)


@pytest.mark.parametrize("seed", range(12))
def test_unequal_speeds_beat_every_race_and_keep_territories_connected(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 50)
    regions, speeds = random_regions(rng, graph), tuple(rng.uniform(0.2, 2, 2).tolist())
    split = pairwise_partition(graph, *regions, speeds=speeds)
    assert split.cost <= paper_loop.best_race(graph, speeds) * (1 + 1e-9)
    assert sorted(np.concatenate(split.regions)) == list(range(graph.n))
    assert split.cost == pytest.approx(travel_time(graph, split.regions, speeds))
    assert split.centers == tuple(paper_loop.centroid(graph, r)[0] for r in split.regions)
    changed = listed(split)[0] != regions[0].tolist()
    assert partition.is_lower(split.cost, travel_time(graph, regions, speeds)) == changed


def test_at_unequal_speeds_the_best_race_need_not_be_the_best_split():
    # Priorities pin the centres to 0 and 1, and the fast robot is needed at 1, to serve 4.
    # The slow one is first at door 2, and so must serve 3, far behind it.
    edges, weights = [[0, 2], [1, 2], [2, 3], [1, 4]], [1, 3, 10, 1]
    graph = Graph.from_edges(5, edges, weights, phi=[1e4, 1e4, 1, 1, 100])
    split = pairwise_partition(graph, [0, 2, 3], [1, 4], speeds=(1, 2))
    assert (split.cost, split.exact) == (62, True)
    assert travel_time(graph, (np.array([0]), np.arange(1, 5)), (1, 2)) == 58


@pytest.mark.parametrize("seed", range(5))
def test_equal_speeds_only_scale_the_cost(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 200, "equal", "whole")
    regions = random_regions(rng, graph)
    plain, timed = (pairwise_partition(graph, *regions, speeds=(v, v)) for v in (1, 0.3))
    assert (listed(timed), timed.centers) == (listed(plain), plain.centers)
    assert timed.cost == pytest.approx(plain.cost / 0.3)


# Budgets


@pytest.mark.parametrize("speeds", [(1.0, 1.0), (0.6, 0.4)])
@pytest.mark.parametrize(("side", "budget"), [(20, 0.0), (64, 0.005)])
def test_a_cut_search_never_raises_the_cost_and_resumes_to_the_optimum(side, budget, speeds):
    rng = np.random.default_rng(5)
    graph = cluttered_floor(rng, side)
    start = regions = random_regions(rng, graph)
    rule, cuts = rules.PairwiseRule(graph, budget=budget, count_work=True), 0
    while not (split := rule.divide(regions, speeds)).exact:
        costs = map(partition.one_center_cost, [graph] * 2, split.regions, split.centers)
        assert split.cost == pytest.approx(np.dot(list(costs), 1 / np.array(speeds)))
        if not np.array_equal(split.regions[0], regions[0]):
            assert split.cost < travel_time(graph, regions, speeds)
        regions, cuts = split.regions, cuts + 1
        assert cuts < 5000
    assert cuts > 3
    uncut = pairwise_partition(graph, *start, speeds=speeds)
    assert split.cost == pytest.approx(uncut.cost, rel=1e-9 if speeds[0] == speeds[1] else 0.01)


def test_a_budget_of_no_time_cuts_the_search():
    graph = grid(30, 30)
    split = pairwise_partition(graph, range(30), range(30, 900), budget=0)
    assert not split.exact
    assert split.cost == travel_time(graph, (np.arange(30), np.arange(30, 900)), (1, 1))


def test_a_fleet_with_a_tiny_budget_ends_pairwise_optimal():
    rng = np.random.default_rng(6)
    graph = cluttered_floor(rng, 24)
    owner, rule = (
        random_partition(rng, graph, 5),
        rules.PairwiseRule(graph, budget=0, count_work=True),
    )
    assert not rules.is_pairwise_optimal(graph, owner)
    for _ in range(120):
        for i, j in partition.adjacent_pairs(graph, owner):
            split = rule.divide((np.flatnonzero(owner == i), np.flatnonzero(owner == j)))
            owner[split.regions[0]], owner[split.regions[1]] = i, j
    assert rules.is_pairwise_optimal(graph, owner)


# Baselines


def test_gossip_lloyd_stays_where_the_pairwise_rule_goes_on():
    graph, rows = grid(2, 5), (np.arange(5), np.arange(5, 10))
    assert rules.GossipLloydRule(graph).divide(rows).cost == 12
    assert rules.PairwiseRule(graph).divide(rows).cost == 10


def test_gossip_lloyd_gives_ties_to_the_first_robot():
    rule, left, right = rules.GossipLloydRule(grid(1, 8)), np.arange(2), np.arange(2, 8)
    assert listed(rule.divide((left, right))) == [[0, 1, 2], [3, 4, 5, 6, 7]]
    assert listed(rule.divide((right, left))) == [[2, 3, 4, 5, 6, 7], [0, 1]]
    assert listed(rule.divide((left, right[2:]))) == [[0, 1], [4, 5, 6, 7]]


def test_gossip_lloyd_makes_no_step_that_unequal_speeds_would_make_costlier():
    rule, regions = rules.GossipLloydRule(grid(1, 8)), (np.arange(2), np.arange(2, 8))
    assert listed(rule.divide(regions, (0.1, 1.0))) == [[0, 1], [2, 3, 4, 5, 6, 7]]
    assert listed(rule.divide(regions, (1.0, 0.1))) == [[0, 1, 2], [3, 4, 5, 6, 7]]


def test_lloyd_gives_ties_to_the_lower_id():
    graph = grid(1, 8)
    assert rules.lloyd_step(graph, np.repeat([3, 9], [2, 6])).tolist() == [3] * 3 + [9] * 5
    assert rules.lloyd_step(graph, np.repeat([9, 3], [2, 6])).tolist() == [9] * 2 + [3] * 6


@pytest.mark.parametrize("seed", range(5))
def test_lloyd_descends_to_a_centroidal_voronoi_partition(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, 300)
    owner = random_partition(rng, graph, 6)
    while not np.array_equal(moved := rules.lloyd_step(graph, owner), owner):
        assert partition.expected_cost(graph, moved) < partition.expected_cost(graph, owner)
        owner = moved
    assert partition.is_centroidal_voronoi(graph, owner)
