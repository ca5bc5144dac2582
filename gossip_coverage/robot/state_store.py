"""Keeps a robot's state file up to date."""

import logging
import os
from functools import partial
from itertools import takewhile
from pathlib import Path

from gossip_coverage_core.agent import Snapshot
from gossip_coverage_core.scenario import Robot
from gossip_coverage_core.storage.state_file import find_state, load_state, save_state

from ..ros.context import Context
from ..ros.parameters import declare
from ..ros.runtime.background import Background

_log = logging.getLogger(__name__)


class StateStore:
    """A full or read-only disk is a problem to show. The robot carries on."""

    def __init__(self, context: Context, robot: Robot) -> None:
        scenario, default = context.scenario, _default_path(context, robot)
        name = declare(
            context.node,
            "state_file",
            default,
            "Where the robot's territory and tasks outlast a restart. Empty for nowhere.",
        )
        self._path = Path(name).expanduser() if name else None
        self._background = Background(context.node)
        self._latest: Snapshot | None = None
        self.problem: str | None = None
        self._graph = scenario.graph
        self.loaded = load_state(self._path, scenario, robot) if self._path else None
        if self._path and name == default:
            self.loaded = (
                find_state(_later_files(self._path, robot), scenario, robot) or self.loaded
            )

    def save(self, snapshot: Snapshot) -> None:
        self._latest = snapshot
        self._background.run(partial(self._write, snapshot), self._written)

    def close(self) -> None:
        self._background.close()
        if self._latest:
            self._written(self._write(self._latest))

    def _write(self, snapshot: Snapshot) -> str | None:
        """Returns what went wrong."""
        try:
            if self._path:
                save_state(self._path, snapshot, self._graph)
        except OSError as error:
            return f"cannot write {self._path}: {error.strerror}"
        return None

    def _written(self, problem: str | None) -> None:
        if problem and problem != self.problem:
            _log.warning(problem)
        self.problem = problem


def _later_files(default: Path, robot: Robot) -> list[Path]:
    """The robot's files for other graphs that are newer than this graph's, the latest first.

    They are from before an edit of the map, or before one was undone, or from another building.
    """
    files = filter(Path.is_file, default.parent.glob(f"{robot.name}-*.state"))
    latest_first = sorted(files, key=lambda file: file.stat().st_mtime_ns, reverse=True)
    return list(takewhile(default.__ne__, latest_first))


def _default_path(context: Context, robot: Robot) -> str:
    """A simulated world starts afresh, so its robots must not remember the last one."""
    if context.watch.simulated:
        return ""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros")
    graph = context.scenario.graph.fingerprint.hex()
    return str(home / "gossip_coverage" / f"{robot.name}-{graph}.state")
