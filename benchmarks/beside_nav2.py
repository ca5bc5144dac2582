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

from .manual import Part, SkippedError, Table, run_parts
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


def figures(pids: list[int], cpu_before: dict[int, float], seconds: float) -> list[str]:
    """Of one program's processes. CPU is a share of the fleet's `seconds`, not of real time."""
    shares = [(usage(pid)[0] - cpu_before[pid]) / seconds for pid in pids]
    resident, own = max(usage(pid)[1] for pid in pids), max(map(private_megabytes, pids))
    return [
        f"{statistics.fmean(shares):.1%}",
        f"{max(shares):.1%}",
        f"{resident:.0f} MB",
        f"{own:.0f} MB",
    ]


def measure(scenario: str) -> Table:
    def check() -> None:
        assert launch.poll() is None, "the launch has ended"

    if not shutil.which("ros2"):
        raise SkippedError("source a ROS 2 workspace with this package, Nav2 and Stage")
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
        speed = clock / (time.monotonic() - began)
        rows = {name: figures(each, before, clock) for name, each in pids.items()}
        driven = paths_driven(watcher)
    assert sum(driven.values()) >= len(pids["coverage node"]) > 0, "the robots hardly drove"
    table = Table(
        "Process",
        "CPU, mean",
        "CPU, worst",
        "Resident memory",
        "Private memory",
        title=f"On `{scenario}`, {len(driven)} robots drove {sum(driven.values())} paths, "
        f"at {speed:.2f}× real time.",
    )
    for name, row in rows.items():
        table.add(name, *row)
    return table


def square() -> Table:
    """The robots of `square` (target: a coverage node under 5% of a core)"""
    return measure("square")


def lab() -> Table:
    """The nine of `lab` (same target)"""
    return measure("lab")


PARTS = [
    Part("beside_nav2", square, "performance.md", timed=True),
    Part("beside_nav2", lab, "performance.md", timed=True),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
