"""Reads a Nav2 parameter file, as nav2_bringup ships it in any distribution."""

from pathlib import Path
from typing import Any

import yaml

from gossip_coverage_core.inputs.text import read_text
from gossip_coverage_core.inputs.yaml_file import load_typed
from gossip_coverage_core.support.errors import InputError
from gossip_coverage_core.support.limits import YAML_BYTES
from gossip_coverage_core.support.resources import share_folder

DEFAULT_FILE = share_folder() / "config" / "nav2.yaml"
COSTMAP = "local_costmap/local_costmap"

Parameters = dict[str, dict[str, Any]]
"""By node, relative to the robot's namespace, and then by dotted name."""

_REQUIRED = ("amcl", "controller_server", COSTMAP)
_OPTIONAL = ("velocity_smoother", "collision_monitor", "behavior_server", "docking_server")
_SWITCHES = ("KEEPOUT_ZONE_ENABLED", "SPEED_ZONE_ENABLED")
"""nav2_bringup fills these in. Their masks are not ours to serve, so they are off."""


def read_nav2_file(file: Path, namespace: str) -> Parameters:
    """The nodes that coverage can use. Nav2's own topics move into the namespace."""
    try:
        tree = load_typed(read_text(file, YAML_BYTES), file)
        branches = {node: _branch(tree, node) for node in ("map_server", *_REQUIRED, *_OPTIONAL)}
        found = {node: _flattened(own) for node, own in branches.items() if own is not None}
    except yaml.YAMLError as error:
        reason = " ".join(str(error).split())
        raise InputError(f"{file} is not YAML ({reason}): start from {DEFAULT_FILE}") from None
    if missing := [node for node in _REQUIRED if node not in found]:
        raise InputError(
            f"{file} has no ros__parameters for {missing[0]}: start from {DEFAULT_FILE}"
        )
    for node, own in found.items():
        for name, value in list(own.items()):
            if value is None:
                raise InputError(f"{file} gives {node} no value for {name}: add one, or remove it")
            if isinstance(value, str):
                own[name] = _filled_in(value, namespace)
    return {"map_server": {}, **found}


def _branch(tree: Any, node: str) -> dict[str, Any] | None:
    branch = tree.get("/**", tree) if isinstance(tree, dict) and "amcl" not in tree else tree
    for key in (*node.split("/"), "ros__parameters"):
        branch = branch.get(key) if isinstance(branch, dict) else None
    return branch if isinstance(branch, dict) else None


def _filled_in(value: str, namespace: str) -> str | bool:
    if value in _SWITCHES:
        return False
    if value.startswith(("/local_costmap/", "/global_costmap/")):
        return namespace + value
    return value.replace("<robot_namespace>", namespace)


def _flattened(tree: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in tree.items():
        name = f"{prefix}{key}"
        flat.update(_flattened(value, f"{name}.") if isinstance(value, dict) else {name: value})
    return flat
