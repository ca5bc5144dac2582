"""Notes each request, so that one with no answer is seen. On a mesh it also passes them on."""

import json
import logging
from collections import Counter

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String

from gossip_coverage_core.features.tasks import TaskHeard, TaskReport

from ..mesh.reports import AnyRequest
from ..record.recorder import Recorder
from ..ros import topics
from ..ros.context import Context
from ..ros.drops import LOSS_SHOWN
from ..ros.messages import EVERY_ONE, RELIABLE
from ..ros.outlet import FleetTopics, report_values
from ..ros.requests import RobotCommand, refusal_of
from .gateway import Gateway

_log = logging.getLogger(__name__)

_TIME_TO_ANSWER = 60.0  # s of real time. A mesh takes half as long over the largest burst.


class RequestLog:
    def __init__(self, context: Context, recorder: Recorder) -> None:
        self._context, self._recorder, self._record = context, recorder, recorder.record
        self._gateway = None
        if context.scenario.link == "mesh":
            self._topics = FleetTopics(context, statuses=RELIABLE.depth)
            self._gateway = Gateway(context, self._topics, recorder.request, self._refuse)
        subscribe, task_in = context.node.create_subscription, context.places.task
        subscribe(PoseStamped, topics.TASK, lambda message: self._take(task_in(message)), EVERY_ONE)
        subscribe(String, topics.REQUEST, lambda message: self._take(message.data), EVERY_ONE)

    @property
    def dropped(self) -> Counter[str]:
        return self._gateway.dropped if self._gateway else Counter()

    @property
    def problems(self) -> list[str]:
        now, real_second = self._context.watch.now(), self._context.real_second
        waits = (now - t.since for t in self._record.tasks.values() if t.status == "requested")
        late = sum(0 < wait / real_second - _TIME_TO_ANSWER < LOSS_SHOWN for wait in waits)
        unanswered = (
            f"no robot has answered {late:,} of the tasks: send them again" if late else None
        )
        return [each for each in (self._gateway and self._gateway.problem, unanswered) if each]

    def close(self) -> None:
        if self._gateway:
            self._gateway.close()

    def _take(self, request: AnyRequest) -> None:
        self._recorder.request(request)
        if self._gateway:
            can_wait = not isinstance(self._recorder.event_in(request), RobotCommand)
            self._gateway.pass_on(request, can_wait=can_wait)

    def _refuse(self, request: AnyRequest, reason: str) -> None:
        """In the robots' place, and on their topics."""
        _log.warning("a request was refused: %s", reason)
        heard = self._recorder.event_in(request)
        known = self._record.tasks.get(heard.task.id) if isinstance(heard, TaskHeard) else None
        if isinstance(heard, TaskHeard) and (known is None or known.status == "requested"):
            self._topics.task(
                "", "refused", report_values(TaskReport(heard.task, "refused", reason))
            )
        elif isinstance(request, str):
            values = json.dumps(refusal_of(request, reason))
            self._topics.event("", "notice", {"notice": "refusal", "json": values})
