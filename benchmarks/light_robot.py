"""A robot with the real agent, mesh and beacons, but no ROS, so that a hundred fit on two cores.

It glides along its routes, and its beacons claim the path ahead, as a robot on Nav2 does.
"""

import random
from collections import deque

import numpy as np

from gossip_coverage.mesh import Mesh, MessageKind, Role, Session
from gossip_coverage.mesh.beacons import BeaconSchedule, pack_beacon, unpack_beacon
from gossip_coverage.ros.places import Places
from gossip_coverage_core.agent import Agent, events
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.agent.solvers import Solvers
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.scenario import Robot, Scenario
from gossip_coverage_core.traffic.intent import DrivingState, Intent
from gossip_coverage_core.traffic.polyline import SPACING, resample

_CLAIM, _SHRINK = 200, 5  # points, as a driver's claim has about, and as it shrinks by


class LightRobot:
    def __init__(self, scenario: Scenario, robot: Robot, key: bytes, places: Places) -> None:
        self.mesh = Mesh(scenario, key, robot)
        self.agent = Agent(scenario, robot, random.Random(), FEATURES, key=key, retry=0.25)
        self._scenario, self._robot, self._places = scenario, robot, places
        self._solvers, self._schedule = Solvers(scenario), BeaconSchedule[Session](robot.speed)
        self._sessions: dict[int, Session] = {}
        self._way, self._goal, self._set_off = places.xy[[robot.start]], None, 0.0
        self._at, self._vertex, self._claimed = 0, robot.start, (-1, b"")
        self._handle(events.Moved(robot.start))

    def tick(self) -> None:
        for message in self.mesh.receive():
            if message.sender.role == Role.ROBOT:
                self._sessions[message.sender.robot] = message.session
            if message.kind == MessageKind.JOINED:
                self._schedule.keep(self.mesh.members(Role.ROBOT, quiet_too=True))
            elif message.kind == MessageKind.FRAME:
                self._handle(events.Received(message.data))
            elif message.kind == MessageKind.BEACON:
                beacon = unpack_beacon(message.sender, message.data, self._scenario.graph.n)
                self._schedule.hear(message.sent, message.session, beacon)
        now = self.mesh.now
        beacon = self._move(now)
        for session in self._schedule.due(now, beacon, 0.5, self.mesh.interval):
            self.mesh.send(session, MessageKind.BEACON, pack_beacon(beacon))
        if now >= self.agent.wakeup:
            self._handle(events.Tick())

    def _move(self, now: float) -> Beacon:
        if self._goal is not None:
            self._at = min(
                int((now - self._set_off) * self._robot.speed / SPACING), len(self._way) - 1
            )
        (x, y), ahead = self._way[self._at].tolist(), self._way[self._at :][:_CLAIM]
        if self._at // _SHRINK != self._claimed[0]:
            self._claimed = self._at // _SHRINK, Intent(DrivingState.DRIVING, 0, ahead).encoded
            if (vertex := self._places.locate(x, y)) != self._vertex:
                self._vertex = vertex
                self._handle(events.Moved(vertex))
        if self._goal is not None and self._at == len(self._way) - 1:
            goal, self._goal, self._vertex = self._goal, None, self._places.locate(x, y)
            self._handle(events.Moved(self._vertex))
            self._handle(events.Arrived(goal))
        return Beacon(self._robot.id, self._robot.name, self._vertex, x, y, 0.0, self._claimed[1])

    def _handle(self, event: events.Event) -> None:
        waiting = deque([event])
        while waiting:
            for action in self.agent.handle(self.mesh.now, waiting.popleft()):
                waiting.extend(self._perform(action))

    def _perform(self, action: events.Action) -> list[events.Event]:
        match action:
            case events.Send() if action.peer in self._sessions:
                self.mesh.send(self._sessions[action.peer], MessageKind.FRAME, action.frame)
            case events.Solve():
                return [events.Solved(action.request, self._solvers.solve(action))]
            case events.Compute():
                return [events.Computed(action, action.job())]
            case events.CheckRadio() if self._sessions:
                return [events.Online(random.choice([*self._sessions]))]
            case events.Drive():
                route = np.vstack([self._way[self._at], self._places.route(action)])
                self._way, self._goal = resample(route, SPACING), action.goal
                self._at, self._set_off, self._claimed = 0, self.mesh.now, (-1, b"")
            case events.Halt():
                self._goal = None
        return []
