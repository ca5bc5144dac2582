"""Dividing by posts, and a neighbourhood's search for better ones."""

import itertools
import random

import numpy as np
import pytest
from fleets import grid_graph
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import shortest_path

from gossip_coverage_core.features.rebalancing.divide import divide_by_posts
from gossip_coverage_core.features.rebalancing.neighbourhood import (
    SIZE,
    Neighbourhood,
    _cheapest_choice,
)
from gossip_coverage_core.graphs import partition, paths
from gossip_coverage_core.graphs.cells import RobotCells
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.simulator.stress import random_fleet


def cost_of(graph, posts):
    return float(graph.phi @ paths.distances(graph, list(posts)))


@pytest.mark.parametrize("kinds", [[1.0], [1.0, 0.5, 0.3]], ids=["equal", "mixed"])
@pytest.mark.parametrize("seed", range(40))
def test_pairs_reach_the_cells_of_any_posts_through_connected_partitions(seed, kinds):
    scenario, rng = random_fleet(seed), random.Random(seed)
    graph, owner = scenario.graph, scenario.initial_owner.copy()
    posts = rng.sample(range(graph.n), len(scenario.robots))
    paces = [rng.choice(kinds) for _ in posts]
    pairs, quiet = list(itertools.combinations(range(len(posts)), 2)), False
    for _ in range(50):
        before = owner.copy()
        for i, j in rng.sample(pairs, len(pairs)):
            regions = tuple(np.flatnonzero(owner == r).astype(np.int32) for r in (i, j))
            union = np.union1d(*regions)
            if union.size and len(paths.pieces(graph, union)) == 1:
                mine, theirs = divide_by_posts(
                    graph, regions, (posts[i], posts[j]), (paces[i], paces[j])
                )
                owner[mine], owner[theirs] = i, j
                assert partition.is_connected_partition(graph, owner)
        if quiet := np.array_equal(owner, before):
            break
    assert quiet
    cells = RobotCells(graph, dict(enumerate(posts)), dict(enumerate(paces)))
    assert owner.tolist() == cells.owner.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_three_robots_find_the_posts_that_trying_all_would(seed):
    graph = random_fleet(seed).graph
    costs = shortest_path(graph.matrix) * graph.phi
    triples = np.array(list(itertools.combinations(range(graph.n), 3)))
    best = costs[triples].min(axis=1).sum(axis=1).min()
    layout = dict(enumerate(range(3)))
    for turn in range(6):
        layout |= Neighbourhood(graph, layout, turn % 3).advise(turn).move
    assert cost_of(graph, layout.values()) == pytest.approx(best, rel=1e-3)


def test_each_move_lowers_the_cost_and_the_last_leaves_pairwise_optimal_cells():
    graph = grid_graph(8, 24, phi=np.random.default_rng(0).uniform(0.2, 5, 192))
    layout, unmoved = dict(enumerate(range(12))), 0
    turns = itertools.count()
    while unmoved < 12:
        turn = next(turns)
        move = Neighbourhood(graph, layout, turn % 12).advise(turn).move
        assert len(move) <= SIZE
        assert not move or cost_of(graph, (layout | move).values()) < cost_of(
            graph, layout.values()
        )
        layout, unmoved = layout | move, 0 if move else unmoved + 1
    assert is_pairwise_optimal(graph, partition.voronoi(graph, sorted(layout.values())))


def test_prices_are_what_a_robot_less_or_more_would_make_of_a_corridor():
    graph, layout = grid_graph(1, 90, cell=1.0), {robot: 9 * robot + 4 for robot in range(10)}
    advice = Neighbourhood(graph, layout, 4).advise(0)
    assert not advice.move
    without = {robot: post for robot, post in (layout | advice.without).items() if robot != 4}
    lost = cost_of(graph, without.values()) - cost_of(graph, layout.values())
    assert 0 < lost <= advice.loss < 1.1 * lost
    assert 0 < advice.gain < advice.loss


def test_a_seed_replays():
    graph, layout = grid_graph(20, 20), dict(enumerate(range(9)))
    moves = [Neighbourhood(graph, layout, 0).advise(seed).move for seed in (1, 1, 2, 3, 4)]
    assert moves[0] == moves[1]
    assert any(move != moves[0] for move in moves)


@pytest.mark.parametrize("shape", [(0, 0), (1, 2), (6, 6), (7, 8)])
def test_robots_take_the_posts_that_cost_least_in_all(shape):
    for seed in range(20):
        costs = np.random.default_rng(seed).integers(9, size=shape).astype(float)
        choice = _cheapest_choice(costs.tolist())
        assert len(set(choice)) == shape[0]
        total = sum(costs[row, column] for row, column in enumerate(choice))
        assert total == costs[linear_sum_assignment(costs)].sum()
