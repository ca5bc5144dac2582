"""The nodes of a robot that stands still, for checks that only listen and ask."""

import contextlib
import itertools
import threading
import time

import rclpy
from action_msgs.srv import CancelGoal
from nav2_rig import link
from processes import join
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import LaserScan

from gossip_coverage_core.scenario import Dock

DOCK = Dock("home", 0, (3.9, 2.1, 0.0))


class RobotNodes:
    """They spin on a thread while it is `running`."""

    def __init__(self, namespace, context=None):
        self.namespace, self._context, self._nodes = namespace, context, []
        self.base = self.node("controller_server")

    def node(self, name, parameters=(), below=""):
        namespace = f"{self.namespace}/{below}".replace("//", "/").rstrip("/") or "/"
        self._nodes.append(
            node := rclpy.create_node(name, namespace=namespace, context=self._context)
        )
        for key, value in dict(parameters).items():
            node.declare_parameter(key, value)
        return node

    def offer(self, *actions):
        for action in actions:
            self.base.create_service(CancelGoal, f"{action}/_action/cancel_goal", lambda _, r: r)

    def add_costmap(self, *, has_scans, sources="scan", topic="scan"):
        parameters = {
            "plugins": ["voxels", "inflation"],
            "voxels.observation_sources": sources,
            "voxels.scan.topic": topic,
            "voxels.scan.data_type": "LaserScan",
        }
        costmap = self.node("local_costmap", parameters, below="local_costmap")
        if sources:
            costmap.create_subscription(LaserScan, self.base.resolve_topic_name("scan"), id, 1)
        if has_scans:
            scans, scan = self.base.create_publisher(LaserScan, "scan", 1), LaserScan()
            scan.header.frame_id = "base_link"
            self.base.create_timer(0.1, lambda: scans.publish(scan))

    def add_transforms(self, waiting, *frames):
        """The last frame is on the dock."""

        def publish():
            for parent, child in itertools.pairwise(frames):
                place = DOCK.pose if child == frames[-1] else (0.0, 0.0, 0.0)
                waiting.append(link(parent, child, *place, round(time.time())))

        self.base.create_timer(0.2, publish)

    @contextlib.contextmanager
    def running(self):
        executor, done = SingleThreadedExecutor(context=self._context), threading.Event()
        for node in self._nodes:
            executor.add_node(node)

        def spin():
            while not done.is_set():
                executor.spin_once(timeout_sec=0.1)

        thread = threading.Thread(target=spin, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            join(thread)
            executor.shutdown()
            for node in self._nodes:
                node.destroy_node()


def answer_of(question, watcher):
    try:
        while True:
            next(question)
            watcher.listen(0.02)
    except StopIteration as end:
        return end.value
