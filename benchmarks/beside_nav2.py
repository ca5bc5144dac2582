"""What a coverage node costs beside its robot's Nav2, in Stage. It needs a sourced workspace."""

import contextlib
import os
import shutil
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray

from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import values_of
from gossip_coverage.ros.watcher import Watcher

from .measure import NoDataError, run_parts
from .nodes import run_until, usage

WARM_UP, SECONDS = 30.0, 60.0
PROGRAMS = {"coverage node": "coverage_node", "Nav2": "component_container"}


@contextlib.contextmanager
def stage(scenario: str, folder: str) -> Iterator[subprocess.Popen[bytes]]:
    command = ["ros2", "launch", "gossip_coverage", "stage.launch.py", f"scenario:={scenario}"]
    with subprocess.Popen(
        [*command, "gui:=false", "loopback:=false"],
        stdout=subprocess.DEVNULL,
        cwd=folder,
        env={**os.environ, "ROS_HOME": folder},
        start_new_session=True,
    ) as launch:
        try:
            yield launch
        finally:
            launch.send_signal(signal.SIGINT)


def processes(session: int, program: str) -> list[int]:
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            pid = int(folder.name)
            if os.getsid(pid) == session and program in (folder / "cmdline").read_text():
                found.append(pid)
    return found


def private_megabytes(pid: int) -> float:
    """What is resident, less the libraries' files, which it shares with other processes."""
    resident, shared = map(int, Path(f"/proc/{pid}/statm").read_text().split()[1:3])
    return (resident - shared) * os.sysconf("SC_PAGE_SIZE") / 1e6


def paths_driven(watcher: Watcher) -> dict[str, int]:
    """By each robot so far. A robot that stood still would flatter its node."""
    heard: list[DiagnosticArray] = []
    watcher.node.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, heard.append, 100)
    deadline = time.monotonic() + 5.0
    while time.monotonic() < deadline:
        watcher.listen(timeout=0.5)
    robots = {s.hardware_id: values_of(s) for message in heard for s in message.status}
    return {name: int(v["paths_succeeded"]) for name, v in robots.items() if "paths_succeeded" in v}


def measure(scenario: str) -> None:
    def check() -> None:
        assert launch.poll() is None, "the launch has ended"

    if not shutil.which("ros2"):
        raise NoDataError("skipped: source a ROS 2 workspace with this package, Nav2 and Stage")
    with (
        tempfile.TemporaryDirectory() as folder,
        private_domain(),
        Watcher() as watcher,
        stage(scenario, folder) as launch,
    ):
        first = run_until(check, watcher, WARM_UP)
        pids = {name: processes(launch.pid, program) for name, program in PROGRAMS.items()}
        began, before = time.monotonic(), {p: usage(p)[0] for each in pids.values() for p in each}
        clock = run_until(check, watcher, first + SECONDS) - first
        print(f"{clock / (time.monotonic() - began):.2f}× real time; CPU is of the fleet's time")
        print(f"{'':<15}{'mean of a core':>16}{'worst':>8}{'resident':>11}{'private':>10}")
        for name, each in pids.items():
            shares = [(usage(pid)[0] - before[pid]) / clock for pid in each]
            resident, own = max(usage(pid)[1] for pid in each), max(map(private_megabytes, each))
            print(
                f"{name:<15}{statistics.fmean(shares):>16.1%}{max(shares):>8.1%}"
                f"{resident:>8.0f} MB{own:>7.0f} MB",
                flush=True,
            )
        driven = paths_driven(watcher)
        print(f"{sum(driven.values())} paths driven, by {len(driven)} robots")
        assert sum(driven.values()) >= len(pids["coverage node"]) > 0, "the robots hardly drove"


def square() -> None:
    """The robots of `square` (targets: a coverage node under 3% of a core, and 100 MB)"""
    measure("square")


def lab() -> None:
    """The nine of `lab` (same targets)"""
    measure("lab")


if __name__ == "__main__":
    run_parts(__doc__, [square, lab])
