"""Where operators deal with a robot: its services, and the requests that it hears.

Each request gets an answer. Where no owner of a place can give it, the deputy does: the robot with
the lowest id of those that hear the request.
"""

from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from gossip_coverage_core.agent import Status
from gossip_coverage_core.agent.events import Command, Event, Notice, Report
from gossip_coverage_core.features.charging import ChargeNow, ChargingFeature
from gossip_coverage_core.features.tasks import TaskCancelled, TaskHeard
from gossip_coverage_core.features.timekeeping import TimekeepingFeature
from gossip_coverage_core.support.errors import InputError

from ..ros.context import Context
from ..ros.requests import COMMANDS, Recall, RobotCommand, label_in, read_request, refusal_of
from .radios.radio import Radio
from .status_publisher import CommandsHeard
from .task_results import TaskResults

_ALL_ROBOTS = range(2**31)
"""A robot that a request names is the only one to hear it, and so the deputy of all others."""


class OperatorInterface:
    def __init__(
        self,
        context: Context,
        agent: Status,
        radio: Radio,
        commands: CommandsHeard,
        results: TaskResults,
        *,
        deliver: Callable[[Event], None],
        report: Callable[[Report], None],
        show_status: Callable[[], None],
    ) -> None:
        self._context, self._radio, self._commands = context, radio, commands
        self._deliver, self._report = deliver, report
        self._results, self._show_status = results, show_status
        self._served: set[str] = set()
        radio.take_requests(self._on_request, self._on_task)
        self.follow(agent)

    def follow(self, agent: Status) -> None:
        """A change of scenario brings a new agent, and may give the robot a battery."""
        self._agent = agent
        for name in COMMANDS:
            if name not in self._served and (name != "charge" or agent.robot.battery):
                serve = partial(self._serve, name)
                self._context.node.create_service(Trigger, f"coverage/{name}", serve)
                self._served.add(name)

    def _on_task(self, heard: TaskHeard) -> None:
        self._deliver(replace(heard, deputy_for=self._deputy_for()))

    def _on_request(self, text: str, confirm: Callable[[], None]) -> None:
        context = self._context
        clock = self._agent.of(TimekeepingFeature, context.watch.now())
        today = clock.date if clock else None
        try:
            event, robot = read_request(text, context.scenario, context.places, today)
        except InputError as error:
            confirm()
            self._refuse(text, str(error))
            return
        if isinstance(event, TaskHeard):  # The place may come to this robot later.
            self._results.note_label(event.task.id, label_in(text))
        if robot not in (None, self._agent.robot.name):
            if reason := self._radio.why_unheard_by(str(robot)):
                confirm()
                self._refuse(text, reason)
                if isinstance(event, TaskHeard):
                    self._on_task(replace(event, problem=reason))
            return
        confirm()
        if isinstance(event, RobotCommand):
            self._on_command(text, event, is_for_all=robot is None)
        elif isinstance(event, Recall):
            if self._results.answer(event, self._agent.robot.name):
                self._show_status()
        elif isinstance(event, TaskHeard | TaskCancelled):
            self._deliver(replace(event, deputy_for=_ALL_ROBOTS if robot else self._deputy_for()))
        else:
            self._deliver(event)

    def _deputy_for(self) -> Container[int] | None:
        present = self._radio.listeners()
        if any(robot < self._agent.robot.id for robot in present):
            return None
        return () if self._radio.is_new else self._context.roster.names.keys() - present

    def _refuse(self, request: str, reason: str) -> None:
        self._report(Notice("refusal", refusal_of(request, reason)))

    def _on_command(self, text: str, command: RobotCommand, *, is_for_all: bool) -> None:
        if str(command.stamp) in self._commands.answers:  # A repeat must not undo a later command.
            return
        obeyed, answer = self._obey(command.name)
        if is_for_all:
            self._commands.note(f"{command.name} all")
        if command.stamp is not None:
            self._commands.answers.keep(str(command.stamp), (obeyed, answer))
        if not obeyed:
            self._refuse(text, answer)

    def _serve(self, name: str, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = self._obey(name)
        return response

    def _obey(self, name: Any) -> tuple[bool, str]:
        """Whether it could, and its answer."""
        self._commands.note(name)
        if name != "charge":
            self._deliver(Command(name))
            return self._answer(self._agent.mode)
        if not self._agent.robot.battery:
            return self._answer(self._agent.mode, "the scenario gives it no battery")
        self._deliver(ChargeNow())
        charging = self._agent.of(ChargingFeature)
        assert charging, "it has a battery"
        state = "about to go to a dock" if charging.asked else charging.state
        return self._answer(state, charging.problem)

    def _answer(self, state: str, problem: str | None = None) -> tuple[bool, str]:
        name = self._agent.robot.name
        message = f"{name} is {state}" + " and paused" * self._agent.paused
        if any(robot.name == name for robot in self._context.scenario.removed):
            message += ", and removed from the scenario"
        return not problem, f"{message}: {problem}" if problem else message
