"""`hil_bridge`: joins the real room and the simulated world, for hardware in the loop.

It steers each physical robot's mirror image to where the robot's beacons say it is, and hands each
simulated robot its true pose in AMCL's place.
"""

import cmath
import math
from functools import partial

from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.publisher import Publisher

from ..ros.context import Context
from ..ros.messages import LATCHED, pose_of
from ..ros.runtime.process import run_node
from .worlds import World

_GAIN = 3.0  # 1/s. Neither simulator can be told a pose through ROS, but both take a velocity.


class HilBridge:
    def __init__(self, node: Node) -> None:
        context = Context(node)
        self._roster = context.roster
        self._roster.listen()
        world = World(context.scenario, hil=True)
        for robot in context.scenario.robots:
            model = world.model_name(robot)
            if robot.physical:
                commands = node.create_publisher(Twist, f"/{model}/cmd_vel", 1)
                on_truth = partial(self._steer_mirror, robot.id, commands)
            else:
                topic = f"/{model}/amcl_pose"
                poses = node.create_publisher(PoseWithCovarianceStamped, topic, LATCHED)
                on_truth = partial(_tell_pose, poses)
            node.create_subscription(Odometry, f"/{model}/ground_truth", on_truth, 1)

    def close(self) -> None:
        """The simulator ends together with this node, so no mirror is left to stop."""

    def _steer_mirror(self, robot: int, commands: Publisher, truth: Odometry) -> None:
        if robot not in self._roster.peers:
            return
        mirror, real = pose_of(truth.pose.pose), self._roster.peers[robot].pose
        offset = complex(real.x - mirror.x, real.y - mirror.y) * cmath.exp(-1j * mirror.yaw)
        command = Twist()
        command.linear.x, command.linear.y = _GAIN * offset.real, _GAIN * offset.imag
        command.angular.z = _GAIN * math.remainder(real.yaw - mirror.yaw, math.tau)
        commands.publish(command)


def _tell_pose(poses: Publisher, truth: Odometry) -> None:
    poses.publish(PoseWithCovarianceStamped(header=truth.header, pose=truth.pose))


def main() -> None:
    run_node("hil_bridge", HilBridge)


if __name__ == "__main__":
    main()
