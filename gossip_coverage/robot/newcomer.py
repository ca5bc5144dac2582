"""A robot that has only the map, the key and its name, until the fleet has told it the rest."""

import logging
import random
from collections.abc import Callable

from gossip_coverage_core.agent import Agent
from gossip_coverage_core.features import FEATURES
from gossip_coverage_core.scenario import Edition, Scenario

from ..ros import diagnostics
from ..ros.context import Context
from ..ros.runtime.lean_node import LeanNode
from ..ros.timing import wall_timer
from .edition_reader import EditionReader
from .outset import Outset
from .radios import make_radio
from .reporter import Reporter
from .status_publisher import StatusPublisher
from .task_results import TaskResults

_log = logging.getLogger(__name__)
_LISTEN_PERIOD = 0.1  # s of real time
_WAITING = "it waits for the fleet's scenario"
_NO_ANSWER = f"{_WAITING}: start a robot of the fleet, and check the key and the link"


class Newcomer:
    """It has no navigator, and its agent is only there to be shown. `join` gets the scenario."""

    def __init__(self, node: LeanNode, outset: Outset, join: Callable[[Scenario], None]) -> None:
        self._context = context = Context(node, outset.own)
        self._join, robot = join, outset.robot
        self._last_known = outset.scenario if outset.scenario.edition else None
        self._problem = _NO_ANSWER
        self._offered: Edition | None = None
        self._editions = EditionReader(context, robot.name, self._accept, self._refuse)
        self._radio = radio = make_radio(context, robot, 0.0, lambda _: None)
        radio.take_editions(self._consider)
        agent = Agent(outset.own, robot, random.Random(), FEATURES).status
        results = TaskResults(context.date, None, None)
        self._shown = StatusPublisher(
            context,
            agent,
            radio.outlet,
            Reporter(radio.outlet, results),
            results,
            keeps_state=bool(outset.state_file),
            date=context.date,
        )
        self._diagnostics = diagnostics.Diagnostics(node, robot.name)
        wall_timer(node, _LISTEN_PERIOD, lambda: radio.hear(context.watch.now()))
        wall_timer(node, diagnostics.PERIOD, self._report)
        _log.info("%s is waiting for the fleet's scenario", robot.name)

    def close(self) -> None:
        self._radio.close()
        self._editions.close()

    def _consider(self, edition: Edition) -> None:
        if self._last_known and edition == self._last_known.edition:
            self._join(self._last_known)
        elif edition != self._offered:
            self._offered, self._problem = edition, f"{_WAITING}, which it is reading"
            self._editions.read(edition)

    def _accept(self, scenario: Scenario) -> None:
        if scenario.edition and scenario.edition.graph != scenario.graph.fingerprint:
            _log.warning(
                "its graph is not the fleet's, so it cannot trade floor: give it the same map, "
                "and a scenario file that names any masks that the fleet has"
            )
        self._join(scenario)

    def _refuse(self, _: Edition, reason: str) -> None:
        self._problem = f"{_WAITING}, as that does not suit its map ({reason}): copy the fleet's"
        _log.warning(self._problem)

    def _report(self) -> None:
        """One that has run before goes on as it was, if the fleet is out of reach."""
        radio = self._radio
        if self._last_known and not (self._offered or radio.is_new):
            self._join(self._last_known)
        problems = [self._problem, *filter(None, [radio.problem])]
        self._shown.publish(problems, radio.dropped)
        self._diagnostics.publish({"activity": "waiting"}, radio.dropped, problems)
