"""The model of driving time, on cells of 0.6 m at 0.4 m/s, and what goes by it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_scenario
from hypothesis import given
from hypothesis import strategies as st

from gossip_coverage_core import Graph
from gossip_coverage_core.agent.driving import STOP_SECONDS, driving_model
from gossip_coverage_core.agent.events import Arrived, Drive, Moved
from gossip_coverage_core.agent.memory import Memory
from gossip_coverage_core.agent.travel import crossing_time
from gossip_coverage_core.features.patrol.tours import lanes, plan_tour
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.scenario import Dock, Tasks
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.simulator.body import Body
from gossip_coverage_core.simulator.timeline import Timeline

RATE, SIDE, EDGE_SECONDS = 0.7, 21, 1.5
QUARTER = math.pi / 2 / RATE
STEP = {"E": 1, "W": -1, "N": SIDE, "S": -SIDE}
MIDDLE = SIDE * SIDE // 2


def turning(scenario, rate=RATE):
    return replace(scenario, robots=tuple(replace(r, turn_rate=rate) for r in scenario.robots))


def model_of(scenario):
    return driving_model(scenario, scenario.robots[0])


ROOM = turning(grid_scenario(SIDE, SIDE, starts=(MIDDLE,)))


def path_of(moves):
    return np.cumsum([MIDDLE, *map(STEP.get, moves)]).astype(np.int32)


def drive(moves, *headings, scenario=ROOM):
    """Seconds beyond the one stop that every drive has, and metres."""
    seconds, metres, _ = np.sum(model_of(scenario).stretches(path_of(moves), *headings), axis=0)
    return seconds - STOP_SECONDS, metres


def test_a_straight_drive_costs_one_stop():
    assert drive("EEEE") == pytest.approx((4 * EDGE_SECONDS, 2.4))


def test_a_right_angle_is_a_quarter_circle_at_the_turn_rate():
    assert drive("EENN") == pytest.approx((3 * EDGE_SECONDS + QUARTER, 1.8 + 0.3 * math.pi / 2))


def test_a_nimble_robot_takes_the_same_curve_at_full_speed():
    seconds, metres = drive("EENN", scenario=turning(ROOM, 3.0))
    assert (seconds, metres) == pytest.approx((metres / 0.4, drive("EENN")[1]))


def test_a_staircase_is_a_diagonal():
    more = np.subtract(drive("EN" * 5), drive("EN" * 2))
    assert more == pytest.approx(np.array([1 / 0.4, 1]) * 3 * 0.6 * math.sqrt(2))


def test_the_turn_into_the_next_lane_is_no_staircase():
    assert drive("EENWW")[0] == pytest.approx(3 * EDGE_SECONDS + 2 * QUARTER)


def test_it_stops_and_turns_on_the_spot_to_go_back():
    assert drive("EEWW") == pytest.approx((4 * EDGE_SECONDS + STOP_SECONDS + 2 * QUARTER, 2.4))


def test_it_turns_on_the_spot_before_and_after_a_drive():
    assert drive("N", 0.0, -math.pi / 2)[0] == pytest.approx(EDGE_SECONDS + 3 * QUARTER)
    assert drive("W", -math.pi, math.pi)[0] == pytest.approx(EDGE_SECONDS)


def test_a_robot_that_stays_where_it_is_only_turns():
    model = model_of(ROOM)
    assert model.stretches(path_of(""), 1.0) == [(0, 0, 1.0)]
    assert model.stretches(path_of(""), 1.0, 1.7) == [pytest.approx((1, 0, 1.7))]


def test_the_long_corridors_of_a_graph_file_keep_their_corners():
    xy = [(0, 0), (10, 0), (10, 10), (20, 10), (20, 10)]
    graph = Graph.from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 4)], 10.0, xy=xy)
    model = model_of(replace(ROOM, graph=graph, vertex_names=tuple("abcde")))
    assert 39 < sum(each.metres for each in model.stretches(np.arange(5, dtype=np.int32))) < 40


@given(st.text("ENWS", min_size=1, max_size=10), st.floats(0.1, 5))
def test_no_stretch_beats_the_top_speed_and_the_way_back_takes_as_long(moves, rate):
    model, path = model_of(turning(ROOM, rate)), path_of(moves)
    there, back = model.stretches(path), model.stretches(path[::-1])
    assert all(0 <= metres <= 0.4 * seconds + 1e-9 for seconds, metres, _ in there)
    assert np.sum(there, axis=0)[:2] == pytest.approx(np.sum(back, axis=0)[:2])


class Rig:
    """A simulated body, and what it has told when."""

    def __init__(self, scenario=ROOM):
        self.timeline, self.told = Timeline(), []
        self.body = Body(scenario, scenario.robots[0], self.timeline, set(), self.tell)

    def tell(self, event):
        self.told.append((self.timeline.now, event))

    def run(self, until=math.inf):
        while self.timeline.next_time < until:
            self.timeline.advance(self.timeline.next_time)
        return self.told[-1]


def test_a_simulated_robot_keeps_its_heading_from_one_drive_to_the_next():
    rig, north = Rig(), STOP_SECONDS + QUARTER + EDGE_SECONDS
    rig.body.drive(Drive(1, path_of("N")))
    assert rig.run() == (pytest.approx(north), Arrived(1))
    rig.body.drive(Drive(2, path_of("NN")[1:]))
    assert rig.run() == (pytest.approx(north + STOP_SECONDS + EDGE_SECONDS), Arrived(2))


@pytest.mark.parametrize("end", [{"heading": math.pi}, {"dock": Dock("a", 0, (0, 0, math.pi))}])
def test_it_has_arrived_only_once_it_faces_the_right_way(end):
    rig, there = Rig(), STOP_SECONDS + EDGE_SECONDS
    rig.body.drive(Drive(1, path_of("E"), **end))
    assert rig.run() == (pytest.approx(there + 2 * QUARTER), Arrived(1))
    assert rig.told[0] == (pytest.approx(there), Moved(MIDDLE + 1))


def test_a_new_path_that_goes_on_ahead_costs_no_stop():
    rig = Rig()
    rig.body.drive(Drive(1, path_of("EE")))
    rig.run(until=3.0)
    rig.body.drive(Drive(2, path_of("EEE")[1:]))
    assert rig.run() == (pytest.approx(STOP_SECONDS + 3 * EDGE_SECONDS), Arrived(2))


def test_turns_slow_a_patrol_and_the_response_to_tasks():
    patrol = grid_scenario(starts=(0,), settled="patrol", duration=2000.0)
    free, real = simulate(patrol), simulate(turning(patrol))
    assert free.mean_speed == pytest.approx(0.4, rel=0.01)
    assert 0.28 < real.mean_speed < 0.36
    assert real.mean_idleness > 1.1 * free.mean_idleness
    serving = replace(patrol, settled="station", tasks=Tasks(rate=0.005))
    free, real = (simulate(each).tasks[0] for each in (serving, turning(serving)))
    assert real.response_time >= free.response_time + STOP_SECONDS
    assert real.distance == pytest.approx(free.distance)


def test_lloyds_rounds_take_longer_too():
    scenario = grid_scenario(rule="lloyd")
    assert simulate(turning(scenario)).sim_time > simulate(scenario).sim_time


@pytest.mark.parametrize("rate", [0.2, RATE, 5.0])
def test_planned_times_cover_the_turns_once_and_are_never_tighter(rate):
    free = grid_scenario(SIDE, SIDE, starts=(MIDDLE,))
    scenario = turning(free, rate)
    plain, travel = (Memory(each, each.robots[0]).travel for each in (free, scenario))
    assert crossing_time(scenario) > crossing_time(free)
    assert travel.expected_crossing == pytest.approx(travel.crossing)
    taken, planned = [], []
    for vertex in range(1, free.graph.n, 7):
        path = paths.shortest_path(free.graph, MIDDLE, vertex)
        taken.append(sum(each.seconds for each in travel.model.stretches(path, 0.0, 0.0)))
        metres = travel.metres(MIDDLE, vertex)
        planned.append(travel.planned(metres, 1.3))
        assert planned[-1] >= plain.planned(metres, 1.3)
    if rate <= RATE:
        assert 1.0 < sum(planned) / sum(taken) < 1.3


def tour_of(scenario):
    everything = np.arange(scenario.graph.n, dtype=np.int32)
    return plan_tour(scenario.graph, everything, model=model_of(scenario))


def test_a_tour_prices_a_turn_at_what_it_costs_the_robot(monkeypatch):
    prices = []

    def search(network, stops, xy, turn, tries):
        prices.append(turn)
        return stops

    monkeypatch.setattr(lanes, "straight_tour", search)
    tour_of(ROOM)
    assert prices == [pytest.approx(0.4 * (drive("EENN")[0] - drive("EEEE")[0]))]
