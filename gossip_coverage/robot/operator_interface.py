"""Where operators deal with a robot: its services, requests, and the status that it shows."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String
from std_srvs.srv import Trigger

from gossip_coverage_core.agent import Agent
from gossip_coverage_core.agent.events import Command, Event, Notice, Report, Task, TaskReport
from gossip_coverage_core.support.errors import InputError

from ..ros import topics
from ..ros.context import Context
from ..ros.messages import RELIABLE
from ..ros.requests import read_request
from ..ros.robot_status import RobotStatus
from .reporter import Reporter

_log = logging.getLogger(__name__)
_COMMANDS = [Command(name) for name in ("pause", "resume", "leave", "join", "charge")]
_ANSWERS_KEPT = 16

Answer = TypeVar("Answer")


class OperatorInterface:
    def __init__(
        self, context: Context, agent: Agent, reporter: Reporter, deliver: Callable[[Event], None]
    ) -> None:
        self._context = context
        self._agent = agent
        self._reporter = reporter
        self._deliver = deliver
        self._reports: dict[str, tuple[str, str]] = {}
        self._refusals: dict[str, str] = {}
        node = context.node
        self._status = node.create_publisher(String, topics.ROBOTS, 1)
        node.create_subscription(PoseStamped, topics.TASK, self._on_task, RELIABLE)
        node.create_subscription(String, topics.REQUEST, self._on_request, RELIABLE)
        for command in _COMMANDS:
            if command.name != "charge" or agent.shift:
                service = f"coverage/{command.name}"
                node.create_service(Trigger, service, partial(self._obey, command))

    def remember(self, news: Report) -> None:
        """Whoever asked may be waiting for the answer."""
        if isinstance(news, TaskReport):
            _keep(self._reports, str(news.task.id), (news.status, news.reason))
        elif isinstance(news, Notice) and news.kind == "refusal":
            _log.warning("an order was refused: %s", news.values["reason"])
            _keep(self._refusals, news.values["stamp"], news.values["reason"])

    def publish(self, problems: Sequence[str | None]) -> None:
        if self._status.get_subscription_count():
            self._status.publish(String(data=self.status(problems).to_json()))

    def status(self, problems: Sequence[str | None] = ()) -> RobotStatus:
        agent, context = self._agent, self._context
        now, shift, names = context.watch.now(), agent.shift, context.roster.names
        level = shift.estimate.level(now) if shift else None
        activity = shift.state if shift and shift.state != "working" else agent.purpose
        findings = agent.floor.observed.save()
        return RobotStatus(
            agent.robot.name,
            context.scenario.graph.fingerprint.hex(),
            agent.mode,
            "paused" if agent.paused else activity,
            agent.territory.size,
            None if level is None else round(level, 3),
            shift.dock.name if shift and shift.state != "working" else None,
            [self._describe(task) for task in agent.open_tasks],
            self._reports,
            self._refusals,
            {names[r]: round(now - then, 1) for r, then in agent.heard.items() if r in names},
            [problem for problem in problems if problem],
            {edge: findings[edge] for edge in agent.floor.observed.closed},
            agent.floor.orders.save(),
            self._reporter.life,
            self._reporter.counts,
            agent.rebalancing,
        )

    def _describe(self, task: Task) -> dict[str, Any]:
        status, delay = self._agent.standing_of(task)
        keys = "id", "x", "y", "heading", "action", "priority"
        return {**{key: getattr(task, key) for key in keys}, "status": status, "delay": delay}

    def _on_task(self, message: PoseStamped) -> None:
        if not (message.header.stamp.sec or message.header.stamp.nanosec):
            _log.warning(
                "a task has no stamp, so a later one at its place will count as the same task"
            )
        self._deliver(self._context.places.task(message))

    def _on_request(self, message: String) -> None:
        try:
            request = read_request(message.data, self._context.scenario, self._context.places)
        except InputError as error:
            _log.warning("a request was refused: %s", error)
            self._reporter.report(Notice("refusal", {"stamp": "", "reason": str(error)}))
            return
        if request.robot in (None, self._agent.robot.name):
            self._deliver(request.event)

    def _obey(
        self, command: Command, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        agent = self._agent
        self._deliver(command)
        if command.name in ("pause", "resume"):
            self._reporter.event(command.name)
        response.success, state = True, str(agent.mode)
        if command.name == "charge" and agent.shift:
            response.success, state = not agent.shift.problem, agent.shift.state
        response.message = f"{agent.robot.name} is {state}" + " and paused" * agent.paused
        if agent.shift and not response.success:
            response.message += f": {agent.shift.problem}"
        return response


def _keep(answers: dict[str, Answer], key: str, answer: Answer) -> None:
    answers.pop(key, None)
    answers[key] = answer
    if len(answers) > _ANSWERS_KEPT:
        del answers[next(iter(answers))]
