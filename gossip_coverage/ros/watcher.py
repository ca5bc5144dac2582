"""Follows the monitor's status from a program that is not itself a node."""

from collections.abc import Iterator
from contextlib import contextmanager

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from . import topics
from .messages import LATCHED, values_of


class Watcher:
    """A context manager. It joins the domain that the environment names."""

    def __init__(self) -> None:
        self._ros = rclpy.Context()
        rclpy.init(
            args=["--ros-args", "--disable-external-lib-logs"],
            context=self._ros,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("fleet_watcher", context=self._ros, enable_rosout=False)
        self.node.create_subscription(DiagnosticArray, topics.STATUS, self._on_status, LATCHED)
        self._executor = SingleThreadedExecutor(context=self._ros)
        self._executor.add_node(self.node)
        self.status: dict[str, str] = {}

    def __enter__(self) -> "Watcher":
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
        self.node.destroy_node()
        self._ros.try_shutdown()

    @contextmanager
    def second_node(self, name: str, namespace: str) -> Iterator[Node]:
        """It knows at once all that the first has discovered."""
        node = rclpy.create_node(name, namespace=namespace, context=self._ros)
        self._executor.add_node(node)
        try:
            yield node
        finally:
            self._executor.remove_node(node)
            node.destroy_node()

    def listen(self, timeout: float) -> None:
        """Handles one message, or waits `timeout` seconds for it in vain."""
        self._executor.spin_once(timeout_sec=timeout)

    def _on_status(self, message: DiagnosticArray) -> None:
        self.status = values_of(message.status[0])
