"""Agents with every feature, under a host that asks of them all that a node does."""

import json
import random
from collections import deque
from functools import cache

import numpy as np

from gossip_coverage.ros.places import Places
from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.agent.solvers import Solvers
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.features.charging import BatteryReading
from gossip_coverage_core.features.closures import ClosureOrder, Look, Saw
from gossip_coverage_core.features.reconfiguration import Adopt, EditionRefused
from gossip_coverage_core.features.tasks import TaskHeard
from gossip_coverage_core.features.timekeeping import DateRead
from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.inputs.editions import with_edition
from gossip_coverage_core.storage.state_file import decode_state, encode_state
from gossip_coverage_core.support.errors import InputError

from . import site

KEY = b"0123456789abcdef"
_MOST_EVENTS_IN_A_STEP = 2000
_DATE = 1806195595.0  # 5 s before summer time begins in Berlin


class RunningFleet:
    """In each step, each robot moves two vertices on. `saved` has a snapshot for each."""

    def __init__(self, variant, saved=(None, None, None), intercept=lambda frame: frame):
        self.scenario = scenario = site.scenario(variant)
        self.places, solvers = _tools(variant)
        self.now, self.agents, self.blocked = 0.0, {}, set()
        self._intercept, self._queue, self._drives = intercept, deque(), {}
        self._rng = random.Random(0)
        self._running = {robot.id: scenario for robot in scenario.robots}
        self._solvers = dict.fromkeys(self._running, solvers)
        for robot, state in zip(scenario.robots, saved, strict=True):
            rng = random.Random(robot.id)
            self.agents[robot.id] = Agent(scenario, robot, rng, FEATURES, key=KEY, saved=state)
            self.tell(robot.id, events.Moved(robot.start))
            self.tell(robot.id, BatteryReading(0.9 if robot.id else 0.2, charging=False))

    def tell(self, robot, event):
        self._queue.append((robot, event))

    def step(self, seconds=1.0):
        self.now += seconds
        for robot, agent in self.agents.items():
            if self._running[robot].time_zone:
                self.tell(robot, DateRead(_DATE + self.now, synchronised=True))
            self._drive(robot)
            if self.now >= agent.wakeup:
                self._handle(robot, events.Tick())
        is_docked = self.agents[0].status.vertex in (dock.vertex for dock in self.scenario.docks)
        self.tell(0, BatteryReading(0.2, is_docked))  # The other batteries have fallen silent.
        if not self.scenario.network:
            first, second = sorted(self._rng.sample(list(self.agents), 2))
            self.tell(first, events.LinkUp(second))
        for _ in range(_MOST_EVENTS_IN_A_STEP):
            if not self._queue:
                return
            self._handle(*self._queue.popleft())
        raise AssertionError("the robots answer each other without end")

    def carry_on(self):
        """Raises where a robot cannot go on working, report, or start again from its state."""
        for seconds in (1.0, 1.0, 1.0, 4.0):
            self.step(seconds)
        self._check_reports()
        give_work(self)
        for command, leap in (("leave", 700.0), ("join", 1e5)):  # Leaps bring on the timeouts.
            self.tell(2, events.Command(command))
            for seconds in (1.0, 1.0, 4.0, leap, 1.0, 4.0):
                self.step(seconds)
        self._check_reports()

    def _check_reports(self):
        for robot, agent in self.agents.items():
            "".join(agent.status.problems).encode()
            for feature in FEATURES.features:
                agent.status.of(feature, self.now)
            state = encode_state(agent.snapshot(), self.scenario.graph)
            decode_state(state, self._running[robot], agent.status.robot)

    def _drive(self, robot):
        if drive := self._drives.get(robot):
            goal, ahead = drive
            for _ in range(2):
                if ahead and self._drives.get(robot) is drive:
                    self._handle(robot, events.Moved(ahead.popleft()))
            if not ahead and self._drives.get(robot) is drive:
                del self._drives[robot]
                self._handle(robot, events.Arrived(goal))

    def _handle(self, robot, event):
        self._carry_out(robot, self.agents[robot].handle(self.now, event))

    def _carry_out(self, robot, actions):
        for action in actions:
            if isinstance(action, Adopt):
                self._adopt(robot, action.edition)
            elif answer := self._perform(robot, action):
                self.tell(robot, answer)

    def _adopt(self, robot, edition):
        agent = self.agents[robot]
        try:
            scenario = self._running[robot] = with_edition(self.scenario, edition)
        except InputError as error:
            self.tell(robot, EditionRefused(edition, str(error)))
            return
        self._solvers[robot] = Solvers(scenario, count_work=True)
        itself = find_robot(scenario, agent.status.robot.name)
        self.agents[robot], actions = agent.successor(self.now, scenario, itself)
        self._carry_out(robot, actions)

    def _perform(self, robot, action):
        match action:
            case events.Send() if action.peer in self.agents:
                self.tell(action.peer, events.Received(self._intercept(action.frame)))
            case events.Drive():
                self.places.route(action)
                self._drives[robot] = action.goal, deque(action.path[1:].tolist())
            case events.Halt():
                self._drives.pop(robot, None)
            case events.Solve():
                return events.Solved(action.request, self._solvers[robot].solve(action))
            case events.Compute():
                return events.Computed(action, action.job())
            case events.Act():
                return events.Acted(action.goal)
            case events.CheckRadio():
                return events.Online((robot + 1) % len(self.agents))
            case Look():
                edges = set(action.edges)
                return Saw(sorted(edges & self.blocked), sorted(edges - self.blocked))
            case events.Notice():
                json.dumps(dict(action.values), allow_nan=False)
        return None


@cache
def _tools(variant):
    scenario = site.scenario(variant)
    return Places(scenario), Solvers(scenario, count_work=True)


def give_work(fleet):
    """Each robot hears something else, so that all have news."""
    task = fleet.places.task_at(int(fleet.now) + 1, 4.5, 0.9).task
    fleet.tell(0, TaskHeard(task, delay=20.0))
    fleet.tell(1, ClosureOrder(fleet.scenario.zones["spill"], closes=True, until=900.0))
    graph = fleet.scenario.graph
    fleet.blocked = set(graph.edges_at(np.array([fleet.places.locate(5.1, 0.9)])))
    fleet.tell(2, Saw(sorted(fleet.blocked)))


@cache
def snapshots_at_work(variant):
    """Of a fleet that has been running for a while."""
    fleet = RunningFleet(variant)
    for second in range(120):
        if second in (60, 110):
            give_work(fleet)
        fleet.step()
    return [agent.snapshot() for agent in fleet.agents.values()]


def at_work(variant, **options):
    return RunningFleet(variant, snapshots_at_work(variant), **options)
