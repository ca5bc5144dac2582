"""From a scenario to the nodes that run it. `demo` and the launch files start the same list."""

import itertools
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from gossip_coverage_core.inputs import save_scenario
from gossip_coverage_core.scenario import Robot, Scenario

from ..ros.fleet_key import write_key
from ..ros.limits import check_drivable

RUN_LOG = "run.jsonl"
_SIMULATED_TOO = "battery_topic", "docking", "dock_backwards", "dock_approach"
_OF_THE_LINK = "link", "solver", "key_file", "port", "peers", "interfaces"
_REHEARSAL_PORTS = range(7372, 7400, 2)
"""Between the usual ones of the mesh and of DDS. Two rehearsals may share a pair."""

Parameters = Mapping[str, str | float | bool | list[str]]


@dataclass(frozen=True)
class NodeSpec:
    """One process. The node takes the executable's name."""

    executable: str
    parameters: Parameters
    robot: str | None = None
    """The robot that it runs on, whose name is the usual namespace. None for a central node."""

    @property
    def label(self) -> str:
        return f"{self.robot}.{self.executable}" if self.robot else self.executable


def with_parameters(spec: NodeSpec, **parameters: str | float | bool) -> NodeSpec:
    return replace(spec, parameters={**spec.parameters, **parameters})


def fleet_nodes(
    scenario: Scenario,
    *,
    navigator: str = "builtin",
    use_sim_time: bool = True,
    speedup: float = 1.0,
    run_folder: Path | None = None,
    rehearsal: bool = True,
    until_converged: bool = False,
) -> list[NodeSpec]:
    """The monitor, the broker and the built-in robots where needed, and a node for each robot.

    Each node loads `scenario.path`, so one that has overrides must be `saved`. `speedup` is how
    much faster than real time /clock runs. The run log goes to `run_folder`. So does the robots'
    state in a rehearsal, which therefore starts afresh and suffers the scenario's frame loss.
    With `until_converged`, the monitor exits when the run is over.
    """
    check_drivable(scenario)
    shared: Parameters = {
        "scenario": str(scenario.path),
        "use_sim_time": use_sim_time,
        "speedup": float(speedup),
    }

    def in_run_folder(name: str) -> str:
        return str(run_folder.resolve() / name) if run_folder else ""

    monitor = {**shared, "run_log": in_run_folder(RUN_LOG), "until_converged": until_converged}
    if navigator == "builtin" and scenario.faults.blockages:
        monitor["built_in"] = True
    nodes = [NodeSpec("coverage_monitor", monitor)]
    if scenario.link == "broker":
        nodes.append(NodeSpec("gossip_broker", shared))
    for robot in scenario.robots:
        own = {**shared, "robot": robot.name, "navigator": navigator}
        if rehearsal:
            own["state_file"] = in_run_folder(f"state/{robot.name}.state")
            own["loss"] = float(scenario.faults.loss)
        nodes.append(NodeSpec("coverage_node", own, robot.name))
    if navigator == "builtin":
        nodes.append(NodeSpec("sim_robots", {**shared, "use_sim_time": False, "batteries": True}))
    return nodes


def saved(scenario: Scenario, folder: Path) -> Scenario:
    """Nodes load a scenario from its path, so one with overrides needs a file of its own."""
    path = folder.resolve() / "scenario.yaml"
    save_scenario(scenario, path)
    return replace(scenario, path=path)


def rehearsed(scenario: Scenario, folder: Path) -> Scenario:
    """As `saved`. A mesh gets a key and a port of its own on loopback, away from any real fleet."""
    if scenario.link == "mesh":
        key_file = folder.resolve() / "rehearsal.key"
        key_file.unlink(missing_ok=True)
        write_key(key_file)
        port = secrets.choice(_REHEARSAL_PORTS)
        scenario = replace(scenario, key_file=key_file, port=port, peers=(), interfaces=("lo",))
    return saved(replace(scenario, robots=tuple(map(simulated, scenario.robots))), folder)


def on_link_of(rehearsal: Scenario, scenario: Scenario) -> Scenario:
    """A later scenario, as the robots of a running rehearsal have to get it."""
    link = {key: getattr(rehearsal, key) for key in _OF_THE_LINK}
    return replace(scenario, robots=tuple(map(simulated, scenario.robots)), **link)


def simulated(robot: Robot) -> Robot:
    """It has the simulator's frames and topics, and none of a vendor's own ways to dock."""
    ros = {key: value for key, value in robot.ros.items() if key in _SIMULATED_TOO}
    if ros.get("docking") in ("create3", "services"):
        ros["docking"] = "pose"
    return replace(robot, ros=ros)


def new_run_folder(scenario: Scenario, parent: Path = Path("runs")) -> Path:
    """Makes a folder that no earlier run has used."""
    name = "".join(c if c.isalnum() else "_" for c in scenario.name[:64])
    stem = f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
    repeats = itertools.count(2)
    folder = parent / stem
    while True:
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            folder = parent / f"{stem}-{next(repeats)}"
        else:
            return folder
