import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_graph
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_files import SAMPLES
from scipy.sparse.csgraph import shortest_path

from gossip_coverage.cli import main
from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.graphs.partition import expected_cost, is_connected_partition, travel_time
from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.plan import plan_partition
from gossip_coverage_core.plan.bound import Relaxation
from gossip_coverage_core.plan.file import load_partition
from gossip_coverage_core.plan.swaps import descend
from gossip_coverage_core.plan.table import build_table
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Tasks
from gossip_coverage_core.support.errors import InputError

SAMPLE = SAMPLES / "plan-v1.json"
AMPLE = 3600
"""Seconds. A limit that even a loaded machine does not reach."""


def random_graph(seed, n):
    """A tree and a few more edges, with uneven lengths and priorities."""
    rng = np.random.default_rng(seed)
    edges = [(v, rng.integers(v)) for v in range(1, n)] + rng.integers(n, size=(n // 2, 2)).tolist()
    return Graph.from_edges(n, edges, rng.uniform(0.1, 5, len(edges)), 10 ** rng.uniform(-1, 1, n))


def cost_function(graph):
    """Of a choice of centers, not divided by the sum of φ."""
    lengths = shortest_path(graph.matrix)
    return lambda centers: lengths[list(centers)].min(axis=0) @ graph.phi


def optimum(graph, count):
    return min(map(cost_function(graph), itertools.combinations(range(graph.n), count)))


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), n=st.integers(1, 11), data=st.data())
def test_small_graphs_are_solved_exactly(seed, n, data):
    graph, count = random_graph(seed, n), data.draw(st.integers(1, n))
    best = optimum(graph, count) / graph.phi.sum()
    plan = plan_partition(graph, count, seconds=AMPLE)
    assert plan.cost == pytest.approx(best)
    assert 0.9 * best <= plan.lower_bound <= best
    assert plan.owner[plan.centroids].tolist() == list(range(count))


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), width=st.integers(1, 12), pools=st.integers(3, 12))
def test_the_bound_holds_however_the_table_is_cut(seed, width, pools):
    graph = random_graph(seed, 12)
    table = build_table(graph, np.arange(pools, dtype=np.int32), width, math.inf)
    best = optimum(graph, 3)
    relaxation = Relaxation(table, np.ones(3))
    relaxation.improve(2 * best, math.inf)
    assert relaxation.value - table.pooling_cost <= best * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_with_speeds_the_best_of_all_connected_partitions_lies_between_bound_and_plan(seed):
    graph, speeds = random_graph(seed, 6), [0.5, 2.0, 0.5 + seed % 2]
    owners = (np.array(each, np.int32) for each in itertools.product(range(3), repeat=6))
    owners = (o for o in owners if len(set(o)) == 3 and is_connected_partition(graph, o))
    best = min(travel_time(graph, owner, speeds) for owner in owners)
    plan = plan_partition(graph, 3, speeds=speeds, seconds=AMPLE)
    assert is_pairwise_optimal(graph, plan.owner, dict(enumerate(speeds)))
    assert plan.travel_time == pytest.approx(travel_time(graph, plan.owner, speeds))
    assert 0.5 * best < plan.travel_time_bound <= best <= plan.travel_time * (1 + 1e-12)
    assert plan.lower_bound <= plan.cost == pytest.approx(expected_cost(graph, plan.owner))


def test_a_plan_for_a_mixed_fleet_is_near_its_bound():
    graph = grid_graph(10, 14, phi=np.random.default_rng(0).uniform(0.2, 5, 140))
    plan = plan_partition(graph, 12, speeds=[0.4, 0.8] * 6, seconds=AMPLE)
    assert plan.travel_time_bound <= plan.travel_time <= 1.02 * plan.travel_time_bound


@pytest.mark.parametrize("limit", [{"seconds": 1e-9}, {"megabytes": 0.001}])
def test_a_mixed_fleet_with_no_time_or_memory_still_gets_a_partition(limit):
    graph = grid_graph(12, 12)
    plan = plan_partition(graph, 3, speeds=[1, 3, 1], **limit)
    assert is_connected_partition(graph, plan.owner)
    assert np.bincount(plan.owner).argmax() == 1
    assert (plan.travel_time_bound, plan.limited) == (None, True)


@pytest.mark.parametrize("service_time", [0, 30])
def test_a_mixed_fleet_gets_a_plan_for_its_working_speeds(service_time, tmp_path, capsys):
    scenario = load_scenario("square")
    robots = (*scenario.robots[:2], replace(scenario.robots[2], speed=1.2), scenario.robots[3])
    tasks, path = Tasks(service_time=service_time), tmp_path / "fleet.yaml"
    scenario = replace(scenario, robots=robots, rule="rebalance", tasks=tasks)
    save_scenario(scenario, path)
    assert main(["plan", str(path), "-o", str(tmp_path / "plan.json"), "--json"]) == 0
    output = capsys.readouterr()
    plan, owner = json.loads(output.out), load_partition(tmp_path / "plan.json", scenario.graph)
    assert ("working speeds" in output.err) == bool(service_time) == (plan["speeds"][0] > 0.4)
    assert np.bincount(owner).argmax() == 2
    assert plan["travel_time"] == pytest.approx(travel_time(scenario.graph, owner, plan["speeds"]))
    assert is_pairwise_optimal(scenario.graph, owner, dict(enumerate(plan["speeds"])))


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_improves_on_a_descent(seed):
    graph = random_graph(seed, 40)
    table = build_table(graph, np.arange(40, dtype=np.int32), 40, math.inf)
    found, cost = descend(table, np.arange(8, dtype=np.int32), math.inf), cost_function(graph)
    centers = set(found.centers.tolist())
    assert found.cost == pytest.approx(cost(centers))
    swaps = (centers - {old} | {new} for old in centers for new in range(40))
    assert min(map(cost, swaps)) == pytest.approx(found.cost)


def test_the_published_optima_of_or_library(data_folder):
    folder = data_folder / "graphs" / "pmed"
    optima = dict(line.split() for line in (folder / "pmedopt.txt").read_text().splitlines()[1:21])
    excesses = []
    for name, total in optima.items():
        scenario = load_scenario(folder / f"{name}.txt")
        plan = plan_partition(scenario.graph, len(scenario.robots), seconds=AMPLE)
        best = int(total) / scenario.graph.n
        assert 0.98 * best <= plan.lower_bound <= best <= plan.cost * (1 + 1e-12)
        excesses.append(plan.cost / best - 1)
    assert len(excesses) == 20
    assert np.mean(excesses) < 0.001


def test_less_memory_gives_a_weaker_bound_and_then_none():
    graph = grid_graph(20, 20)
    full, pooled, bare = (
        plan_partition(graph, 4, seconds=AMPLE, megabytes=limit) for limit in (100, 2, 0.01)
    )
    assert 0.5 * full.cost < pooled.lower_bound < full.lower_bound <= full.cost
    assert bare.lower_bound is None
    assert (full.limited, pooled.limited, bare.limited) == (False, True, True)
    assert all(is_pairwise_optimal(graph, plan.owner) for plan in (full, pooled, bare))


def test_with_no_time_there_is_still_a_partition():
    graph = grid_graph(30, 30)
    plan = plan_partition(graph, 7, seconds=1e-9)
    assert is_connected_partition(graph, plan.owner)
    assert plan.cost == pytest.approx(expected_cost(graph, plan.owner))
    assert (plan.lower_bound, plan.limited, len(plan.centroids)) == (None, True, 7)


def test_a_graph_in_two_parts_is_refused():
    with pytest.raises(InputError, match="not connected"):
        plan_partition(Graph.from_edges(4, [(0, 1), (2, 3)], 1.0), 2)


def test_a_fleet_that_starts_from_a_plan_has_nothing_to_trade(tmp_path, capsys):
    (tmp_path / "roads.csv").write_text("source,target,weight\na,b,1\nb,c,1\nc,d,5\nd,e,1\ne,f,1\n")
    (tmp_path / "fleet.yaml").write_text("graph: roads.csv\ninitial_partition: plan.json\n")
    options = ["--robots", "2", "-o", str(tmp_path / "plan.json"), "--json"]
    assert main(["plan", str(tmp_path / "roads.csv"), *options]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (sorted(plan["centroids"]), plan["cost"]) == ([1, 4], pytest.approx(4 / 6))
    assert main(["simulate", str(tmp_path / "fleet.yaml"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["owner"], result["exchanges"]) == (plan["owner"], 0)


def test_each_robot_gets_the_territory_near_its_start(tmp_path, capsys):
    main(["plan", "square", "--json"])
    centroids = json.loads(capsys.readouterr().out)["centroids"]
    scenario = load_scenario("square")
    xy, starts = scenario.graph.xy, [robot.start for robot in scenario.robots]
    detours = [((xy[starts] - xy[list(c)]) ** 2).sum() for c in itertools.permutations(centroids)]
    assert detours[0] == pytest.approx(min(detours))


def test_the_frozen_first_version_opens():
    assert load_partition(SAMPLE, grid_graph(1, 6)).tolist() == [0, 0, 0, 1, 1, 1]


def test_a_slip_in_an_edited_plan_is_located(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(SAMPLE.read_text().replace('"owner": [', '\n"owner": [,'))
    with pytest.raises(InputError, match="line 2 column 11"):
        load_partition(path, grid_graph(1, 6))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "update"),
        ({"fingerprint": "00"}, "another map"),
        ({"owner": [0, 0, 0, 2, 2, 2]}, "counted from 0"),
        ({"owner": [0, 0, 0, 0.5, 1, 1]}, "counted from 0"),
        ({"owner": [0, 0, 1]}, "each vertex"),
        ({"owner": [0, 1, 0, 1, 1, 1]}, "not connected"),
    ],
)
def test_an_unusable_plan_is_refused(tmp_path, change, message):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps({**json.loads(SAMPLE.read_text()), **change}))
    with pytest.raises(InputError, match=message):
        load_partition(path, grid_graph(1, 6))


def test_a_plan_that_another_program_wrote_with_decimal_points_is_read(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(json.loads(SAMPLE.read_text(), parse_int=float)))
    assert (
        load_partition(path, grid_graph(1, 6)).tolist() == json.loads(SAMPLE.read_text())["owner"]
    )
