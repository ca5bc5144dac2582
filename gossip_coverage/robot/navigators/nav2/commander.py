"""Nav2's `BasicNavigator` on a thread of its own, with a deadline on every wait.

None of its calls has a timeout. But while it waits it either spins its own node or logs a line
each second, so a timer on that node and a hook on that line can end the wait with an exception.
"""

import contextlib
import math
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.node import Node
from rclpy.parameter import Parameter

from gossip_coverage_core.traffic import Ending, Job

from ....ros.runtime.polled import ServiceClient
from ....ros.runtime.spinner import Spinner
from ....ros.timing import wall_timer
from .basic_navigator import CLIENTS, basic_navigator
from .error_codes import NOT_THE_PATHS_FAULT, explain

ANSWER_TIMEOUT = 5.0
"""Seconds of real time that Nav2 has for any answer, and between two reports of progress."""
RETRY_PAUSE = 2.0

_POLL = 0.2  # s. Feedback comes at up to 50 Hz, and to wake for each would cost much CPU.
_SERVER_CHECK_PERIOD = (
    1.0  # s between looks for Nav2's servers. Each goes through all that DDS has found.
)
_SPINS = 4  # Each takes one result, and every goal that is replaced has one.
_REPEAT = 1.0  # s. Nav2 overlooks a goal that comes just as the one before it ends.
_SHUTDOWN_WAIT = 1.5  # s for a last answer, as launch gives a node only 5 s to end
_ABSENT = "is not running: start Nav2, and check the namespace"
_REJECTS = "rejects goals: check that its lifecycle state is active"


class Call(NamedTuple):
    """A method of `BasicNavigator` that sends a goal."""

    method: str
    arguments: tuple[Any, ...]


class _UnavailableError(Exception):
    """The message follows the name of Nav2's action."""


class Commander:
    """Only `close` blocks. A process can have just one, as it spins the global executor."""

    def __init__(self, namespace: str, call_for: Callable[[str, Any], Call]) -> None:
        """`call_for` gets a job's action and goal, on the commander's thread."""
        self._nav2 = nav2 = basic_navigator(namespace)
        self._call_for = call_for
        nav2.set_parameters([Parameter("use_sim_time", value=False)])  # /clock would only cost CPU.
        nav2.info = lambda _: self._check_deadline()
        wall_timer(nav2, 1.0, self._check_deadline)
        self._clients = {a: getattr(nav2, c) for a, c in CLIENTS.items() if hasattr(nav2, c)}
        self._spinner = Spinner(nav2)
        self._idle = [client for client in nav2.waitables if client is not nav2.follow_path_client]
        for client in self._idle:  # rclpy would look at each for every message.
            nav2.remove_waitable(client)
        self._cancellers = {
            action: ServiceClient(nav2, CancelGoal, f"{action}/_action/cancel_goal")
            for action in self._clients
        }
        self._name = nav2.resolve_topic_name("follow_path")
        self._deadline, self._awaited = math.inf, ""
        self._give_up_at = math.inf
        self._job: Job | None = None
        self._goal: object = None
        self._fault: str | None = None
        self._wake, self._closing = threading.Event(), threading.Event()
        self.actions: frozenset[str] = frozenset()
        """Those that Nav2 offers now. A job is worth trying while `follow_path` is one."""
        self.plugins: Mapping[str, str] = {}
        """Fields for each FollowPath goal, such as `controller_id`."""
        self._take_over_sending_paths()
        self._thread = threading.Thread(target=self._serve, name="commander", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str | None:
        fault = self._fault
        return fault and f"Nav2's controller ({self._name}) {fault}"

    def run(self, job: Job | None) -> None:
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
        self._thread.join()
        self._spinner.close()
        for client in self._idle:
            self._nav2.add_waitable(client)
        for client in self._clients.values():
            client.destroy()
        Node.destroy_node(self._nav2)  # The commander's own would destroy clients that it lacks.

    def _take_over_sending_paths(self) -> None:
        """Before Lyrical, `followPath` cannot name a progress checker. And its waits cost CPU."""
        client = self._clients["follow_path"]
        send = client.send_goal_async

        def send_named(goal: Any, *arguments: Any) -> Any:
            for field, plugin in self.plugins.items():
                if hasattr(goal, field):
                    setattr(goal, field, plugin)
            answer = send(goal, *arguments)
            while not answer.done():
                self._spinner.spin_once()
            return answer

        client.send_goal_async = send_named
        client.wait_for_server = lambda **_: True  # One that has gone lets the deadline pass.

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
                    self._nav2.get_logger().error(traceback.format_exc())
                self._recover(job, fault_text)

    def _serve_once(self, job: Job | None) -> None:
        self.actions = frozenset(filter(self._is_offered, self._clients))
        if "follow_path" not in self.actions:
            self._fault = _ABSENT
        elif self._fault == _ABSENT:
            self._fault = None
        if job and job.ending is None and "follow_path" in self.actions:
            with self._listening_to(self._clients[job.action]):
                self._attempt(job)
        else:
            self._wake.wait(_SERVER_CHECK_PERIOD)

    def _is_offered(self, action: str) -> bool:
        """One service will do for an action that is seldom used, and is quicker to look up."""
        if action == "follow_path":
            return bool(self._clients[action].server_is_ready())
        return self._cancellers[action].is_there

    def _recover(self, job: Job | None, fault: str) -> None:
        action = job.action if job else "follow_path"
        if job and action != "follow_path":
            job.ending = Ending("failed", f"Nav2's {action} {fault}")
            self._stop_everything(action)
            return
        self._fault, self.actions = fault, frozenset()
        if job:
            job.ending = Ending("interrupted", fault)
        self._stop_everything(action)
        self._closing.wait(RETRY_PAUSE)

    def _attempt(self, job: Job) -> None:
        sent, sent_at, heard_at = None, 0.0, time.monotonic()
        while job is self._job:
            feedback = self._nav2.getFeedback()
            now = time.monotonic()
            if job.action != "undock_robot" and now > heard_at + ANSWER_TIMEOUT:  # It sends none.
                raise _UnavailableError("let the deadline pass without a report of progress")
            overlooked = job.action == "follow_path" and now > max(sent_at, heard_at) + _REPEAT
            if job.goal is not sent or overlooked:
                self._send(job.action, sent := job.goal)
                sent_at = time.monotonic()
            if self._has_feedback_after(feedback):
                heard_at, self._fault = time.monotonic(), None
            if self._nav2.result_future.done():
                ending = self._ending(job.action)
                # The end of a piece that has been replaced meanwhile is not the end of the job.
                if ending.kind != "reached" or job.goal is sent:
                    job.ending = ending
                    return
        if sent is not None:
            self._cancel()

    def _send(self, action: str, goal: Any) -> None:
        method, arguments = self._call_for(action, goal)
        before = self._nav2.goal_handle
        with self._waiting_for("an answer to a new goal"):
            try:
                accepted = getattr(self._nav2, method)(*arguments)  # From Kilted a task or None.
            except AttributeError:
                # Nav2 1.4.0 to 1.4.2 look for the error code of a rejection in the wrong class.
                handle = self._nav2.goal_handle
                if handle is before or (handle and handle.accepted):
                    raise
                accepted = False
        if not accepted:
            raise _UnavailableError(_REJECTS)

    def _cancel(self) -> None:
        with self._waiting_for("an answer to a cancellation"):
            self._nav2.cancelTask()
            # A path sent before the controller has stopped would be cancelled along with this one.
            while not self._nav2.isTaskComplete():
                self._check_deadline()

    def _has_feedback_after(self, before: object) -> bool:
        """Takes in what comes within a moment. A live server sends feedback each cycle.

        It does not poll `isTaskComplete`: each call leaves callbacks on the result's future, and
        rclpy runs them all at the end of the path, which holds up the next one.
        """
        self._wake.wait(_POLL)
        self._wake.clear()
        for _ in range(_SPINS):
            was_busy = self._spinner.spin_once(0)
            if (feedback := self._nav2.getFeedback()) is not None and feedback is not before:
                return True
            if not was_busy:
                break
        return False

    def _ending(self, action: str) -> Ending:
        answer = self._nav2.result_future.result()
        code = getattr(answer.result, "error_code", 0)
        if code in NOT_THE_PATHS_FAULT:
            raise _UnavailableError(f"fails with {explain(action, code)}")
        self._fault = None
        # The docking server aborts, with no error, where the robot is as it was asked to be.
        needless = getattr(answer.result, "success", False) and not code
        if answer.status == GoalStatus.STATUS_SUCCEEDED or needless:
            return Ending("reached")
        return Ending("failed", f"{action} failed with {explain(action, code)}")

    def _stop_everything(self, action: str) -> None:
        """A goal whose acceptance came too late has no handle, and would drive on unwatched."""
        self._cancellers[action].call()  # No id means every goal.

    @contextlib.contextmanager
    def _listening_to(self, client: Any) -> Iterator[None]:
        is_idle = client in self._idle
        if is_idle:
            self._nav2.add_waitable(client)
        try:
            yield
        finally:
            if is_idle:
                self._nav2.remove_waitable(client)

    @contextlib.contextmanager
    def _waiting_for(self, awaited: str) -> Iterator[None]:
        self._deadline, self._awaited = time.monotonic() + ANSWER_TIMEOUT, awaited
        try:
            yield
        finally:
            self._awaited = ""

    def _check_deadline(self) -> None:
        if self._awaited and time.monotonic() > min(self._deadline, self._give_up_at):
            raise _UnavailableError(f"let the deadline pass without {self._awaited}")
