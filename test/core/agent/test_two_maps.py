"""A fleet that is halfway through a change of map: real agents, on two graphs of one floor."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_graph, grid_scenario

from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.agent.contact import HeardOnOtherMap, silence_timeout
from gossip_coverage_core.agent.solvers import Solvers
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.graphs import partition

CORNERS = 0, 9, 50, 59
LINKS = {"short range": {}, "network": {"network": True}}
ROUTINES = {
    "roam": {"motion": "seek"},
    "station": {"motion": "seek", "settled": "station"},
    "patrol": {"motion": "seek", "settled": "patrol"},
    "rebalance": {"motion": "seek", "settled": "patrol", "rule": "rebalance"},
}


class TwoMaps:
    """The new map has one more row. Robots drive a cell a second, and all hear only so far."""

    def __init__(self, on_new_map, **settings):
        self.old = grid_scenario(6, 10, CORNERS, **settings)
        graph = grid_graph(7, 10)
        owner = partition.voronoi(graph, np.array(CORNERS, np.int32))
        self.new = replace(self.old, graph=graph, initial_owner=owner)
        self.timeout = silence_timeout(self.new)
        self.now, self.rng, self.seen = 0.0, random.Random(0), []
        self.agents, self.maps, self.at, self.drives = {}, {}, {}, {}
        for robot in self.old.robots:
            self.start(robot.id, self.new if robot.id in on_new_map else self.old)

    def start(self, robot, scenario):
        self.maps[robot], self.at[robot] = scenario, CORNERS[robot]
        rng = random.Random(self.rng.random())
        self.agents[robot] = Agent(scenario, scenario.robots[robot], rng, FEATURES, now=self.now)
        self.drives.pop(robot, None)
        self.tell(robot, events.Moved(self.at[robot]))

    def tell(self, robot, event):
        waiting = [(robot, event)]
        while waiting:
            robot, event = waiting.pop(0)
            for action in self.agents[robot].handle(self.now, event):
                self.seen.append((robot, action))
                waiting += self._perform(robot, action)

    def run(self, seconds, *, tell_of_other_map=True):
        for _ in range(math.ceil(seconds)):
            self.now += 1
            for robot, agent in self.agents.items():
                self._drive(robot)
                for peer in filter(lambda peer: self._hears(robot, peer), self.agents):
                    if self.maps[peer] is not self.maps[robot]:
                        if tell_of_other_map:
                            self.tell(robot, HeardOnOtherMap(peer))
                    elif not self.old.network and self.rng.random() < self.old.comm_rate:
                        self.tell(robot, events.LinkUp(peer))
                if agent.wakeup <= self.now:
                    self.tell(robot, events.Tick())

    def taken_for_dead(self):
        return {action.peer for _, action in self.seen if isinstance(action, events.TookOver)}

    def _hears(self, robot, peer):
        if peer == robot or peer not in self.agents:
            return False
        rows, columns = np.subtract(divmod(self.at[robot], 10), divmod(self.at[peer], 10))
        return self.old.network or 0.6 * (abs(rows) + abs(columns)) < self.old.comm_range

    def _drive(self, robot):
        goal, path = self.drives.get(robot, (None, None))
        if path:
            self.at[robot] = path.pop(0)
            self.tell(robot, events.Moved(self.at[robot]))
        elif goal is not None:
            del self.drives[robot]
            self.tell(robot, events.Arrived(goal))

    def _perform(self, robot, action):
        match action:
            case events.Send() if self._hears(robot, action.peer):
                return [(action.peer, events.Received(action.frame))]
            case events.Solve():
                split = Solvers(self.maps[robot]).solve(action)
                return [(robot, events.Solved(action.request, split))]
            case events.Compute():
                return [(robot, events.Computed(action, action.job()))]
            case events.CheckRadio():
                return [(robot, events.Online())]
            case events.Drive():
                self.drives[robot] = action.goal, action.path.tolist()[1:]
            case events.Halt():
                self.drives.pop(robot, None)
        return []


@pytest.mark.parametrize("routine", ROUTINES)
@pytest.mark.parametrize("link", LINKS)
def test_both_groups_work_on_and_none_is_taken_for_dead(link, routine):
    fleet = TwoMaps({0, 1}, **LINKS[link], **ROUTINES[routine])
    fleet.run(max(2 * fleet.timeout, 400))
    purposes = []
    for _ in range(300):
        fleet.run(1)
        purposes.append([agent.status.purpose for agent in fleet.agents.values()])
    assert fleet.taken_for_dead() == set()
    work = ROUTINES[routine].get("settled", "roam")
    assert (np.array(purposes) == work).mean(axis=0).min() > 0.6, set(np.ravel(purposes))


@pytest.mark.parametrize("link", LINKS)
def test_with_no_word_of_the_other_map_robots_would_be_taken_for_dead(link):
    fleet = TwoMaps({0, 1}, **LINKS[link], motion="seek")
    fleet.run(2 * fleet.timeout, tell_of_other_map=False)
    assert fleet.taken_for_dead()


@pytest.mark.parametrize("link", LINKS)
def test_a_robot_of_the_other_map_that_dies_is_missed(link):
    fleet = TwoMaps({0}, **LINKS[link], motion="seek", settled="station")
    fleet.run(fleet.timeout)
    del fleet.agents[0]
    fleet.run(2 * fleet.timeout)
    assert fleet.taken_for_dead() == {0}
    claimed = np.concatenate([agent.status.territory for agent in fleet.agents.values()])
    assert set(claimed.tolist()) == set(range(fleet.old.graph.n))


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("last", [0, 3])
def test_the_last_robot_to_change_meets_the_others_again(link, last):
    fleet = TwoMaps({0, 1, 2, 3} - {last}, **LINKS[link], motion="seek", settled="station")
    fleet.run(300)
    fleet.seen.clear()
    fleet.start(last, fleet.new)
    fleet.run(600)
    claimed = np.concatenate([agent.status.territory for agent in fleet.agents.values()])
    assert sorted(claimed.tolist()) == list(range(fleet.new.graph.n))
    assert any(last in (by, act.peer) for by, act in fleet.seen if isinstance(act, events.Met))
    assert fleet.taken_for_dead() == set()


def test_a_robot_that_can_hand_its_floor_to_nobody_works_on():
    fleet = TwoMaps({0}, motion="seek", settled="station")
    fleet.run(fleet.timeout)
    fleet.tell(0, events.Command("leave"))
    purposes = []
    for _ in range(300):
        fleet.run(1)
        purposes.append(fleet.agents[0].status.purpose)
    assert purposes.count("search") < 100
