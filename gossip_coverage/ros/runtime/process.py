"""The start and the end of every executable."""

import contextlib
import ctypes
import importlib
import itertools
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Protocol

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.terminal import printable

from ..timing import wall_timer
from .lean_node import LeanNode
from .self_check import SWITCH, why_not_fast

_TRIM_PERIOD = 10  # s


class NodeProgram(Protocol):
    def close(self) -> None:
        """Called once, after the last callback and while ROS is still up."""


def run_node(name: str, make_host: Callable[[Node], NodeProgram]) -> None:
    """Spins until SIGINT or SIGTERM, which take effect between callbacks."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    if os.environ.get(SWITCH) != "public":
        _do_without_code_generator()
    _check_arguments()
    # rclpy's own handlers would shut ROS down before the robot could be told to stop.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    program: Callable[[Node], NodeProgram] | None = make_host
    try:
        while program and not stopping.is_set():
            program = _run(LeanNode(name), program, stopping)
    finally:
        rclpy.try_shutdown()


def _run(
    node: LeanNode, make_host: Callable[[Node], NodeProgram], stopping: threading.Event
) -> Callable[[Node], NodeProgram] | None:
    """Returns what is to run next, if anything."""
    logging.basicConfig(handlers=[_RosLogHandler(node)], format="%(message)s", force=True)
    logging.getLogger("gossip_coverage").setLevel(logging.INFO)
    try:
        _spin(node, make_host, stopping)
    except (InputError, OSError) as error:
        node.get_logger().fatal(printable(str(error)))
        sys.exit(2)
    finally:
        node.destroy_node()
    return node.next_program


def _check_arguments() -> None:
    """Bad ones end the node with status 2, after which nothing starts it again."""
    try:
        remove_ros_args()
    except RuntimeError as error:
        print(f"error: bad --ros-args: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)


def _do_without_code_generator() -> None:
    """It takes memory, and ROS loads it with the first type of message unless that import fails.

    Should a release insist on it, this import fails instead, and ROS's own brings it in.
    """
    generator = "rosidl_generator_py.generate_py_impl"
    if generator not in sys.modules:
        sys.modules[generator] = None  # type: ignore[assignment]
        with contextlib.suppress(ImportError):
            importlib.import_module("rosidl_generator_py")
        del sys.modules[generator]


def executor_for(node: Node) -> Executor:
    """The fast one where it works. Shut it down before the node is destroyed."""
    if reason := why_not_fast(node.context):
        node.get_logger().warning(f"using rclpy's public executor, which takes more CPU: {reason}")
        executor = SingleThreadedExecutor(context=node.context)
        executor.add_node(node)
        return executor
    from .spinner import Spinner

    return Spinner(node)


def _spin(node: LeanNode, make_host: Callable[[Node], NodeProgram], stop: threading.Event) -> None:
    with contextlib.ExitStack() as stack:
        executor = executor_for(node)
        stack.callback(executor.shutdown)
        stack.callback(make_host(node).close)
        # It needs a timer anyway: a signal does not end a wait, and messages may cease.
        wall_timer(node, 1.0, _free_memory_returner())
        while not (stop.is_set() or node.next_program):
            executor.spin_once()
            for call in node.after_each_callback:
                call()


def _free_memory_returner() -> Callable[[], None]:
    """glibc would keep what the largest job took. Other C libraries have no such call."""
    trim, calls = getattr(ctypes.CDLL(None), "malloc_trim", None), itertools.count()

    def now_and_then() -> None:
        if trim and next(calls) % _TRIM_PERIOD == 0:
            trim(0)

    return now_and_then


class _RosLogHandler(logging.Handler):
    """Passes Python's log on to /rosout. It may quote users' text, which must not run there."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        lines = self.format(record).split("\n") if record.exc_info else [self.format(record)]
        text = "\n".join(map(printable, lines))
        if record.levelno < logging.WARNING:
            self._logger.info(text)
        else:
            self._logger.warning(text)
