"""Writes a scenario out in full, so that another process loads the very same one."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from .. import partition
from ..scenario import Robot, Scenario
from .schema import FIELD_OF_KEY, SETTINGS, VERSION


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Replaces the file at `path`. The map and its masks are named by absolute paths, not copied.

    An initial partition that is not the starts' Voronoi one goes to NAME.partition.json beside it.
    """
    if not scenario.site_keys:
        raise ValueError("only a scenario whose graph came from a file can be saved")
    path = Path(path)
    keys = {
        "version": VERSION,
        "name": scenario.name,
        **scenario.site_keys,
        **{key: getattr(scenario, FIELD_OF_KEY.get(key, key)) for key in SETTINGS},
        "tasks": asdict(scenario.tasks),
        "faults": asdict(scenario.faults),
        "confine": any(robot.reach is not None for robot in scenario.robots),
        "initial_partition": _save_partition(scenario, path),
        "robots": [_robot_keys(scenario, robot) for robot in scenario.robots],
    }
    text = yaml.safe_dump(plain(keys), sort_keys=False, default_flow_style=None, allow_unicode=True)
    path.write_text(text, encoding="utf-8")


def plain(value: Any) -> Any:
    """Only the types that YAML has, and no keys without a value."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, Path):
        return str(value.absolute())
    return value.item() if isinstance(value, np.generic) else value


def _robot_keys(scenario: Scenario, robot: Robot) -> dict[str, Any]:
    return {
        "name": robot.name,
        "start": robot.pose,
        "vertex": scenario.vertex_names[robot.start] if scenario.vertex_names else None,
        "speed": robot.speed,
        "tau": robot.wait,
        "physical": robot.physical,
    }


def _save_partition(scenario: Scenario, path: Path) -> str | None:
    starts = np.array([robot.start for robot in scenario.robots], dtype=np.int32)
    distinct = len(np.unique(starts)) == len(starts)
    if distinct and np.array_equal(
        scenario.initial_owner, partition.voronoi(scenario.graph, starts)
    ):
        return None
    from ..plan.file import save_partition

    beside = path.with_suffix(".partition.json")
    save_partition(beside, scenario.graph, scenario.initial_owner)
    return beside.name
