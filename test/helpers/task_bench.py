"""The console's book of tasks and real agents, with a link and a clock worked by hand."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from fleets import Bench, grid_scenario

from gossip_coverage.client.tasks import TaskSpec
from gossip_coverage.robot.task_results import TaskResults
from gossip_coverage.ros.places import Places
from gossip_coverage.ros.requests import Recall, label_in, read_request
from gossip_coverage.ros.robot_status import RobotStatus, to_runs
from gossip_coverage_core.agent.events import Notice
from gossip_coverage_core.features.tasks import TaskCancelled, TaskHeard, TaskReport, TasksFeature
from gossip_coverage_core.scenario import Tasks

pytest.importorskip("fastapi", reason="the console's packages are not installed")

from prometheus_client import CollectorRegistry

from gossip_coverage.console.store import Database, Events
from gossip_coverage.console.tasks import TaskBook

WEST, EAST = 1.2, 10.2
"""Places in a corridor, on the floor of robot0 and of robot1."""
_KEYS_OF_0_2 = {"task", "cancel", "id", "action", "priority", "delay", "by", "stamp", "robot"}


class TaskBench:
    """It is the book's link. `reach` has the robots that the console and the others can hear.

    With `is_old` they are as those of release 0.2, which have no results and refuse no repeat.
    """

    speedup = 1.0

    def __init__(self, folder, queue_limit=8, *, is_old=False, share=False):
        tasks = Tasks(queue_limit=queue_limit, service_time=0.0, share=share)
        self.scenario = grid_scenario(1, 20, starts=(0, 19), tasks=tasks, timeout=1e9)
        self.places, self.agents = Places(self.scenario), Bench(self.scenario)
        self.date, self.statuses, self.reach, self.is_old = 1.8e9, {}, {0, 1}, is_old
        self.reports, self.requests = [], []
        self._folder, self._now, self._seen = folder, 0.0, 0
        self._results = {robot: TaskResults(lambda: self.date, None, None) for robot in (0, 1)}
        self._lives, self._latest = [0, 0], [{}, {}]
        self.database = Database(folder / "console.db")
        self.events = Events(self.database, lambda: self.date, 30)
        self.start_console()

    def start_console(self):
        self.settings, self.metrics = SimpleNamespace(keep_days=30), CollectorRegistry()
        shared = {key: getattr(self, key) for key in ("settings", "database", "events", "metrics")}
        self.book = TaskBook(SimpleNamespace(link=self, on_upkeep=id, on_close=id, **shared))

    def kill_console(self):
        self.book, self._on_task, self._on_notice = None, lambda *_: None, lambda *_: None

    def restart_with_no_state(self, robot):
        self.agents.start(self.scenario.robots[robot])
        self._results[robot], self._latest[robot] = TaskResults(lambda: self.date, None, None), {}
        self._lives[robot] += 1

    def add(self, task_id, x=WEST, start=None, **keys):
        return self.book.add(TaskSpec(id=task_id, x=x, y=0.0, by="Ann", **keys), start)[0]

    def status(self, task_id):
        return self.book.find(task_id).status

    def held(self, robot):
        return [each.task for each in self.agents.agents[robot].status.of(TasksFeature)]

    def serve(self, robot):
        """The robot does its next task."""
        done = len(self.done)
        while len(self.done) == done:
            assert self.held(robot)
            self.agents.finish_drive(robot)
            self.agents.wait(0.5)
            self._pass_on()

    @property
    def done(self):
        return [report.task.id for report in self.reports if report.status == "done"]

    def run(self, seconds=2):
        for _ in range(seconds):
            self._now, self.date = self._now + 1, self.date + 1
            self._pass_on()
            self.statuses = {f"robot{robot}": self._status(robot) for robot in sorted(self.reach)}
            if self.book:
                self.book.work(self._now)

    def on_task(self, callback):
        self._on_task = callback

    def on_notice(self, callback):
        self._on_notice = callback

    def send(self, request):
        self.requests.append(request)
        if self.is_old:
            assert request.keys() <= _KEYS_OF_0_2
            assert isinstance(request.get("id", 0), int)
        event = read_request(text := json.dumps(request), self.scenario, self.places).event
        for robot in sorted(self.reach):
            if isinstance(event, Recall):
                self._results[robot].answer(event, f"robot{robot}")
                continue
            if isinstance(event, TaskHeard):
                self._results[robot].note_label(event.task.id, label_in(text))
            if not isinstance(event, TaskHeard | TaskCancelled):
                self.agents.tell(robot, event)
                continue
            unheard = {0, 1} - self.reach if robot == min(self.reach) else None
            self.agents.tell(robot, replace(event, deputy_for=unheard))
        self._pass_on()

    def _pass_on(self):
        news, self._seen = self.agents.seen[self._seen :], len(self.agents.seen)
        for robot, said in news:
            if isinstance(said, TaskReport):
                self.reports.append(said)
                self._results[robot].note_report(said)
                self._latest[robot][str(said.task.id)] = said.status, said.reason
                values = {"id": said.task.id, "x": said.task.x, "y": said.task.y}
                values |= {
                    "reason": said.reason,
                    **self._results[robot].label_of(said.task.id).given(),
                }
                if robot in self.reach:
                    self._on_task(
                        f"robot{robot}", said.status, {k: str(v) for k, v in values.items()}
                    )
            elif isinstance(said, Notice) and robot in self.reach and not self.is_old:
                self._on_notice(f"robot{robot}", said.kind, said.values)

    def _status(self, robot):
        agent, results = self.agents.agents[robot].status, self._results[robot]
        status = RobotStatus(
            f"robot{robot}",
            life=str(self._lives[robot]),
            territory=to_runs(agent.territory),
            closed_off=to_runs(np.setdiff1d(agent.owned, agent.territory)),
            tasks=[
                {**results.describe(task), "status": status, "delay": delay}
                for task, status, delay in agent.of(TasksFeature)
            ],
            reports=dict([*self._latest[robot].items()][-16:]),
            results=None if self.is_old else results.page,
        )
        return RobotStatus.from_json(status.to_json())
