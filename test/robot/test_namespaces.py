"""A `link: direct` fleet on three hosts, each a network namespace with a clock of its own.

There is no central process, so the test reads each robot's claim from its state file.
"""

import numpy as np
from hosts import Namespace, needs_namespaces, until
from ros_fleet import SPEEDUP, is_optimal, small_scenario

from gossip_coverage.bringup.fleet import fleet_nodes, with_parameters
from gossip_coverage.bringup.supervisor import Supervisor, node_command
from gossip_coverage_core.agent.ownership.ledger import owners_in
from gossip_coverage_core.storage.state_file import load_state

# Shared memory would carry frames past the cut. Discovery is ROS's own, by multicast.
ENVIRONMENT = ["FASTDDS_BUILTIN_TRANSPORTS=UDPv4", "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET"]
UNSET = ["FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE", "ROS_LOCALHOST_ONLY"]


pytestmark = needs_namespaces


def plug_in(supervisor, switch, robot):
    host, port = Namespace(supervisor, robot.name), f"port{robot.id}"
    switch.ip(
        f"link add {port} type veth peer name radio netns {host.pid}",
        f"link set {port} master air up",
    )
    host.ip(f"address add 192.0.2.{robot.id + 1}/24 dev radio", "link set radio up")
    return host


def start_robot(supervisor, host, nodes, robot):
    body = with_parameters(nodes["sim_robots"], robots=[robot.name])
    for node in (nodes[f"{robot.name}.coverage_node"], body):
        environment = ["env", *(f"--unset={name}" for name in UNSET), *ENVIRONMENT]
        own_clock = ["-r", f"/clock:=/{robot.name}/clock"]
        command = [*host.enter, *environment, *node_command(node), *own_clock]
        supervisor.start_command(f"{robot.name}.{node.executable}", command)


def test_a_host_is_cut_off_and_healed(tmp_path):
    scenario = small_scenario(tmp_path, link="direct", timeout=150)
    nodes = {
        node.label: node for node in fleet_nodes(scenario, speedup=SPEEDUP, run_folder=tmp_path)
    }

    def claim(robot):
        saved = load_state(tmp_path / "state" / f"{robot.name}.state", scenario, robot)
        owner = owners_in(saved.sections["ledger"].entries) if saved else scenario.initial_owner
        return np.flatnonzero(owner == robot.id).astype(np.int32)

    def optimal(*robots):
        return is_optimal(scenario, [claim(robot) for robot in robots])

    first, second, third = scenario.robots
    with Supervisor(tmp_path / "nodes") as supervisor:
        switch = Namespace(supervisor, "switch")
        switch.ip("link add air type bridge mcast_snooping 0", "link set air up")
        for robot in scenario.robots:
            start_robot(supervisor, plug_in(supervisor, switch, robot), nodes, robot)
        until(supervisor, lambda: optimal(first, second, third), "the first convergence")

        switch.ip(f"link set port{second.id} nomaster")
        until(
            supervisor, lambda: optimal(first, third) and optimal(second), "both sides to cover all"
        )

        switch.ip(f"link set port{second.id} master air")
        until(supervisor, lambda: optimal(first, second, third), "convergence after the cut")
