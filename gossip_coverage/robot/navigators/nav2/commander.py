"""Sends jobs to the robot's action servers from a thread of its own, with a deadline on each wait.

Paths go through Nav2's `BasicNavigator`, and the rest through plain action clients.
"""

import contextlib
import math
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node

from gossip_coverage_core.traffic import Ending, Nav2Job

from .actions import GLANCE, ActionClients, Channel
from .basic_navigator import PathFollower
from .error_codes import NOT_THE_PATHS_FAULT, explain, explain_rejection

ANSWER_TIMEOUT = 5.0
"""Seconds of real time that Nav2 has for any answer, and between two reports of progress."""
RETRY_PAUSE = 2.0

_MOVES = ("follow_path", "backup", "drive_on_heading", "spin")
"""Their servers report in every cycle. One that docks is silent for long, as while it looks."""

# Seconds.
_POLL = 0.2  # Feedback comes at up to 50 Hz, and to wake for each would cost much CPU.
_SERVER_CHECK_PERIOD = 1.0  # Each look for a server goes through all that DDS has found.
_REPEAT = 1.0  # Nav2 overlooks a goal that comes just as the one before it ends.
_SHUTDOWN_WAIT = 1.5  # for a last answer, as launch gives a node only 5 s to end
_OVERDUE = 1.5  # past a deadline, by which a wait that can be ended has been

_SPINS, _SPINS_TO_CATCH_UP = 6, 30  # rclpy queues ten reports, and spins twice for each.
_ABSENT = "is not running: start Nav2, and check the namespace"


class _UnavailableError(Exception):
    """The message follows the name of the action."""


class Commander:
    """Only `close` blocks, and briefly. A process can have just one."""

    def __init__(
        self,
        node: Node,
        docking_actions: Iterable[str],
        fields_for: Callable[[str, Any], Mapping[str, Any]],
    ) -> None:
        """`fields_for` gives those of the message for a job's action and goal, on the thread."""
        namespace = node.get_namespace()
        self._logger, self._name = node.get_logger(), node.resolve_topic_name("follow_path")
        self._fields_for = fields_for
        self._deadline = self._give_up_at = math.inf
        self._awaited = ""
        self._follower = PathFollower(namespace, self._check_deadline)
        actions = {*_MOVES, *docking_actions}
        self._clients = ActionClients(namespace, actions, self._check_deadline)
        self._others = actions - {"follow_path"}
        self._job: Nav2Job | None = None
        self._goal: object = None
        self._fault: str | None = None
        self._actions: frozenset[str] = frozenset()
        self._wake, self._closing = threading.Event(), threading.Event()
        self.plugins: Mapping[str, str] = {}
        """The ids that each FollowPath goal must name, by their fields, such as `controller_id`."""
        self._thread = threading.Thread(target=self._serve, name="commander", daemon=True)
        self._thread.start()

    @property
    def actions(self) -> frozenset[str]:
        """Those that are offered now. A job is worth trying while `follow_path` is one."""
        return frozenset() if self._is_held_up else self._actions

    @property
    def problem(self) -> str | None:
        fault = _ABSENT if self._is_held_up else self._fault
        return fault and f"Nav2's controller ({self._name}) {fault}"

    def run(self, job: Nav2Job | None) -> None:
        """Cancels the job before, if any. The thread sends each new goal, and sets the ending."""
        goal = job and job.goal
        if job is not self._job or goal is not self._goal:
            self._job, self._goal = job, goal
            self._wake.set()

    def close(self) -> None:
        self._closing.set()
        self._give_up_at = time.monotonic() + _SHUTDOWN_WAIT
        self._job = None
        self._wake.set()
        self._thread.join(_SHUTDOWN_WAIT + _OVERDUE)

    @property
    def _is_held_up(self) -> bool:
        """Where the server goes just as a path is sent, `followPath` sleeps until it is back."""
        return time.monotonic() > self._deadline + _OVERDUE

    def _serve(self) -> None:
        while not self._closing.is_set():
            self._wake.clear()
            job = self._job
            try:
                self._serve_once(job)
            except _UnavailableError as fault:
                self._recover(job, str(fault))
            except Exception as error:
                fault_text = f"made the commander raise {error!r}: please report that"
                if fault_text != self._fault:
                    self._logger.error(traceback.format_exc())
                self._recover(job, fault_text)
        self._follower.close()
        self._clients.close()

    def _serve_once(self, job: Nav2Job | None) -> None:
        others = self._clients.connect(self._others)
        self._actions = others | {"follow_path"} if self._follower.is_ready else others
        if "follow_path" not in self._actions:
            self._fault = _ABSENT
        elif self._fault == _ABSENT:
            self._fault = None
        if job and job.ending is None and "follow_path" in self._actions:
            self._attempt(job, self._channel(job.action))
        else:
            self._wake.wait(_SERVER_CHECK_PERIOD)

    def _channel(self, action: str) -> Channel:
        if action == "follow_path" and self.plugins.keys() <= self._follower.fields:
            return self._follower
        return self._clients.channel(action)

    def _recover(self, job: Nav2Job | None, fault: str) -> None:
        action = job.action if job else "follow_path"
        self._clients.disconnect(action)
        if job and action != "follow_path":
            self._clients.cancel_all(action)
            job.ending = Ending("failed", f"the server of {action} {fault}")
            return
        self._fault, self._actions = fault, frozenset()
        if job:
            job.ending = Ending("interrupted", fault)
        for _ in range(2):  # A goal that is still on its way outlives the first.
            self._clients.cancel_all(action)
            self._closing.wait(RETRY_PAUSE / 2)

    def _attempt(self, job: Nav2Job, channel: Channel) -> None:
        sent, sent_at, heard_at = None, 0.0, time.monotonic()
        while job is self._job:
            feedback, now = channel.feedback, time.monotonic()
            self._check_server(job.action, silence=now - heard_at)
            overlooked = job.action == "follow_path" and now > max(sent_at, heard_at) + _REPEAT
            if job.goal is not sent or overlooked:
                self._send(channel, job.action, sent := job.goal)
                sent_at = time.monotonic()
            is_behind = job.action == "follow_path" and now > heard_at + _REPEAT / 2
            self._listen(channel, feedback, _SPINS_TO_CATCH_UP if is_behind else _SPINS)
            if _is_news(channel.feedback, feedback):
                heard_at, self._fault = time.monotonic(), None
            if channel.result.done():
                ending = self._ending(job.action, channel.result.result())
                # The end of a piece that has been replaced meanwhile is not the end of the job.
                if ending.kind != "reached" or job.goal is sent:
                    job.ending = ending
                    return
        if sent is not None:
            self._cancel(channel)

    def _check_server(self, action: str, silence: float) -> None:
        if silence <= ANSWER_TIMEOUT:
            return
        if action in _MOVES:  # Humble's controller waits for ever for a costmap that is stale.
            raise _UnavailableError(
                "let the deadline pass without a report of progress: check that it runs, and "
                "that scans reach its costmap"
            )
        if not self._clients.is_offered(action):
            raise _UnavailableError("has gone")

    def _send(self, channel: Channel, action: str, goal: Any) -> None:
        fields = self._fields_for(action, goal)
        if channel is self._follower and not self._follower.is_ready:
            raise _UnavailableError(_ABSENT)
        if action == "follow_path":
            fields = {**fields, **self.plugins}
        with self._waiting_for("an answer to a new goal"):
            if not channel.send(fields):
                raise _UnavailableError(explain_rejection(action))

    def _cancel(self, channel: Channel) -> None:
        with self._waiting_for("an answer to a cancellation"):
            channel.handle.cancel_goal_async()
            # A path sent before the controller has stopped would be cancelled along with this one.
            while not channel.result.done():
                self._check_deadline()
                channel.spin_once(GLANCE)

    def _listen(self, channel: Channel, feedback: object, spins: int) -> None:
        """Takes in what has come within a moment, as far as the next report after `feedback`."""
        self._wake.wait(_POLL)
        self._wake.clear()
        for _ in range(spins):
            channel.spin_once(0.0)
            if channel.result.done() or _is_news(channel.feedback, feedback):
                return

    def _ending(self, action: str, answer: Any) -> Ending:
        result = answer.result
        code = getattr(result, "error_code", 0)
        if code in NOT_THE_PATHS_FAULT:
            raise _UnavailableError(f"fails with {explain(action, result)}")
        self._fault = None
        if hasattr(result, "is_docked"):
            is_done = result.is_docked == (action == "dock")
        else:
            # The docking server aborts, with no error, where the robot is as it was asked to be.
            needless = getattr(result, "success", False) and not code
            is_done = answer.status == GoalStatus.STATUS_SUCCEEDED or needless
        if is_done:
            return Ending("reached")
        return Ending("failed", f"{action} failed with {explain(action, result)}")

    @contextlib.contextmanager
    def _waiting_for(self, awaited: str) -> Iterator[None]:
        self._deadline, self._awaited = time.monotonic() + ANSWER_TIMEOUT, awaited
        try:
            yield
        finally:
            self._deadline, self._awaited = math.inf, ""

    def _check_deadline(self) -> None:
        if self._awaited and time.monotonic() > min(self._deadline, self._give_up_at):
            raise _UnavailableError(f"let the deadline pass without {self._awaited}")


def _is_news(feedback: object, before: object) -> bool:
    """Two reports may be equal. Lyrical's commander forgets the last one with each goal."""
    return feedback is not None and feedback is not before
