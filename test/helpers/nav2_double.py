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
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Empty

from gossip_coverage.ros.messages import LATCHED, pose_message, pose_of, route_of
from gossip_coverage_core.site.pose import Pose

Task = enum.Enum("Task", "FOLLOW_PATH")


class AmclDouble:
    """Silent unless the robot moves or a scan is asked for. The topic is latched."""

    def __init__(self, node, pose):
        self._node, self.pose, self.initial_poses = node, pose, []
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
        if self.pose:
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
    """The controller server's parameters, with two plugins of each kind."""

    def __init__(self, namespace):
        super().__init__("controller_server", namespace=namespace)
        self.declare_parameter("controller_plugins", ["Slow", "FollowPath"])
        self.declare_parameter("goal_checker_plugins", ["general_goal_checker", "precise"])
        self.declare_parameter("progress_checker_plugins", ["patient", "hasty"])
        self.declare_parameter("general_goal_checker.xy_goal_tolerance", 0.25)


class CommanderDouble(Node):
    """Like `BasicNavigator`, it spins the global executor, and no wait of its has a timeout.

    `server` is "absent", "inactive" (rejects paths), "dead" (still discovered, never answers),
    "absent-minded" (accepts one goal and never runs it) or "active".
    A path stays in progress until the test calls `finish`, or the next one comes.
    """

    def __init__(self, namespace, distribution):
        super().__init__("commander_double", namespace=namespace)
        self.server, self.goals, self.driving, self.error_to_raise = "active", [], False, None
        self._distribution, self._fed_at = distribution, None
        self.result_future, self.goal_handle, self.polls = None, None, 0
        self.follow_path_client = SimpleNamespace(
            server_is_ready=lambda: self.server != "absent",
            send_goal_async=self._send_goal_async,
            destroy=lambda: None,
        )

    @property
    def paths(self):
        return [goal.path for goal in self.goals]

    def info(self, message):
        self.get_logger().debug(message)

    def followPath(self, path):
        while self.server == "absent":
            time.sleep(0.05)
            self.info("waiting")
        if self.error_to_raise:
            raise self.error_to_raise
        goal = SimpleNamespace(path=path, controller_id="", goal_checker_id="")
        if self._distribution != "humble":
            goal.progress_checker_id = ""
        answer = self.follow_path_client.send_goal_async(goal, None)
        rclpy.spin_until_future_complete(self, answer)
        self.goal_handle = answer.result()
        if self._distribution != "kilted":
            return self.goal_handle.accepted
        if not self.goal_handle.accepted:
            raise AttributeError("type object 'FollowPath' has no attribute 'UNKNOWN'")
        return Task.FOLLOW_PATH

    def cancelTask(self):
        if self.server == "dead":
            rclpy.spin_until_future_complete(self, Future())
        if self.driving:
            self.finish(GoalStatus.STATUS_CANCELED)

    def isTaskComplete(self):
        self.polls += 1
        rclpy.spin_until_future_complete(self, self.result_future, timeout_sec=0.01)
        return self.result_future.done()

    def getFeedback(self):
        if self.server == "active" and self.driving:
            self._fed_at = time.monotonic()
        return self._fed_at

    def finish(self, status, error_code=0):
        fields = {} if self._distribution == "humble" else {"error_code": error_code}
        self.driving = False
        self.result_future.set_result(
            SimpleNamespace(status=status, result=SimpleNamespace(**fields))
        )

    def _send_goal_async(self, goal, _):
        answer = Future()
        if self.server != "dead":
            answer.set_result(self._take_goal(goal))
        return answer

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
        return SimpleNamespace(accepted=True)
