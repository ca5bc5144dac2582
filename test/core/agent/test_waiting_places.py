"""A robot that waits or watches keeps out of junctions and doors."""

from dataclasses import replace

import numpy as np
import pytest
from fleets import Bench, drawn_scenario
from run_logs import logged_run, visits

from gossip_coverage_core import Graph
from gossip_coverage_core.agent import events
from gossip_coverage_core.features.charging import BatteryReading, ChargeNow, ChargingFeature
from gossip_coverage_core.features.closures import ClosuresFeature, Look, Saw, in_view
from gossip_coverage_core.features.patrol.appointments import Availability
from gossip_coverage_core.features.patrol.closest_pass import closest_pass
from gossip_coverage_core.graphs import partition, paths
from gossip_coverage_core.graphs.bypass import bypass
from gossip_coverage_core.graphs.waiting_places import waiting_places
from gossip_coverage_core.scenario import Battery

ROOMS = """
    ......#......
    ......#......
    ......#......
    .0r..fd......
    ......#......
    ......#......
    ......#......
"""
CROSSING = """
    ######.######
    ######.######
    ######.######
    ######.######
    ######.######
    e.c...0.uv...
    ######.######
    ######.######
    ######.######
    ######.######
    ######.######
"""


def hindrances(drawing):
    scenario, at = drawn_scenario(drawing)
    places = waiting_places(bypass(scenario.graph))
    return {mark: places.hindrance(vertex) for mark, vertex in at.items()}


def test_a_junction_is_worse_than_a_door_or_a_corridor_and_those_than_a_room_or_a_dead_end():
    rooms, crossing = hindrances(ROOMS), hindrances(CROSSING)
    assert crossing["0"] > rooms["d"] > rooms["r"] == 0
    assert crossing["0"] > crossing["c"] > crossing["e"] == 0
    assert rooms["f"] > 0


def test_on_a_graph_of_long_lanes_a_robot_waits_one_lane_from_a_junction():
    star = Graph.from_edges(7, [(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 6)], 10.0)
    assert waiting_places(bypass(star)).best(0) in (1, 2, 3)


@pytest.mark.parametrize(("drawing", "centroid"), [(ROOMS, "d"), (CROSSING, "0")])
def test_a_station_is_not_in_a_door_or_a_junction(drawing, centroid, tmp_path):
    scenario, at = drawn_scenario(drawing, settled="station", duration=300.0)
    graph = scenario.graph
    assert partition.centroid(graph, np.arange(graph.n, dtype=np.int32))[0] == at[centroid]
    logged_run(scenario, tmp_path)
    station = visits(tmp_path)[-1][2]
    assert 1.3 < paths.distances(graph, [at[centroid]])[station] < 3.0


def test_a_robot_waits_for_its_neighbour_clear_of_a_door_where_the_range_allows():
    drawing = """
        ......#......
        ......#......
        ......#......
        .....0d......
        ......#......
        ......#......
        ......#.....1
    """
    scenario, at = drawn_scenario(drawing, motion="seek", comm_range=6.0)
    owner = (scenario.graph.xy[:, 0] > 3.9).astype(np.int32)
    bench = Bench(replace(scenario, initial_owner=owner, timeout=15.0))
    bench.wait(7.0, radio=False)
    assert bench.agents[0].status.purpose == "search"
    spot = bench.actions(0, events.Drive)[-1].path[-1]
    assert 1.3 < paths.distances(scenario.graph, [at["d"]])[spot] < 3.0


def test_a_rendezvous_is_not_in_a_door():
    scenario, at = drawn_scenario(ROOMS)
    graph, door = scenario.graph, at["d"]
    own, theirs = (
        Availability(robot, 60.0, np.array([place], np.int32), np.zeros(1))
        for robot, place in enumerate((door - 6, door + 6))
    )
    everything, places = np.arange(graph.n, dtype=np.int32), waiting_places(bypass(graph))
    _, *spots = closest_pass(places, everything, own, theirs, np.ones(1), 1.75, 2.5)
    assert paths.distances(graph, [door])[spots].min() > 1.0
    assert 1.0 < paths.distances(graph, spots[:1])[spots[1]] <= 1.75


def test_a_bay_is_not_in_a_junction_where_all_the_floor_is_corridors():
    long_arms = ["###.############"] * 12
    drawing = " ".join([*long_arms, "A..j...........0", *long_arms])
    scenario, at = drawn_scenario(drawing)
    robot = replace(scenario.robots[0], battery=Battery(1800.0, 400.0))
    bench = Bench(replace(scenario, robots=(robot,)))
    bench.tell(0, BatteryReading(0.5, False))
    bench.tell(0, ChargeNow())
    assert bench.agents[0].status.of(ChargingFeature).state == "driving"
    bay = bench.actions(0, events.Drive)[-1].path[-1]
    assert paths.distances(scenario.graph, [at["j"], at["A"]])[bay] > 1.3


def watch(sees):
    """The robot is stopped in the junction by an obstacle between `u` and `v`, for a minute.

    `sees` tells from where the obstacle shows. Returns the marks, where it stood, and its closures.
    """
    scenario, at = drawn_scenario(CROSSING)
    bench, edge = Bench(scenario), scenario.graph.edge_between(at["u"], at["v"])
    agent, stood = bench.agents[0], []
    goal = bench.actions(0, events.Drive)[-1].goal
    bench.seen.clear()
    bench.tell(0, events.DriveFailed(goal, "blocked", blocked=True))
    while not agent.status.of(ClosuresFeature).observations and bench.now < 60:
        drives, looks = bench.actions(0, events.Drive), bench.actions(0, Look)
        bench.seen.clear()
        here = agent.status.vertex
        if looks:
            in_range = edge in scenario.graph.edges_at(in_view(scenario.graph, here, scenario))
            bench.tell(0, Saw([edge] if in_range and sees(here, at) else []))
        for drive in drives:
            bench.tell(0, events.Moved(drive.path.item(-1)))
            bench.tell(0, events.Arrived(drive.goal))
        bench.wait(0.5)
        stood.append(agent.status.vertex)
    assert list(agent.status.of(ClosuresFeature).observations) == [edge]
    return at, stood


def test_a_robot_steps_out_of_a_junction_to_watch_an_obstacle_and_still_closes_it():
    at, stood = watch(lambda here, at: True)
    assert set(stood[6:]) == {at["u"]}


def test_a_robot_that_cannot_see_the_obstacle_from_its_new_place_goes_back():
    at, stood = watch(lambda here, at: here == at["0"])
    assert at["u"] in stood
    assert set(stood[20:]) == {at["0"]}
