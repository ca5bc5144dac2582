"""Fleets on a bad Wi-Fi, with a network namespace for each robot. It needs root.

The Wi-Fi loses one packet in ten, and delays each by 0 to 100 ms. Bytes are counted at each robot's
interface, with the heads of UDP, IP and Ethernet. `python -m benchmarks.mesh nine` takes another
site from the environment variable SITE.
"""

import json
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

from gossip_coverage.bringup.fleet import saved
from gossip_coverage.mesh.beacons import FRESH
from gossip_coverage.ros import topics
from gossip_coverage.ros.fleet_key import read_key
from gossip_coverage.ros.messages import values_of
from gossip_coverage.ros.places import Places
from gossip_coverage_core.inputs.fleet import with_starts
from gossip_coverage_core.plan import plan_partition
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.traffic.others import NEARBY

from .air_log import beacon_ages
from .light_robot import LightRobot
from .manual import Part, SkippedError, Table, run_parts
from .nodes import usage

sys.path.append(str(Path(__file__).resolve().parents[1] / "test" / "helpers"))
from hosts import Wifi, can_make_namespaces, keyed_scenario
from stage_on_wifi import stage_on_wifi
from wifi_fleet import WifiFleet, wifi_fleet

AIR = {"loss": 0.1, "delay": 0.05}
PATROL = {"settled": "patrol", "motion": "seek"}
SECONDS = 75.0
TASKS = 30
COSTS = "Sent, mean", "Sent, worst", f"Beacons under {FRESH} s", "CPU, worst", "Memory"


@contextmanager
def scenario_of(source: str, **overrides: object) -> Iterator[Scenario]:
    if not can_make_namespaces():
        raise SkippedError("network namespaces need root, util-linux, iproute2 and /dev/net/tun")
    with tempfile.TemporaryDirectory() as folder:
        yield keyed_scenario(source, Path(folder), **PATROL, **overrides)


def costs(
    scenario: Scenario, wifi: Wifi, pids: list[int], wait: Callable[[float], object]
) -> list[str]:
    """Of a settled fleet, as in `COSTS`. `pids` are those of its coverage nodes."""
    hosts = [wifi.hosts[robot.name] for robot in scenario.robots]
    if is_mesh := scenario.link == "mesh":
        wifi.record()
    began, sent = time.monotonic(), {host: host.bytes_sent() for host in hosts}
    before = {pid: usage(pid)[0] for pid in pids}
    wait(SECONDS)
    seconds, after = time.monotonic() - began, {pid: usage(pid) for pid in pids}
    rates = [(host.bytes_sent() - sent[host]) / seconds / 1000 for host in hosts]
    ages = beacon_ages(wifi.recording(), read_key(scenario), NEARBY) if is_mesh else None
    return [
        f"{statistics.fmean(rates):.1f} kB/s",
        f"{max(rates):.1f} kB/s",
        "" if ages is None else f"{(ages < FRESH).mean():.2%}",
        f"{max(after[pid][0] - before[pid] for pid in pids) / seconds:.1%}",
        f"{max(memory for _, memory in after.values()):.0f} MB",
    ]


def node_pids(fleet: WifiFleet) -> list[int]:
    processes = fleet.supervisor.processes
    return [each.pid for label, each in processes.items() if label.endswith(".coverage_node")]


def settle(fleet: WifiFleet) -> float:
    """Seconds from the first beacon that the monitor hears, so without Python's start."""
    fleet.start_all()
    fleet.until(lambda: int(fleet.watcher.status.get("robots", 0)), "the first beacon")
    began = time.monotonic()
    fleet.until_optimal(*(robot.name for robot in fleet.scenario.robots))
    return time.monotonic() - began


def serve_tasks(fleet: WifiFleet) -> str:
    reports = fleet.record(DiagnosticArray, topics.TASK_REPORTS)
    requests = fleet.node.create_publisher(String, topics.REQUEST, TASKS)

    def done() -> list[str]:
        return [values_of(r.status[0])["id"] for r in reports if r.status[0].message == "done"]

    for task, place in enumerate(random.Random(0).choices(fleet.scenario.graph.xy, k=TASKS)):
        fleet.wait(3.0 if task == 0 else 1.0)
        requests.publish(String(data=json.dumps({"task": place.tolist(), "id": task})))
    deadline = time.monotonic() + 150
    fleet.until(lambda: len({*done()}) == TASKS or time.monotonic() > deadline, "the tasks")
    return f"{len({*done()})} of {TASKS}, {len(done()) - len({*done()})} twice"


def nine() -> Table:
    """Nine built-in robots on patrol, with a monitor (targets: 60 s, 10 kB/s, 99%, 5%)"""
    table = Table("Link", "Settled in", "Tasks done", *COSTS)
    for link in ("mesh", "direct"):
        with ProcessPoolExecutor(1) as process:  # Fast DDS reads its settings once in a process.
            table.add(f"`{link}`", *process.submit(measure_nine, link).result())
    return table


def measure_nine(link: str) -> list[str]:
    with (
        scenario_of(os.environ.get("SITE", "lab"), link=link, robots=9) as scenario,
        wifi_fleet(scenario, **AIR) as fleet,
    ):
        seconds, tasks = settle(fleet), serve_tasks(fleet)
        return [
            f"{seconds:.0f} s",
            tasks,
            *costs(scenario, fleet.wifi, node_pids(fleet), fleet.wait),
        ]


def run_light_robots(robots: Mapping[str, LightRobot], seconds: float) -> int:
    """Returns how many ticks each has had."""
    began, ticks = time.monotonic(), 0
    while time.monotonic() < began + seconds:
        for index, robot in enumerate(robots.values()):
            time.sleep(max(began + (ticks + index / len(robots)) / 10 - time.monotonic(), 0))
            robot.tick()
        ticks += 1
    return ticks


def hundred() -> Table:
    """One real node and 99 light robots on patrol on `campus` (targets: 10 kB/s, 99%, 5%)"""
    table = Table("Robots", "Settled", *COSTS)
    with scenario_of("campus", robots=100, placement="scattered") as scenario:
        plan = plan_partition(scenario.graph, len(scenario.robots), seconds=20)
        scenario = saved(with_starts(scenario, plan.centroids), scenario.path.parent)
        *others, real = scenario.robots
        with wifi_fleet(scenario, **AIR) as fleet:
            fleet.start_monitor()
            fleet.start_robot(real.name)
            robots, key, places = {}, read_key(scenario), Places(scenario)
            for robot in others:
                with fleet.wifi.hosts[robot.name].entered():
                    robots[robot.name] = LightRobot(scenario, robot, key, places)

            def wait(seconds: float) -> None:
                ticks = run_light_robots(robots, seconds)
                assert ticks > 9.5 * seconds, "the machine is too slow for a hundred robots"

            run_light_robots(robots, 2 * SECONDS)
            settled = sum(robot.agent.status.settled for robot in robots.values())
            figures = costs(scenario, fleet.wifi, node_pids(fleet), wait)
    table.add(len(scenario.robots), f"{settled} of {len(robots)}", *figures)
    return table


def on_nav2() -> Table:
    """Four robots on patrol on `square`, each with its Nav2, in Stage (the same targets)"""
    table = Table("Link", "Driven", *COSTS)
    for link in ("mesh", "direct"):
        try:
            with scenario_of("square", link=link, turn_rate=0.7) as scenario:
                table.add(f"`{link}`", *measure_on_nav2(scenario))
        except pytest.skip.Exception as skipped:
            raise SkippedError(skipped.msg) from None
    return table


def measure_on_nav2(scenario: Scenario) -> list[str]:
    with stage_on_wifi(scenario, **AIR) as (judge, wifi, launches):

        def wait(seconds: float) -> None:
            end = time.monotonic() + seconds
            judge.wait_until(lambda: time.monotonic() > end, 2 * seconds, "time")

        judge.wait_until(judge.trails.any_has_moved, 300, "driving")
        wait(SECONDS)
        members = [each for launch in launches.values() for each in launch.members().items()]
        pids = [pid for pid, words in members if any(w.endswith("/coverage_node") for w in words)]
        began = judge.clock
        figures = costs(scenario, wifi, pids, wait)
    return [f"{judge.trails.mean_speed(began, judge.clock):.2f} m/s", *figures]


PARTS = [Part("mesh", part, "mesh.md", timed=True) for part in (nine, hundred, on_nav2)]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
