"""Small scenarios on plain grids, and agents joined by a radio that a test works by hand."""

import random
from collections import deque

import numpy as np

from gossip_coverage_core import Graph
from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.rules import PairwiseRule
from gossip_coverage_core.scenario import Dock, Robot, Scenario


def grid_graph(rows, columns, cell=0.6, phi=None):
    ids = np.arange(rows * columns).reshape(rows, columns)
    edges = [*zip(ids[:, :-1].flat, ids[:, 1:].flat, strict=True)]
    edges += zip(ids[:-1].flat, ids[1:].flat, strict=True)
    xy = np.column_stack((ids.ravel() % columns, ids.ravel() // columns)) * cell
    return Graph.from_edges(ids.size, edges, cell, phi, xy)


def grid_scenario(rows=6, columns=10, starts=(0, 1, 2), phi=None, **settings):
    graph = grid_graph(rows, columns, phi=phi)
    robots = tuple(Robot(i, f"robot{i}", start) for i, start in enumerate(starts))
    owner = partition.voronoi(graph, np.array(starts, np.int32))
    return Scenario("grid", graph, robots, owner, **settings)


def drawn_scenario(drawing, **settings):
    """From a drawing of 0.6 m cells: `#` is a wall, a digit a robot, and a capital a dock.

    Returns the scenario, and the vertex of each character. A small letter just marks a place.
    """
    rows = drawing.split()
    cells = [(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark != "#"]
    index = {cell: vertex for vertex, cell in enumerate(cells)}
    at = {rows[y][x]: vertex for (x, y), vertex in index.items()}
    pairs = ((index[x, y], index.get(to)) for x, y in cells for to in ((x + 1, y), (x, y + 1)))
    edges = [pair for pair in pairs if pair[1] is not None]
    graph = Graph.from_edges(len(cells), edges, 0.6, None, 0.6 * np.array(cells))
    starts = [at[mark] for mark in sorted(at) if mark.isdigit()]
    robots = tuple(Robot(i, f"robot{i}", start) for i, start in enumerate(starts))
    docks = tuple(Dock(m, at[m], (*graph.xy[at[m]], 0.0)) for m in sorted(at) if m.isupper())
    owner = partition.voronoi(graph, np.array(starts, np.int32))
    return Scenario("drawn", graph, robots, owner, docks=docks, **settings), at


class Bench:
    """Frames wait in `air` until the test delivers or drops them. Other actions go to `seen`."""

    def __init__(self, scenario, **agent_options):
        self.scenario = scenario
        self.now = 0.0
        self.air = deque()
        self.seen = []
        self.solver = PairwiseRule(scenario.graph).divide
        self.agents = {}
        for robot in scenario.robots:
            self.start(robot, **agent_options)

    def start(self, robot, features=FEATURES, **agent_options):
        self.agents[robot.id] = Agent(
            self.scenario, robot, random.Random(robot.id), features, **agent_options
        )
        self.tell(robot.id, events.Moved(robot.start))

    def tell(self, robot, event):
        for action in self.agents[robot].handle(self.now, event):
            self.seen.append((robot, action))
            if isinstance(action, events.Send):
                self.air.append(action)
            elif isinstance(action, events.Solve) and self.solver:
                split = self.solver(action.regions, action.speeds)
                self.tell(robot, events.Solved(action.request, split))

    def deliver(self, count=100):
        """Up to `count` frames, replies included."""
        for _ in range(count):
            if self.air:
                send = self.air.popleft()
                self.tell(send.peer, events.Received(send.frame))

    def meet(self, i, j):
        self.tell(min(i, j), events.LinkUp(max(i, j)))
        self.deliver()

    def wait(self, seconds, *, radio=True):
        end = self.now + seconds
        while (due := min(agent.wakeup for agent in self.agents.values())) <= end:
            self.now = due
            for robot, agent in self.agents.items():
                if agent.wakeup <= due:
                    self.tell(robot, events.Tick())
            self.deliver() if radio else self.air.clear()
        self.now = end

    def finish_drive(self, robot):
        """Takes the robot to the end of its latest path at once, and returns that order."""
        order = self.actions(robot, events.Drive)[-1]
        self.tell(robot, events.Moved(int(order.path[-1])))
        self.tell(robot, events.Arrived(order.goal))
        return order

    def compute(self, robot):
        """Answers the robot's latest background job."""
        work = self.actions(robot, events.Compute)[-1]
        self.tell(robot, events.Computed(work, work.job()))

    def actions(self, robot, kind):
        return [a for actor, a in self.seen if actor == robot and isinstance(a, kind)]

    def ledger(self, robot):
        """The entry that the robot holds for each vertex."""
        return self.agents[robot].snapshot().sections["ledger"].entries

    def claims(self):
        return {robot: agent.status.territory.tolist() for robot, agent in self.agents.items()}

    def is_partition(self):
        claimed = sorted(vertex for claim in self.claims().values() for vertex in claim)
        return claimed == list(range(self.scenario.graph.n))
