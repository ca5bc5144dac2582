"""A robot that says to a console what a real one would, over the real mesh, but decides nothing.

It wanders over its first territory, and does each of its tasks a while after it has come. It never
calls other robots, so a hundred of them leave most of a core to the program that is measured.
"""

import random
from collections import deque

import numpy as np

from gossip_coverage.mesh import Mesh, Message, MessageKind, Role
from gossip_coverage.mesh.beacons import pack_beacon
from gossip_coverage.mesh.reports import MeshOutlet
from gossip_coverage.robot.status_publisher import Answers
from gossip_coverage.robot.task_results import TaskResults
from gossip_coverage.ros.checks.scenario_digest import digests_of
from gossip_coverage.ros.outlet import report_values
from gossip_coverage.ros.places import Places
from gossip_coverage.ros.requests import Recall, RobotCommand, label_in, read_request
from gossip_coverage.ros.robot_status import RobotStatus, to_runs
from gossip_coverage_core.agent.protocol.frames import Beacon
from gossip_coverage_core.features.tasks import Task, TaskHeard, TaskReport
from gossip_coverage_core.graphs import paths
from gossip_coverage_core.scenario import Robot, Scenario

# Seconds.
_STEP = 1.0  # to the next vertex
_TASK = 10.0  # for each task, with its drive


class ReportingRobot:
    def __init__(self, scenario: Scenario, robot: Robot, key: bytes, places: Places) -> None:
        self._scenario, self._robot, self._places = scenario, robot, places
        self._mesh = Mesh(scenario, key, robot)
        self._mesh._sockets.call_out(b"")  # This joins the group to which the console calls.
        self._mesh._sockets.call_out = lambda packet: None
        self._outlet = MeshOutlet(self._mesh, robot.name)
        self._digests = digests_of(scenario, key)
        self._results, self._commands = TaskResults(lambda: None, None, None), Answers()
        self._territory = np.flatnonzero(scenario.initial_owner == robot.id).astype(np.int32)
        self._outlet.territory(self._territory)
        self._way, self._tasks = deque([robot.start]), dict[int, Task]()
        self._next_step, self._next_result = random.random(), 0.0

    def tick(self) -> None:
        for message in self._mesh.receive():
            if message.kind == MessageKind.JOINED:
                self._outlet.welcome(message.session)
            elif message.kind == MessageKind.REQUEST:
                self._obey(message)
        now = self._mesh.now
        if not self._tasks:
            self._next_result = now + _TASK
        elif now >= self._next_result:
            self._next_result = now + _TASK
            self._report(self._tasks.pop(next(iter(self._tasks))), "done")
        if now >= self._next_step:
            self._next_step += _STEP
            self._move()
            self._outlet.status(self._status().to_json())

    def _obey(self, message: Message) -> None:
        self._outlet.confirm(message)
        text = message.data.decode()
        match read_request(text, self._scenario, self._places).event:
            case TaskHeard(task) if self._scenario.initial_owner[task.vertex] == self._robot.id:
                self._results.note_label(task.id, label_in(text))
                self._tasks[task.id] = task
                self._report(task, "accepted")
            case RobotCommand(name, stamp):
                self._commands.keep(str(stamp), (True, name))
            case Recall() as recall:
                self._results.answer(recall, self._robot.name)

    def _report(self, task: Task, status: str) -> None:
        self._results.note_report(report := TaskReport(task, status))
        self._outlet.task(status, report_values(report))

    def _move(self) -> None:
        vertex, robot = self._way.popleft(), self._robot
        if not self._way:
            path = paths.shortest_path(self._scenario.graph, vertex, random.choice(self._territory))
            self._way.extend(path.tolist())
            self._outlet.path(self._places.xy[path])
        beacon = Beacon(robot.id, robot.name, vertex, *self._places.xy[vertex].tolist(), 0.0)
        self._mesh.send_to_all(Role.MONITOR, MessageKind.BEACON, pack_beacon(beacon))

    def _status(self) -> RobotStatus:
        others = random.sample(self._scenario.robots, min(len(self._scenario.robots), 6))
        held = map(self._results.describe, self._tasks.values())
        return RobotStatus(
            robot=self._robot.name,
            graph=self._scenario.graph.fingerprint.hex(),
            mode="active",
            activity="task" if self._tasks else "patrol",
            vertices=self._territory.size,
            charge=round(1 - self._mesh.now / 7200, 3),
            tasks=[{**task, "status": "accepted", "delay": 0.0} for task in held],
            results=self._results.page,
            heard={other.name: 1.0 for other in others},
            life="0",
            commands=self._commands,
            territory=to_runs(self._territory),
            scenario=self._digests,
        )
