"""Where operators deal with a robot: its services, requests, and the status that it shows."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String
from std_srvs.srv import Trigger

from gossip_coverage_core.agent import Status
from gossip_coverage_core.agent.events import Command, Event, Notice, Report
from gossip_coverage_core.features.charging import ChargeNow, ChargingFeature
from gossip_coverage_core.features.closures import ClosuresFeature
from gossip_coverage_core.features.rebalancing import RebalancingFeature
from gossip_coverage_core.features.tasks import OpenTask, TaskReport, TasksFeature
from gossip_coverage_core.support.errors import InputError

from ..ros import topics
from ..ros.context import Context
from ..ros.messages import RELIABLE
from ..ros.requests import read_request
from ..ros.robot_status import RobotStatus
from .reporter import Reporter

_log = logging.getLogger(__name__)
_COMMANDS = Command("pause"), Command("resume"), Command("leave"), Command("join")
_ANSWERS_KEPT = 16

Answer = TypeVar("Answer")


class OperatorInterface:
    def __init__(
        self, context: Context, agent: Status, reporter: Reporter, deliver: Callable[[Event], None]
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
            node.create_service(Trigger, f"coverage/{command.name}", partial(self._obey, command))
        if agent.of(ChargingFeature):
            node.create_service(Trigger, "coverage/charge", self._charge)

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
        now, names = context.watch.now(), context.roster.names
        charging, closures = agent.of(ChargingFeature, now), agent.of(ClosuresFeature)
        activity = charging.state if charging and charging.state != "working" else agent.purpose
        level = charging.level if charging else None
        observations = closures.observations if closures else {}
        return RobotStatus(
            robot=agent.robot.name,
            graph=context.scenario.graph.fingerprint.hex(),
            mode=agent.mode,
            activity="paused" if agent.paused else activity,
            vertices=agent.territory.size,
            charge=None if level is None else round(level, 3),
            dock=charging.dock if charging else None,
            tasks=[_describe(task) for task in agent.of(TasksFeature) or ()],
            reports=self._reports,
            refusals=self._refusals,
            heard={names[r]: round(now - then, 1) for r, then in agent.heard.items() if r in names},
            problems=[problem for problem in problems if problem],
            findings={edge: each for edge, each in sorted(observations.items()) if each.is_shut},
            orders=closures.orders if closures else (),
            life=self._reporter.life,
            counts=self._reporter.counts,
            rebalancing=bool(agent.of(RebalancingFeature)),
        )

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
        self._deliver(command)
        if command.name in ("pause", "resume"):
            self._reporter.event(command.name)
        return self._answer(response, self._agent.mode)

    def _charge(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._deliver(ChargeNow())
        charging = self._agent.of(ChargingFeature)
        assert charging, "only a robot with a battery offers this service"
        return self._answer(response, charging.state, charging.problem)

    def _answer(
        self, response: Trigger.Response, state: str, problem: str | None = None
    ) -> Trigger.Response:
        response.success = not problem
        response.message = (
            f"{self._agent.robot.name} is {state}" + " and paused" * self._agent.paused
        )
        if problem:
            response.message += f": {problem}"
        return response


def _describe(open_task: OpenTask) -> dict[str, Any]:
    task, status, delay = open_task
    keys = "id", "x", "y", "heading", "action", "priority"
    return {**{key: getattr(task, key) for key in keys}, "status": status, "delay": delay}


def _keep(answers: dict[str, Answer], key: str, answer: Answer) -> None:
    answers.pop(key, None)
    answers[key] = answer
    if len(answers) > _ANSWERS_KEPT:
        del answers[next(iter(answers))]
