"""Turns the editions that a running robot is given into its next scenario."""

from collections.abc import Callable
from dataclasses import replace

from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.errors import InputError

from ..ros.context import Context
from ..ros.runtime.background import Background
from .scenario_reader import edition_reading, needs_the_map


class EditionReader:
    def __init__(
        self,
        context: Context,
        robot: str,
        accept: Callable[[Scenario], None],
        refuse: Callable[[Edition, str], None],
    ) -> None:
        self._context, self._robot = context, robot
        self._accept, self._refuse = accept, refuse
        self._background = Background(context.node)

    def read(self, edition: Edition) -> None:
        """Answers at once, unless the map has to be read again. The robot works on meanwhile."""
        reading = edition_reading(self._context.own, edition, self._robot)

        def outcome() -> Scenario | str:
            try:
                return reading()
            except (InputError, OSError) as error:
                return str(error)

        if needs_the_map(self._context.own, edition):
            self._background.run(outcome, lambda result: self._answer(edition, result))
        else:
            self._answer(edition, outcome())

    def close(self) -> None:
        self._background.close()

    def _answer(self, edition: Edition, outcome: Scenario | str) -> None:
        running = self._context.scenario
        if isinstance(outcome, str):
            self._refuse(edition, outcome)
        elif is_same_site(outcome, running):  # One copy of the map is enough.
            self._accept(replace(outcome, graph=running.graph, floor=running.floor))
        else:
            self._accept(outcome)


def is_same_site(one: Scenario, other: Scenario) -> bool:
    """Whether a node's parts can go from one to the other. Only a newcomer's may not."""
    same_graph = one.graph.fingerprint == other.graph.fingerprint
    return same_graph and one.robot_radius == other.robot_radius
