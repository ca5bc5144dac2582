"""Where operators deal with a robot: its services, requests, and the status that it shows."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from std_srvs.srv import Trigger

from gossip_coverage_core.agent import Status
from gossip_coverage_core.agent.events import Command, Event, Notice, Report
from gossip_coverage_core.features.charging import ChargeNow, ChargingFeature
from gossip_coverage_core.features.closures import ClosuresFeature
from gossip_coverage_core.features.rebalancing import RebalancingFeature
from gossip_coverage_core.features.tasks import OpenTask, TaskReport, TasksFeature
from gossip_coverage_core.support.errors import InputError

from ..ros.context import Context
from ..ros.requests import COMMANDS, RobotCommand, read_request
from ..ros.robot_status import RobotStatus
from .radios.radio import Radio
from .reporter import Reporter

_log = logging.getLogger(__name__)
_ANSWERS_KEPT = 16

Answer = TypeVar("Answer")


class OperatorInterface:
    def __init__(
        self,
        context: Context,
        agent: Status,
        radio: Radio,
        reporter: Reporter,
        deliver: Callable[[Event], None],
    ) -> None:
        self._context = context
        self._agent = agent
        self._reporter = reporter
        self._deliver = deliver
        self._reports: dict[str, tuple[str, str]] = {}
        self._refusals: dict[str, str] = {}
        self._commands: dict[str, tuple[bool, str]] = {}
        self._outlet = radio.outlet
        radio.take_requests(self._on_request)
        charging = agent.of(ChargingFeature)
        for name in COMMANDS:
            if name != "charge" or charging:
                context.node.create_service(Trigger, f"coverage/{name}", partial(self._serve, name))

    def remember(self, news: Report) -> None:
        """Whoever asked may be waiting for the answer."""
        if isinstance(news, TaskReport):
            _keep(self._reports, str(news.task.id), (news.status, news.reason))
        elif isinstance(news, Notice) and news.kind == "refusal":
            _log.warning("an order was refused: %s", news.values["reason"])
            _keep(self._refusals, news.values["stamp"], news.values["reason"])

    def publish(self, problems: Sequence[str | None]) -> None:
        if self._outlet.is_watched:
            self._outlet.status(self.status(problems).to_json())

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
            commands=self._commands,
        )

    def _on_request(self, text: str) -> bool:
        try:
            event, robot = read_request(text, self._context.scenario, self._context.places)
        except InputError as error:
            _log.warning("a request was refused: %s", error)
            self._reporter.report(Notice("refusal", {"stamp": "", "reason": str(error)}))
            return True
        if robot not in (None, self._agent.robot.name):
            return False
        if not isinstance(event, RobotCommand):
            self._deliver(event)
        elif event.stamp is None:
            self._obey(event.name)
        elif str(event.stamp) not in self._commands:  # A repeat must not undo a later command.
            _keep(self._commands, str(event.stamp), self._obey(event.name))
        return True

    def _serve(self, name: str, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = self._obey(name)
        return response

    def _obey(self, name: Any) -> tuple[bool, str]:
        """Whether it could, and its answer."""
        if name != "charge":
            self._deliver(Command(name))
            if name in ("pause", "resume"):
                self._reporter.event(name)
            return self._answer(self._agent.mode)
        if not self._agent.of(ChargingFeature):
            return self._answer(self._agent.mode, "the scenario gives it no battery")
        self._deliver(ChargeNow())
        charging = self._agent.of(ChargingFeature)
        assert charging, "it has a battery"
        return self._answer(charging.state, charging.problem)

    def _answer(self, state: str, problem: str | None = None) -> tuple[bool, str]:
        message = f"{self._agent.robot.name} is {state}" + " and paused" * self._agent.paused
        return not problem, f"{message}: {problem}" if problem else message


def _describe(open_task: OpenTask) -> dict[str, Any]:
    task, status, delay = open_task
    keys = "id", "x", "y", "heading", "action", "priority"
    return {**{key: getattr(task, key) for key in keys}, "status": status, "delay": delay}


def _keep(answers: dict[str, Answer], key: str, answer: Answer) -> None:
    answers.pop(key, None)
    answers[key] = answer
    if len(answers) > _ANSWERS_KEPT:
        del answers[next(iter(answers))]
