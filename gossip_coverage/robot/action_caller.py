"""Calls the user's own service at a checkpoint or a task."""

from collections.abc import Callable

from rclpy.client import Client
from rclpy.exceptions import InvalidServiceNameException
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from gossip_coverage_core.agent.events import Act, Acted, Event

_CLIENTS_KEPT = 16
_SHARE_TO_FIND_IT = 0.8
"""Of the deadline. The agent could only say that no answer came."""
_MAX_REASON = 200


class ActionCaller:
    """One call at a time. The agent keeps the deadline, and ignores an answer that comes later."""

    def __init__(self, node: Node, deliver: Callable[[Event], None]) -> None:
        self._node = node
        self._deliver = deliver
        self._clients: dict[str, Client] = {}
        self._act: Act | None = None
        self._call: Future | None = None
        self._find_by = self._deadline = 0.0

    def is_busy(self, now: float) -> bool:
        return self._act is not None and now < self._deadline

    def begin(self, now: float, act: Act) -> None:
        if self._act and self._call:
            self._clients[self._act.name].remove_pending_request(self._call)
        self._act, self._call = act, None
        self._find_by = now + _SHARE_TO_FIND_IT * act.deadline
        self._deadline = now + act.deadline

    def update(self, now: float) -> None:
        if self._act is None:
            return
        if self._call is None:
            self._try_to_call(now, self._act)
        elif self._call.done():
            answer = self._call.result()
            reason = answer.message[:_MAX_REASON] or "it reported a failure"
            self._end(self._act, None if answer.success else reason)

    def _try_to_call(self, now: float, act: Act) -> None:
        try:
            client = self._client(act.name)
        except InvalidServiceNameException:
            self._end(act, "that is not the name of a service")
            return
        if client.service_is_ready():
            self._call = client.call_async(Trigger.Request())
        elif now >= self._find_by:
            name = self._node.resolve_service_name(act.name)
            self._end(act, f"nothing offers {name} as a std_srvs/Trigger")

    def _client(self, name: str) -> Client:
        if name not in self._clients:
            if len(self._clients) >= _CLIENTS_KEPT:
                self._node.destroy_client(self._clients.pop(next(iter(self._clients))))
            self._clients[name] = self._node.create_client(Trigger, name)
        return self._clients[name]

    def _end(self, act: Act, failure: str | None) -> None:
        self._act = self._call = None
        self._deliver(Acted(act.goal, failure))
