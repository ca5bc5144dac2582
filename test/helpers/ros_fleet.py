"""Real nodes in processes of their own, and a probe that talks to them as a user's tools would."""

import time
from contextlib import contextmanager

import numpy as np
import pytest
from processes import PATIENCE

from gossip_coverage.bringup.fleet import RUN_LOG, fleet_nodes, saved
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor, node_command
from gossip_coverage_core import rules
from gossip_coverage_core.graphs import partition
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import read_run_log

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import GridCells
from std_srvs.srv import Trigger

from gossip_coverage.ros import topics
from gossip_coverage.ros.messages import LATCHED, RELIABLE, values_of, xy_of
from gossip_coverage.ros.places import Places
from gossip_coverage.ros.watcher import Watcher

SPEEDUP = 40.0


def small_scenario(folder, **overrides):
    """Three robots on `square`, in a file that nodes can load."""
    return saved(load_scenario("square", **{"robots": 3, "motion": "seek", **overrides}), folder)


def is_optimal(scenario, territories):
    """Whether the territories are all there, share out the graph, and are pairwise-optimal."""
    vertices = np.sort(np.concatenate(territories))
    if not all(map(len, territories)) or not np.array_equal(vertices, np.arange(scenario.graph.n)):
        return False
    owner = np.empty(scenario.graph.n, np.int32)
    for robot, territory in enumerate(territories):
        owner[territory] = robot
    connected = partition.is_connected_partition(scenario.graph, owner)
    return connected and rules.is_pairwise_optimal(scenario.graph, owner)


class Fleet:
    def __init__(self, scenario, supervisor, watcher):
        self.scenario = scenario
        self.supervisor = supervisor
        self.watcher = watcher
        self.node = watcher.node
        self.folder = scenario.path.parent
        specs = fleet_nodes(scenario, speedup=SPEEDUP, run_folder=self.folder)
        self.specs = {spec.label: spec for spec in specs}
        self._places = Places(scenario)
        self._territories = {}
        self._diagnostics = {}
        self.node.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._on_diagnostics, 50)

    def start(self, spec, *remappings):
        remaps = [word for rule in remappings for word in ("-r", rule)]
        self.supervisor.start_command(spec.label, [*node_command(spec), *remaps])

    def start_all(self):
        for label, spec in self.specs.items():
            if label not in self.supervisor.processes:
                self.start(spec)

    def signal(self, label, number):
        """Returns the exit status. The supervisor kills a process that does not stop."""
        process = self.supervisor.processes[label]
        process.send_signal(number)
        status = process.wait(PATIENCE)
        del self.supervisor.processes[label]
        return status

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            self.supervisor.check()
            assert time.monotonic() < deadline, f"gave up waiting for {what}: {self.watcher.status}"
            self.watcher.listen(timeout=0.1)
        return result

    def let_pass(self, seconds):
        """Seconds of the fleet's clock."""
        end = float(self.until(lambda: self.watcher.status, "the monitor")["time"]) + seconds
        self.until(lambda: float(self.watcher.status["time"]) >= end, "time to pass")

    def until_optimal(self, *robots):
        """Judged from the robots' own topics. The monitor has to agree, also on the cost."""

        def agreed():
            graph, status = self.scenario.graph, self.watcher.status
            territories = [self.territory(robot) for robot in robots]
            if status.get("converged") != "True" or not is_optimal(self.scenario, territories):
                return False
            cost = sum(partition.centroid(graph, each)[1] for each in territories) / graph.phi.sum()
            return float(status["cost"]) == pytest.approx(cost)

        self.until(agreed, f"{robots} to converge")

    def record(self, kind, topic, qos=RELIABLE):
        """A list that grows by each message."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def claims(self, robot):
        if robot not in self._territories:
            self._territories[robot] = self.record(GridCells, topics.territory(robot), LATCHED)
        return self._territories[robot]

    def territory(self, robot):
        claims = self.claims(robot)
        return self._places.vertices_at(xy_of(claims[-1].cells if claims else []))

    def diagnostics(self, name):
        return self._diagnostics.get(name, {})

    def call(self, service):
        client = self.node.create_client(Trigger, service)
        self.until(client.service_is_ready, service)
        future = client.call_async(Trigger.Request())
        self.until(future.done, f"an answer from {service}")
        return future.result()

    def log(self):
        return read_run_log(self.folder / RUN_LOG)

    def _on_diagnostics(self, message):
        for status in message.status:
            self._diagnostics[status.name] = {**values_of(status), "message": status.message}


@contextmanager
def ros_fleet(folder, **overrides):
    """None of the nodes is started yet."""
    scenario = small_scenario(folder, **overrides)
    with private_domain(), Supervisor(folder / "nodes") as supervisor, Watcher() as watcher:
        yield Fleet(scenario, supervisor, watcher)
