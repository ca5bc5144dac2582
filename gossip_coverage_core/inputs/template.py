"""A scenario written out for a person to edit."""

import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..scenario import Faults, Scenario, Tasks
from .save import has_own_partition, scenario_keys, to_yaml

log = logging.getLogger(__name__)

_NOTES = {
    "version": "Of this file's format.",
    "name": "For titles and file names.",
    "map": "A map_server YAML. Paths are relative to this file.",
    "graph": "A graph file. Paths are relative to this file.",
    "cell_size": "m. Smaller cells divide the floor more finely, and take more computing.",
    "robot_radius": "m. Floor where a robot of this radius does not fit is left out.",
    "robots": "A name is a ROS namespace. A start is x, y (m) and yaw (rad) in the map frame.\n"
    "# Set each real robot's start to where it stands. A robot may have its own speed and tau.",
    "speed": "m/s.",
    "tau": "Seconds that a robot waits at each destination.",
    "r_comm": "m along the graph, within which two robots can meet. It must exceed every edge.",
    "lambda_comm": "Meetings per second of two robots in range.",
    "motion": "Where robots go to meet: seek, or the paper's uniform or boundary.",
    "settled": "What robots do once settled: roam, station or patrol.",
    "link": "broker emulates the radio, for rehearsals. direct needs no central process.",
    "seed": "Replays a simulation.",
}

_MAP_EXAMPLES = {
    "keep_out": "keep_out: keepout_mask.yaml  # a Nav2 keep-out mask",
    "priorities": "priorities:\n#   - {polygon: [[0, 0], [5, 0], [5, 4], [0, 4]], priority: 3}",
}
_EXAMPLES = {
    "tasks": "tasks: {rate: 0.02, service_time: 10}  # drawn by the simulator",
    "faults": "faults: {loss: 0.3}",
}

_DEFAULTS = {
    "rule": Scenario.rule,
    "solver": Scenario.solver,
    "duration": Scenario.duration,
    "time_limit": Scenario.time_limit,
    "confine": False,
    "tasks": asdict(Tasks()),
    "faults": asdict(Faults()),
}


def commented_scenario(scenario: Scenario, folder: Path) -> str:
    """The text of a file in `folder`."""
    if has_own_partition(scenario):
        log.warning("initial_partition is not carried over; copy that line from %s", scenario.path)
    keys = {k: v for k, v in scenario_keys(scenario).items() if v != _DEFAULTS.get(k)}
    robots = keys.pop("robots")
    keys["speed"], keys["tau"] = robots[0]["speed"], robots[0]["tau"]
    shared = {"speed": keys["speed"], "tau": keys["tau"], "physical": False}
    keys["robots"] = [{k: v for k, v in robot.items() if v != shared.get(k)} for robot in robots]

    blocks = ["# A gossip_coverage scenario. docs/scenario.md lists every key.\n"]
    for key, note in _NOTES.items():
        if key in keys:
            blocks.append(f"# {note}\n{_entry(key, keys[key], folder)}")
    blocks += [_entry(key, value, folder) for key, value in keys.items() if key not in _NOTES]
    examples = {**_MAP_EXAMPLES, **_EXAMPLES} if scenario.floor else _EXAMPLES
    blocks.append("".join(f"# {example}\n" for key, example in examples.items() if key not in keys))
    return "\n".join(blocks)


def _entry(key: str, value: Any, folder: Path) -> str:
    if isinstance(value, list) and value:
        return f"{key}:\n" + "".join(f"  - {to_yaml(v, flow=True, folder=folder)}" for v in value)
    return to_yaml({key: value}, folder=folder)
