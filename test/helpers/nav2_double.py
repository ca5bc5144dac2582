"""Stands in for Nav2 where there is none, with the faults that the real one has shown.

It is no test of Nav2: test/system runs the real one.
"""

import enum
import itertools
import math
import time
from types import SimpleNamespace

import rclpy
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Empty

from gossip_coverage.ros.messages import LATCHED, pose_message, pose_of, route_of
from gossip_coverage_core.site.pose import Pose

Task = enum.Enum("Task", "FOLLOW_PATH")


class AmclDouble:
    """Silent unless the robot moves or a scan is asked for, and with no scans. It is latched."""

    def __init__(self, node, pose):
        self._node, self.pose, self.initial_poses = node, pose, []
        self.has_scans = True
        self._poses = node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
        node.create_subscription(PoseWithCovarianceStamped, "initialpose", self._on_initial, 1)
        node.create_service(Empty, "request_nomotion_update", self._on_request)
        self._publish()

    def move_to(self, x, y, yaw=0.0):
        self.pose = Pose(x, y, yaw)
        self._publish()

    def restart(self):
        self.die()
        self._poses = self._node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", LATCHED)

    def die(self):
        self.pose = None
        self._node.destroy_publisher(self._poses)

    def _publish(self):
        if self.pose and self.has_scans:
            message = PoseWithCovarianceStamped()
            message.pose.pose = pose_message(self.pose).pose
            self._poses.publish(message)

    def _on_initial(self, message):
        self.initial_poses.append(message)
        self.move_to(*pose_of(message.pose.pose))

    def _on_request(self, _, response):
        self._publish()
        return response


class ControllerDouble(Node):
    """The controller server's parameters, with two controllers and two goal checkers."""

    def __init__(self, namespace, progress_checkers):
        super().__init__("controller_server", namespace=namespace)
        self.declare_parameter("controller_plugins", ["Slow", "FollowPath"])
        self.declare_parameter("goal_checker_plugins", ["general_goal_checker", "precise"])
        self.declare_parameter("progress_checker_plugins", list(progress_checkers))
        self.declare_parameter("general_goal_checker.xy_goal_tolerance", 0.25)


class CommanderDouble(Node):
    """Like `BasicNavigator`, it spins the global executor, and no wait of its has a timeout.

    `server` is "absent", "inactive" (rejects paths), "dead" (still discovered, never answers),
    "absent-minded" (accepts one goal and never runs it), "stalled" (accepts goals, and neither
    reports nor stops), "vanishing" (goes once it has been found) or "active".
    A path stays in progress until the test calls `finish`, or the next one comes.
    """

    def __init__(self, namespace, distribution):
        super().__init__("commander_double", namespace=namespace)
        self.server, self.goals, self.driving, self.error_to_raise = "active", [], False, None
        self._distribution, self._fed_at = distribution, None
        self.result_future, self.goal_handle, self.polls = None, None, 0
        self.follow_path_client = SimpleNamespace(
            server_is_ready=lambda: self.server != "absent", destroy=lambda: None
        )

    @property
    def paths(self):
        return [goal.path for goal in self.goals]

    def followPath(self, path, controller_id="", goal_checker_id=""):
        if self.server == "vanishing":
            self.server = "absent"
        while self.server == "absent":
            time.sleep(0.05)
        if self.error_to_raise:
            raise self.error_to_raise
        ids = {"controller_id": controller_id, "goal_checker_id": goal_checker_id}
        answer = Future()
        if self.server != "dead":
            answer.set_result(self._take_goal(SimpleNamespace(path=path, **ids)))
        rclpy.spin_until_future_complete(self, answer)
        self.goal_handle = answer.result()
        if self._distribution != "kilted":
            return self.goal_handle.accepted
        if not self.goal_handle.accepted:
            raise AttributeError("type object 'FollowPath' has no attribute 'UNKNOWN'")
        return Task.FOLLOW_PATH

    def isTaskComplete(self):
        self.polls += 1
        rclpy.spin_until_future_complete(self, self.result_future, timeout_sec=0.01)
        return self.result_future.done()

    def getFeedback(self):
        if self.server == "active" and self.driving:
            self._fed_at = time.monotonic()
        return self._fed_at

    def finish(self, status, error_code=0, error_msg=""):
        fields = {"error_code": error_code, "error_msg": error_msg}
        result = SimpleNamespace(**({} if self._distribution == "humble" else fields))
        self.driving = False
        self.result_future.set_result(SimpleNamespace(status=status, result=result))

    def _cancel(self):
        if self.driving and self.server == "active":
            self.finish(GoalStatus.STATUS_CANCELED)

    def _take_goal(self, goal):
        if self.server == "inactive":
            return SimpleNamespace(accepted=False)
        if max(itertools.starmap(math.dist, itertools.pairwise(route_of(goal.path)))) > 0.5:
            self.server = "dead"
        if self.driving:
            self.finish(GoalStatus.STATUS_ABORTED)
        self.result_future, self.driving = Future(), self.server != "absent-minded"
        if self.server == "absent-minded":
            self.server = "active"
        self.goals.append(goal)
        return SimpleNamespace(accepted=True, cancel_goal_async=self._cancel)


class ServerDouble:
    """An action's server, and the client for it, as the `ros` extra has no type of action.

    It sends no feedback. `run` gets each goal, and returns None to reject it, or else a generator
    that takes a step with each `step`, and returns the status and the result's fields.
    """

    def __init__(self, node, action, run, fields=()):
        self._run, self._running, self._result = run, None, None
        self.goals, self.cancellations, self.answers = [], 0, True
        self._node, name = node, f"{action}/_action/cancel_goal"
        self._service = node.create_service(CancelGoal, name, self._cancel_all)
        known = staticmethod(lambda: dict.fromkeys(fields))
        self.Goal = type("Goal", (SimpleNamespace,), {"get_fields_and_field_types": known})

    @property
    def is_busy(self):
        return self._running is not None

    def step(self):
        try:
            if running := self._running:
                next(running)
        except StopIteration as end:
            self._finish(*end.value)

    def die(self):
        self._running = None
        self._node.destroy_service(self._service)

    def server_is_ready(self):
        return True

    def send_goal_async(self, goal, _):
        answer, self._result = Future(), Future()
        self.goals.append(goal)
        self._running = self._run(goal)
        handle = SimpleNamespace(
            accepted=self._running is not None,
            get_result_async=lambda: self._result,
            cancel_goal_async=self._cancel,
        )
        if self.answers:
            answer.set_result(handle)
        return answer

    def destroy(self):
        pass

    def _cancel_all(self, _, response):
        self._cancel()
        return response

    def _cancel(self):
        self.cancellations += 1
        if self._running:
            self._finish(GoalStatus.STATUS_CANCELED, {})

    def _finish(self, status, fields):
        self._running = None
        self._result.set_result(SimpleNamespace(status=status, result=SimpleNamespace(**fields)))
