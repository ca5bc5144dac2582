"""Shows `status` the scenario and the problems of a node that is no robot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from std_msgs.msg import String

from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.scenario import Scenario

from .. import topics
from ..context import Context
from ..drops import DropWatch
from ..robot_status import EditionLabel, RobotStatus
from .scenario_digest import digests_of


class CentralStatus:
    def __init__(self, context: Context, name: str) -> None:
        self._name, self._key = name, context.key
        self._follow(context.scenario)
        context.on_change(self._follow)
        self._drops = DropWatch()
        self._publisher = context.node.create_publisher(String, topics.CENTRAL, 1)

    def publish(self, dropped: Counter[str], problems: Sequence[str] = ()) -> RobotStatus:
        problems = [*problems, *self._drops.problems(dropped)]
        status = replace(self._status, problems=problems, dropped=dropped)
        self._publisher.publish(String(data=status.to_json()))
        return status

    def _follow(self, scenario: Scenario) -> None:
        digests, edition = digests_of(scenario, self._key), EditionLabel.of(edition_of(scenario))
        self._status = RobotStatus(self._name, territory=(), scenario=digests, edition=edition)
