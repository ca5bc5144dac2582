"""What robots make of the places of tasks, with no fleet."""

import random

import numpy as np
import pytest
from fleets import drawn_scenario, grid_graph

from gossip_coverage_core.features.demand.changes import ChangeDetector
from gossip_coverage_core.features.demand.known_demand import KnownDemand
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.demand import MOST_PLACES, areas_of, multipliers_of

GRAPH = grid_graph(20, 30)
EVEN = np.ones(GRAPH.n)
SEEDS = range(5)


def busy(columns):
    """Four tasks in five come from these three columns, which are a tenth of the floor."""
    inside = np.isin(np.arange(GRAPH.n) % 30, columns)
    return np.where(inside, 0.8 / inside.sum(), 0.2 / (~inside).sum())


WEST, EAST = busy([0, 1, 2]), busy([27, 28, 29])


def draw(seed, *spells):
    rng = random.Random(seed)
    return [v for weights, count in spells for v in rng.choices(range(GRAPH.n), weights, k=count)]


def estimates(places, phi=EVEN):
    """Each estimate's places, by how many tasks had come when it was made."""
    known, detector, made = KnownDemand(lambda: None), ChangeDetector(GRAPH, EVEN), {}
    for number, vertex in enumerate(places, 1):
        assert known.hear(number, vertex)
        if revised := detector.revised(known.demand, known.calls, phi):
            known.adopt(revised)
            made[number] = revised.places
    return made


@pytest.mark.parametrize("seed", SEEDS)
def test_a_move_is_noticed_within_40_tasks_and_the_estimate_stands_from_120(seed):
    made = estimates(draw(seed, (WEST, 150), (EAST, 400)))
    after = [number - 150 for number in made if number > 150]
    assert after[0] <= 40
    assert after[-1] <= 120
    assert len(after) <= 3
    learnt = multipliers_of(GRAPH, None, made[max(made)])
    assert learnt[EAST > WEST].mean() > 4
    assert learnt[WEST > EAST].mean() < 1


@pytest.mark.parametrize(("demand", "phi"), [(EVEN, EVEN), (EVEN, WEST), (WEST, WEST)])
def test_nothing_is_learnt_from_tasks_that_come_evenly_or_as_the_priorities_say(demand, phi):
    assert estimates(draw(0, (demand, 600)), phi) == {}


@pytest.mark.parametrize("seed", SEEDS)
def test_an_estimate_is_dropped_when_tasks_come_evenly_again(seed):
    first, *_, last = estimates(draw(seed, (WEST, 120), (EVEN, 200))).values()
    assert first
    assert last == ()


def test_a_short_burst_at_one_place_is_no_change():
    assert estimates([*draw(0, (EVEN, 60)), *[45] * 8, *draw(1, (EVEN, 60))]) == {}


def test_a_request_that_is_sent_again_counts_once():
    known = KnownDemand(lambda: None)
    assert known.hear(7, 3)
    assert not known.hear(7, 3)
    assert len(known.calls) == 1


def test_tasks_at_one_place_are_not_spread_and_quiet_floor_still_counts():
    learnt = multipliers_of(GRAPH, None, (45,) * MOST_PLACES)
    assert learnt.argmax() == 45
    assert np.unique(np.delete(learnt, 45)).size == 1
    assert learnt.min() > 0
    assert learnt.mean() == pytest.approx(1, abs=0.01)


def test_demand_does_not_leak_through_a_wall():
    scenario, at = drawn_scenario("abcdefgh.... ###########. z..........0")
    learnt = multipliers_of(scenario.graph, None, tuple(at[mark] for mark in "abcdefgh"))
    assert learnt[at["a"]] > 1
    assert learnt[at["z"]] == learnt.min()


def test_on_a_map_it_goes_by_area():
    lab = load_scenario("lab", cell_size=0.5)
    areas = areas_of(lab.graph, lab.floor)
    places = tuple(random.Random(0).choices(range(60), k=50))
    learnt = multipliers_of(lab.graph, lab.floor, places)
    assert np.ptp(areas) > 0
    assert np.average(learnt, weights=areas) == pytest.approx(1, abs=0.01)
