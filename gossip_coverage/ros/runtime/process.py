"""The start and the end of every executable."""

import ctypes
import itertools
import logging
import signal
import sys
import threading
from collections.abc import Callable
from typing import Protocol

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from gossip_coverage_core.support.errors import InputError

from ..timing import wall_timer
from .lean_node import LeanNode
from .spinner import Spinner

_TRIM_PERIOD = 10  # s


class NodeProgram(Protocol):
    def close(self) -> None:
        """Called once, after the last callback and while ROS is still up."""


def run_node(name: str, make_host: Callable[[Node], NodeProgram]) -> None:
    """Spins until SIGINT or SIGTERM, which take effect between callbacks."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    # ROS would load its code generator with the first type of message, unless this import fails.
    sys.modules.setdefault("rosidl_generator_py.generate_py_impl", None)  # type: ignore[arg-type]
    # rclpy's own handlers would shut ROS down before the robot could be told to stop.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = LeanNode(name)
    logging.basicConfig(handlers=[_RosLogHandler(node)], format="%(message)s", force=True)
    try:
        _spin(node, make_host(node), stopping)
    except (InputError, OSError) as error:
        node.get_logger().fatal(str(error))
        sys.exit(2)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


def _spin(node: LeanNode, host: NodeProgram, stopping: threading.Event) -> None:
    spinner = Spinner(node)
    # It needs a timer anyway: a signal does not end a wait, and messages may cease.
    wall_timer(node, 1.0, _free_memory_returner())
    try:
        while not stopping.is_set():
            for callback in spinner.ready():
                callback()
                for call in node.after_each_callback:
                    call()
    finally:
        host.close()
        spinner.close()


def _free_memory_returner() -> Callable[[], None]:
    """glibc would keep what the largest job took. Other C libraries have no such call."""
    trim, calls = getattr(ctypes.CDLL(None), "malloc_trim", None), itertools.count()

    def now_and_then() -> None:
        if trim and next(calls) % _TRIM_PERIOD == 0:
            trim(0)

    return now_and_then


class _RosLogHandler(logging.Handler):
    """Passes the core's warnings on to /rosout."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._logger.warning(self.format(record))
