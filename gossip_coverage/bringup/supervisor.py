"""Runs nodes as child processes where there is no `ros2 launch`, and leaves none behind."""

import contextlib
import ctypes
import importlib.util
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from ..ros.limits import MAX_SPEEDUP, check_drivable
from .fleet import NodeSpec
from .loopback import MAX_PROCESSES

MAX_ROBOTS = MAX_PROCESSES - 4  # The monitor, the broker, sim_robots and this process.
_STOP_TIMEOUT = 10.0  # s
_PR_SET_PDEATHSIG = 1
_PACKAGES = {"coverage_node": "robot", "gossip_broker": "broker", "coverage_monitor": "monitor"}


class Supervisor:
    """A context manager. Each node's output is kept in `folder`."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, node: NodeSpec) -> None:
        self.start_command(node.label, node_command(node))

    def start_command(self, label: str, command: Sequence[str]) -> None:
        with self.output(label).open("ab") as output:
            self.processes[label] = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                # NumPy would start an idle thread for every core in every node.
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C reaches only us, and we pass it on.
                preexec_fn=_die_with(os.getpid()),
            )

    def output(self, label: str) -> Path:
        return self._folder / f"{label}.log"

    def check(self) -> None:
        """Raises where a node has failed."""
        for label, process in self.processes.items():
            if process.poll():
                output = self.output(label)
                last_line = output.read_text(errors="replace").strip().rpartition("\n")[2]
                cause = last_line or f"status {process.returncode}"
                raise ChildProcessError(f"{label} failed ({cause}): see {output}")

    def stop(self) -> None:
        deadline = time.monotonic() + _STOP_TIMEOUT
        try:
            for process in self.processes.values():
                process.terminate()
            for process in self.processes.values():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 0.0))
        finally:  # Also on a second Ctrl-C.
            for process in self.processes.values():
                process.kill()
                process.wait()


def check_demo(scenario: Scenario, speedup: float) -> None:
    """Whether this machine can run the fleet with built-in robots."""
    if importlib.util.find_spec("rclpy") is None:
        install = f"{shlex.quote(sys.executable)} -m pip install 'gossip_coverage[ros]'"
        raise InputError(f"the demo needs ROS 2: source your installation, or run {install}")
    check_drivable(scenario)
    if len(scenario.robots) > MAX_ROBOTS:
        raise InputError(f"the demo runs up to {MAX_ROBOTS} robots: use `simulate` for more")
    if not 1 <= speedup <= MAX_SPEEDUP:
        raise InputError(f"--speedup must be from 1 to {MAX_SPEEDUP:g}, not {speedup:g}")


def node_command(node: NodeSpec) -> list[str]:
    module = f"gossip_coverage.{_PACKAGES.get(node.executable, 'simulation')}.{node.executable}"
    command = [sys.executable, "-m", module, "--ros-args"]
    command.append("--disable-external-lib-logs")  # The output is kept already.
    if node.robot:
        command += ["-r", f"__ns:=/{node.robot}"]
    for name, value in node.parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]  # JSON is YAML.
    return command


def _die_with(parent: int) -> Callable[[], None]:
    """Has Linux kill a child when its parent dies, which covers a parent that gets SIGKILL."""
    prctl = ctypes.CDLL(None).prctl

    def in_child() -> None:
        prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)

    return in_child
