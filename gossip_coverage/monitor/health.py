"""The monitor's diagnostics: all that `status` would name."""

from ..record.fleet_record import FleetRecord
from ..record.problem_log import ProblemLog
from ..ros import diagnostics
from ..ros.checks.central_status import CentralStatus
from ..ros.context import Context
from ..ros.robot_status import THE_MONITOR
from ..ros.timing import wall_timer
from .request_log import RequestLog


class FleetHealth:
    def __init__(self, context: Context, requests: RequestLog, record: FleetRecord) -> None:
        self._context, self._requests = context, requests
        self.problems = ProblemLog(record)
        context.on_change(self.problems.follow)
        self._own = CentralStatus(context, THE_MONITOR)
        self._diagnostics = diagnostics.Diagnostics(context.node)
        self.own_status = ""
        """As last published. It comes back on the topic that the broker shares."""
        wall_timer(context.node, diagnostics.PERIOD, self._diagnose)

    def _diagnose(self) -> None:
        context = self._context
        dropped = context.dropped + self._requests.dropped
        self.problems.hear(own := self._own.publish(dropped, self._requests.problems))
        self.own_status = own.to_json()
        problems = [each.text for each in self.problems.review(context.watch.now())]
        self._diagnostics.publish({"robots": len(context.roster.peers)}, dropped, problems)
