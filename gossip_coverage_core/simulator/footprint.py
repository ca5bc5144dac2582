"""Whether a run fits in memory, told before it starts."""

import contextlib
import math
import resource
from pathlib import Path

from ..scenario import Scenario
from ..support.errors import InputError

# Bytes. These leave room above the peaks that `python -m benchmarks.system` shows.
_PER_VERTEX = 600
_PER_ROBOT = 100_000
_PER_UNION_VERTEX = 3000
"""The rule's sheets, on the two largest territories."""
_PER_WATCHED_VERTEX = 1000
"""The times and tours of the few robots that patrol near it."""
_SAVED_STATE = 12
"""For each robot and vertex."""
_POST = 200
"""For each robot and robot, with `rule: rebalance`."""


def bytes_needed(scenario: Scenario) -> int:
    """An estimate of what the run adds to the loaded scenario."""
    n, robots, faults = scenario.graph.n, len(scenario.robots), scenario.faults
    with_disks = robots if faults.rescue is not None else len({o.robot for o in faults.outages})
    files = with_disks + sum(outage.lost_saves for outage in faults.outages)
    return (
        n * _PER_VERTEX
        + robots * _PER_ROBOT
        + min(n, 3 * n // robots) * _PER_UNION_VERTEX
        + n * _PER_WATCHED_VERTEX * (scenario.settled == "patrol")
        + n * files * _SAVED_STATE
        + robots**2 * _POST * scenario.rebalances
    )


def check_memory(scenario: Scenario) -> None:
    needed = bytes_needed(scenario)
    if needed > 10**8 and needed > (free := bytes_free()):
        raise InputError(
            f"{len(scenario.robots):,} robots on {scenario.graph.n:,} vertices need about "
            f"{needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is free: "
            "use fewer robots or a larger cell size"
        )


def bytes_free() -> float:
    """The least that the machine, a container and `ulimit -v` leave. inf where Linux won't say."""
    free = _figure("/proc/meminfo", "MemAvailable:") * 1024
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit != resource.RLIM_INFINITY:
        free = min(free, limit - _figure("/proc/self/status", "VmSize:", 0) * 1024)
    used = _figure("/sys/fs/cgroup/memory.stat", "anon ", 0)
    return max(min(free, _figure("/sys/fs/cgroup/memory.max", "") - used), 0)


def _figure(path: str, label: str, otherwise: float = math.inf) -> float:
    with contextlib.suppress(OSError, ValueError):
        for line in Path(path).read_text().splitlines():
            if line.startswith(label):
                return int(line.removeprefix(label).split()[0])
    return otherwise
