"""How many of a flood of tasks get an answer. The mesh needs root, for its network namespaces.

Four built-in robots start in a bunch on `lab`, in real time, and are still trading when the tasks
come. Each is for a random cell, and the sender's history is as deep as the flood.
"""

import json
import random
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String

from gossip_coverage.bringup.fleet import fleet_nodes, saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor
from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import EVERY_ONE, values_of
from gossip_coverage.ros.watcher import Watcher
from gossip_coverage_core.inputs import load_scenario

from .manual import Part, Table, run_parts
from .mesh import AIR, scenario_of

# isort: split
from ros_fleet import Fleet
from wifi_fleet import wifi_fleet

ROBOTS = 4
FLOODS = {"5,000 at once": (5000, 0.0), "100 a second for a minute": (6000, 0.01)}
"""The number of tasks, and the seconds between two."""
PATIENCE = 120.0  # s


@contextmanager
def running_fleet(link: str) -> Iterator[Fleet]:
    if link == "mesh":
        with scenario_of("lab", robots=ROBOTS) as scenario, wifi_fleet(scenario, **AIR) as fleet:
            fleet.start_all()
            yield fleet
        return
    keys = {"r_comm": "network"} if link == "direct" else {}
    with tempfile.TemporaryDirectory() as name, private_domain():
        folder = Path(name)
        scenario = saved(load_scenario("lab", robots=ROBOTS, link=link, **keys), folder)
        with Supervisor(folder) as supervisor, Watcher() as watcher:
            for node in fleet_nodes(scenario, run_folder=folder):
                supervisor.start(node)
            yield Fleet(scenario, supervisor, watcher)


def measure(link: str, count: int, period: float) -> list[str]:
    with running_fleet(link) as fleet:
        statuses: dict[str, list[str]] = defaultdict(list)

        def take(message: DiagnosticArray) -> None:
            statuses[values_of(message.status[0])["id"]].append(message.status[0].message)

        fleet.node.create_subscription(DiagnosticArray, topics.TASK_REPORTS, take, EVERY_ONE)
        requests = fleet.node.create_publisher(String, topics.REQUEST, count)
        fleet.until(lambda: fleet.watcher.status.get("robots") == str(ROBOTS), "the robots")
        places = random.Random(0).choices(fleet.scenario.graph.xy.tolist(), k=count)
        began = time.monotonic()
        for task, place in enumerate(places):
            while (left := began + task * period - time.monotonic()) > 0:
                fleet.watcher.listen(left)
            requests.publish(String(data=json.dumps({"task": place, "id": task})))
        sent = time.monotonic()
        fleet.until(lambda: len(statuses) == count or time.monotonic() > sent + PATIENCE, "answers")
        answered, seconds = len(statuses), time.monotonic() - sent
        fleet.until(lambda: time.monotonic() > sent + seconds + 20, "late reports")
    accepted = [each for each in statuses.values() if "accepted" in each]
    both = sum("refused" in each for each in accepted)
    return [f"{answered:,} of {count:,}", f"{seconds:.1f} s", f"{len(accepted):,}", f"{both}"]


def floods() -> Table:
    """A burst of tasks, and a steady stream, on each link"""
    table = Table("Link", "Tasks", "Answered", "Last answer after", "Accepted", "And refused too")
    for link in ("broker", "direct", "mesh"):
        for name, flood in FLOODS.items():
            with ProcessPoolExecutor(1) as process:  # Fast DDS reads its settings once in each.
                table.add(f"`{link}`", name, *process.submit(measure, link, *flood).result())
    return table


PARTS = [Part("requests", floods, "nodes.md", timed=True)]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
