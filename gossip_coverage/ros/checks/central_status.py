"""Shows `status` the scenario and the problems of a node that is no robot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from std_msgs.msg import String

from .. import topics
from ..context import Context
from ..drops import DropWatch
from ..robot_status import RobotStatus
from .scenario_digest import digests_of


class CentralStatus:
    def __init__(self, context: Context, name: str) -> None:
        digests = digests_of(context.scenario, context.key)
        self._status = RobotStatus(name, territory=(), scenario=digests)
        self._drops = DropWatch()
        self._publisher = context.node.create_publisher(String, topics.CENTRAL, 1)

    def publish(self, dropped: Counter[str], problems: Sequence[str] = ()) -> RobotStatus:
        problems = [*problems, *self._drops.problems(dropped)]
        status = replace(self._status, problems=problems, dropped=dropped)
        self._publisher.publish(String(data=status.to_json()))
        return status
