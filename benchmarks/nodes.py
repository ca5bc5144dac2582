"""What the ROS nodes cost: thirty robots on `campus`, each node in a process of its own.

The share of a core is CPU time, of all threads, over the time that passed in the same run.
"""

import os
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from rosgraph_msgs.msg import Clock

from gossip_coverage.bringup.fleet import fleet_nodes, saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor
from gossip_coverage.robot.radios.beacons import BeaconPublisher
from gossip_coverage.ros import topics
from gossip_coverage.ros.roster import Roster
from gossip_coverage.ros.timing import Stopwatch
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core.agent.protocol.frames import Beacon, Codec
from gossip_coverage_core.inputs import load_scenario

from .manual import Part, Table, run_parts

SECONDS = 60.0
BEACON_RATE = 1.5  # a second, from a robot that drives
START_TIMEOUT = 300.0  # s


def usage(pid: int) -> tuple[float, float]:
    """CPU seconds so far, and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def run_until(check: Callable[[], None], watcher: Watcher, clock: float) -> float:
    """Returns the fleet's clock, once it has passed `clock`. `check` raises if a node has died."""
    deadline = time.monotonic() + START_TIMEOUT + 2 * clock
    while (now := float(watcher.status.get("time", 0))) <= clock:
        check()
        if time.monotonic() > deadline:
            raise TimeoutError("the fleet's clock does not keep up")
        watcher.listen(timeout=1.0)
    return now


def measure(link: str) -> Table:
    """The fleet's first minute, which is its busiest: the robots start in one cluster."""
    with tempfile.TemporaryDirectory() as folder:
        return measure_in(Path(folder), link)


def measure_in(folder: Path, link: str) -> Table:
    scenario = saved(load_scenario("campus", link=link), folder)
    nodes = fleet_nodes(scenario, run_folder=folder)
    with private_domain(), Supervisor(folder) as supervisor, Watcher() as watcher:
        for node in nodes:
            supervisor.start(node)
        pids = [supervisor.processes[node.label].pid for node in nodes]
        first = run_until(supervisor.check, watcher, 0.0)
        began, before = time.monotonic(), [usage(pid) for pid in pids]
        clock = run_until(supervisor.check, watcher, first + SECONDS) - first
        elapsed, after = time.monotonic() - began, [usage(pid) for pid in pids]
        status = watcher.status

    table = Table(
        "Node",
        "CPU, mean",
        "CPU, worst",
        "Memory",
        title=f"With `link: {link}`, {status['robots']} robots ran at "
        f"{clock / elapsed:.2f}× real time, and held {status['meetings']} meetings and "
        f"{status['exchanges']} exchanges.",
    )
    rows = defaultdict(list)
    for node, (cpu_before, _), (cpu_after, memory) in zip(nodes, before, after, strict=True):
        rows[node.executable].append(((cpu_after - cpu_before) / elapsed, memory))
    for name, row in rows.items():
        shares, memory = zip(*row, strict=True)
        table.add(
            f"`{name}`",
            f"{statistics.fmean(shares):.1%}",
            f"{max(shares):.1%}",
            f"{max(memory):.0f} MB",
        )
    return table


def broker() -> Table:
    """`link: broker` at real time (target: a coverage node under 5% of a core)"""
    return measure("broker")


def direct() -> Table:
    """`link: direct`, where each node fires its own links and runs the rule itself (same target)"""
    return measure("direct")


def measure_in_crowd(folder: Path, robots: int) -> tuple[float, float]:
    """The share of a core, and the megabytes, of the last robot's node, which is real. The others
    stand at their starts, and beacon as if they drove."""
    scenario = load_scenario("campus", link="direct", robots=robots, placement="scattered")
    scenario, codec = saved(scenario, folder), Codec(scenario.graph)
    *others, real = scenario.robots
    xy = scenario.graph.xy
    beacons = [Beacon(r.id, r.name, r.start, *xy[r.start], yaw) for yaw in (0, 1) for r in others]
    specs = fleet_nodes(scenario, run_folder=folder)
    [node] = [spec for spec in specs if spec.robot == real.name]
    [world] = [spec for spec in specs if spec.executable == "sim_robots"]
    with private_domain(), Supervisor(folder) as supervisor, Watcher() as watcher:
        supervisor.start(node)
        supervisor.start(replace(world, parameters={**world.parameters, "robots": [real.name]}))
        clock: list[Clock] = []
        watcher.node.create_subscription(Clock, "/clock", clock.append, 1)
        roster = Roster(watcher.node, scenario, codec, Stopwatch(watcher.node), SECONDS)
        criers = {robot.id: BeaconPublisher(watcher.node, codec, roster, 1.0) for robot in others}
        deadline = time.monotonic() + START_TIMEOUT
        while not (clock and watcher.node.count_publishers(topics.ROBOTS)):
            supervisor.check()
            assert time.monotonic() < deadline, "the nodes did not start"
            watcher.listen(timeout=0.5)
        for seconds in (SECONDS / 4, SECONDS / 2):  # The first round is to warm up.
            pid = supervisor.processes[node.label].pid
            began, (before, _) = time.monotonic(), usage(pid)
            for sent in range(int(seconds * BEACON_RATE * len(others))):
                time.sleep(max(began + sent / BEACON_RATE / len(others) - time.monotonic(), 0))
                beacon = beacons[sent % len(beacons)]
                criers[beacon.sender].announce(time.monotonic(), beacon)
        supervisor.check()
        after, memory = usage(pid)
        share = (after - before) / (time.monotonic() - began)
    return share, memory


def crowd() -> Table:
    """One `link: direct` node among the beacons of 30 and of 100 (target: 5%)"""
    table = Table("Robots in the fleet", "CPU", "Memory")
    for robots in (30, 100):
        with tempfile.TemporaryDirectory() as folder:
            share, memory = measure_in_crowd(Path(folder), robots)
        table.add(robots, f"{share:.1%}", f"{memory:.0f} MB")
    return table


PARTS = [
    Part("nodes", broker, "performance.md", timed=True),
    Part("nodes", direct, "performance.md", timed=True),
    Part("nodes", crowd, "performance.md", timed=True),
]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
