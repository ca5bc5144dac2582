"""In its hours a priority acts as one that has none, and outside them not at all."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from dated_bench import BERLIN, DatedBench, berlin
from fleets import grid_scenario
from map_files import drawn, write_map, write_scenario, write_yaml

from gossip_coverage_core import Graph
from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.weighting import weighting_at, weighting_of
from gossip_coverage_core.features.priorities import PrioritiesFeature
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario, save_scenario
from gossip_coverage_core.rules import is_pairwise_optimal
from gossip_coverage_core.scenario import Hours, TimedPriority
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.workload import Workload
from gossip_coverage_core.support.errors import InputError

MORNING, NOON, AFTER = (berlin(f"2027-01-04T{time}") for time in ("11:00", "12:00", "13:00"))
LUNCH = Hours.read("12:00-13:00", BERLIN)


def box(left, right, bottom=-9, top=9):
    return (left, bottom), (right, bottom), (right, top), (left, top)


def canteen(rows=1, columns=20, starts=(4, 15), **settings):
    """The first four columns count a hundredfold over lunch."""
    timed = (TimedPriority(box(-1, 2), 100, LUNCH),)
    return grid_scenario(
        rows, columns, starts, time_zone=BERLIN, timed_priorities=timed, **settings
    )


def at_lunch(scenario):
    """The graph, as if the priority had no hours."""
    graph = scenario.graph
    phi = np.where(graph.xy[:, 0] < 2, 100, 1)
    return Graph.from_edges(graph.n, graph.edges, graph.weights, phi, graph.xy)


def exchanges(bench):
    return sum(action.exchanged for _, action in bench.seen if isinstance(action, events.Met))


def meet_often(bench, *pair):
    for _ in range(4):
        bench.meet(*pair)


@pytest.mark.parametrize("place", ["map", "graph"])
def test_any_of_them_paint_as_they_would_with_no_hours(tmp_path, place):
    """Timed ones lie under and over lasting ones, of which one is a mask in shades of grey."""
    write_scenario(tmp_path)
    write_map(tmp_path, drawn("?#?.? #.?#? ?#?.?", pixels=24), name="mask", mode="scale")
    rows = [f"{x},{x + 1},0.5,{x / 2},1,{(x + 1) / 2},1" for x in range(12)]
    head = "source,target,weight,source_x,source_y,target_x,target_y"
    (tmp_path / "graph.csv").write_text("\n".join([head, *rows]))
    zones = [
        {"polygon": box(0.9, 3.1), "priority": 1e6, "hours": "Mon"},
        {"polygon": box(2.2, 4.4, top=2), "priority": 3},
        {"polygon": [(-50, -40), (5.2, 1.1), (1, 80)], "priority": 1e-6, "hours": "Tue"},
        {"polygon": box(1.3, 2.7), "priority": 7, "hours": "Wed"},
        {"mask": "mask.yaml", "priority": 20},
    ]
    zones = [{**z, "polygon": [*map(list, z["polygon"])]} if "polygon" in z else z for z in zones]
    site = {place: "floor.yaml" if place == "map" else "graph.csv", "robots": 2}

    def loaded(priorities):
        keys = {**site, "time_zone": BERLIN, "priorities": priorities}
        return load_scenario(write_yaml(tmp_path / "fleet.yaml", **keys))

    save_scenario(loaded(zones), tmp_path / "saved.yaml")
    scenario, timed, seen = load_scenario(tmp_path / "saved.yaml"), (0, 2, 3), set()
    for chosen in itertools.product((False, True), repeat=3):
        off = {index for index, is_on in zip(timed, chosen, strict=True) if not is_on}
        plain = loaded([{**z, "hours": None} for k, z in enumerate(zones) if k not in off]).graph
        in_force = tuple(itertools.compress(range(3), chosen))
        assert np.array_equal(weighting_of(scenario, in_force).phi, plain.phi)
        assert (plain.fingerprint == scenario.graph.fingerprint) == (not in_force)
        seen.add(plain.fingerprint)
    assert len(seen) >= 6


def test_lloyds_rounds_refuse_them(tmp_path):
    zone = {"polygon": [*map(list, box(0, 2))], "priority": 2, "hours": "Mon"}
    with pytest.raises(InputError, match=r"rule lloyd .* no time of day"):
        load_scenario(write_scenario(tmp_path, rule="lloyd", time_zone=BERLIN, priorities=[zone]))


def test_a_pair_trades_when_the_hours_begin_and_back_when_they_end():
    bench = DatedBench(canteen(), NOON - 10)
    bench.meet(0, 1)
    before = bench.claims()
    bench.wait(11)
    assert bench.agents[0].status.of(PrioritiesFeature) == (0,)
    bench.meet(0, 1)
    assert min(map(len, bench.claims().values())) <= 4
    bench.now += 3600
    for robot in (0, 1):
        bench.tell(robot, events.Tick())
    bench.meet(0, 1)
    assert sorted(bench.claims().values()) == sorted(before.values())


@pytest.mark.parametrize("ahead", [0, 1])
def test_two_robots_whose_clocks_differ_wait_until_they_agree(ahead):
    bench = DatedBench(canteen(starts=(0, 1)), NOON - 30)
    bench.believe(ahead, NOON)
    meet_often(bench, 0, 1)
    assert not exchanges(bench)
    bench.wait(31)
    meet_often(bench, 0, 1)
    assert exchanges(bench) == 1
    assert min(map(len, bench.claims().values())) <= 4


def test_a_pair_that_differs_for_good_settles_all_the_same():
    bench = DatedBench(canteen(timeout=1e9), NOON)
    bench.believe(1)
    bench.meet(0, 1)
    bench.wait(1000)
    bench.tell(0, events.Tick())
    bench.tell(1, events.Tick())
    assert all(agent.status.settled for agent in bench.agents.values())


def test_a_robot_with_no_date_can_still_leave_and_join():
    bench = DatedBench(canteen(), NOON)
    bench.believe(1)
    bench.tell(1, events.Command("leave"))
    bench.meet(0, 1)
    assert not bench.claims()[1]
    bench.tell(1, events.Command("join"))
    bench.meet(0, 1)
    assert bench.claims()[1]
    assert bench.is_partition()


def test_a_pair_elsewhere_need_not_agree_and_stays_settled():
    bench = DatedBench(canteen(starts=(0, 10, 11), timeout=1e9), NOON - 10)
    bench.believe(2, MORNING)
    meet_often(bench, 1, 2)
    solved = len(bench.actions(1, events.Solve))
    bench.wait(11)
    bench.meet(1, 2)
    assert bench.agents[1].status.of(PrioritiesFeature) == (0,)
    assert len(bench.actions(1, events.Solve)) == solved


def test_a_robot_that_cannot_tell_which_clock_is_right_goes_by_what_holds_on_both():
    bench = DatedBench(canteen())
    for dates, in_force in [((NOON, MORNING), ()), ((NOON, AFTER - 1), (0,)), ((), ())]:
        bench.believe(0, *dates)
        assert bench.agents[0].status.of(PrioritiesFeature) == in_force


def test_a_station_moves_into_the_zone():
    bench = DatedBench(canteen(rows=7, starts=(9,), settled="station"), NOON - 600)

    def station():
        for _ in range(100):
            bench.finish_drive(0)
            bench.wait(4)
        assert bench.agents[0].status.purpose == "station"
        return bench.agents[0].status.vertex % 20

    assert station() in (9, 10)
    bench.wait(200)
    assert station() < 4


def test_a_tour_passes_the_zone_more_often_in_its_hours():
    bench = DatedBench(canteen(rows=4, starts=(9,), settled="patrol"), NOON - 10)

    def share_in_the_zone():
        bench.compute(0)
        tours = [each for each in bench.actions(0, events.Notice) if each.kind == "tour"]
        return np.mean(np.array(tours[-1].values["walk"]) % 20 < 4)

    before = share_in_the_zone()
    bench.wait(11)
    assert share_in_the_zone() > 1.5 * before


def test_tasks_are_drawn_by_it():
    scenario = canteen()
    workload = Workload(scenario.graph, random.Random(0))
    for date, share in (NOON, 400 / 416), (AFTER, 4 / 20):
        workload.follow(scenario, date)
        drawn_there = np.mean([workload.draw(0.0).task.vertex < 4 for _ in range(2000)])
        assert drawn_there == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("rule", ["pairwise", "rebalance", "gossip-lloyd"])
def test_a_fleet_converges_by_the_phi_in_force(rule, network):
    settings = {"rule": rule, "network": network, "motion": "seek", "settled": "station"}
    scenario = canteen(4, 16, (0, 5, 10, 15), starts_at=NOON - 600, **settings)
    weighted = at_lunch(scenario)
    is_optimal = partition.is_centroidal_voronoi if "lloyd" in rule else is_pairwise_optimal
    before, during = (
        simulate(replace(scenario, duration=seconds), ends_shift=False) for seconds in (0.0, 700.0)
    )
    assert before.converged
    assert during.converged
    assert is_optimal(scenario.graph, before.owner)
    assert is_optimal(weighted, during.owner)
    assert during.cost == pytest.approx(partition.expected_cost(weighted, during.owner))
    assert weighting_at(scenario, AFTER).phi is scenario.graph.phi
