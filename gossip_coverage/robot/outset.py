"""What a coverage node starts from: its parameters, its file, and what it has saved."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import get_args

from rclpy.node import Node

from gossip_coverage_core.agent import Snapshot
from gossip_coverage_core.features.reconfiguration.section import RunningEdition
from gossip_coverage_core.inputs import find_robot
from gossip_coverage_core.scenario import LinkName, Robot, Scenario, is_newcomer
from gossip_coverage_core.storage.state_file import find_state, load_state, stored_edition
from gossip_coverage_core.support.errors import InputError

from ..ros.parameters import declare, declare_scenario
from .navigators import NAVIGATORS
from .scenario_reader import edition_reading, read_apart


@dataclass(frozen=True)
class Outset:
    own: Scenario
    scenario: Scenario
    """The one to run: that of its file, or the last edition that it took up."""
    name: str
    navigator: str
    loss: float
    state_file: Path | None
    saved: Snapshot | None = None
    may_overwrite: bool = False
    """The state file is this robot's, and could be read."""
    resumed_from: Path | None = None
    """The file that held `saved`."""

    @property
    def robot(self) -> Robot:
        return find_robot(self.scenario, self.name)

    @property
    def saved_change(self) -> int:
        edition = self.saved.sections.get(RunningEdition.name) if self.saved else None
        return edition.number if edition else 0

    @property
    def must_ask_the_fleet(self) -> bool:
        """Number 0 stands for the fleet's file, which may have been edited since it was saved."""
        edition = self.scenario.edition
        is_in_doubt = edition.number == 0 if edition else self.saved is None
        return is_in_doubt and is_newcomer(self.own, self.name)


def find_outset(node: Node, given: tuple[Scenario, Scenario] | None = None) -> Outset:
    """A node that starts anew within its process is `given` its own scenario and the fleet's."""
    key_file = declare(node, "key_file", "", "With a bare map, the key of the fleet to join.")
    link = declare(
        node, "link", "", "That fleet's link. Empty for mesh.", choices=("", *get_args(LinkName))
    )
    read = partial(read_apart, key_file=key_file, link=link)
    own = declare_scenario(node, (lambda _: given[0]) if given else read)
    name = _declare_name(node, own)
    navigator = declare(node, "navigator", "nav2", "What drives the robot.", choices=NAVIGATORS)
    loss = declare(
        node, "loss", 0.0, "The share of frames to drop on purpose, to rehearse.", limits=(0, 1)
    )
    # A simulated world starts afresh, so its robots must not remember the last one.
    default = "" if node.get_parameter("use_sim_time").value else _default_path(own, name)
    description = "Where the robot's territory and tasks outlast a restart. Empty for nowhere."
    text = declare(node, "state_file", default, description)
    path = Path(os.path.expanduser(text)) if text else None  # noqa: PTH111 (never raises)
    fresh = Outset(own, given[1] if given else own, name, navigator, loss, path)
    return _resumed(fresh, path, text == default) if path else fresh


def _declare_name(node: Node, own: Scenario) -> str:
    name = declare(
        node,
        "robot",
        node.get_namespace().rpartition("/")[2],
        "The robot's name. One that the scenario does not list joins as a guest.",
    )
    if not name:
        raise InputError("a node with no namespace needs a name: add --ros-args -p robot:=NAME")
    return find_robot(own, name).name


def _resumed(fresh: Outset, path: Path, is_default: bool) -> Outset:
    """An edition counts only with the state beside it, as that may be another building's."""
    stored = _with_stored_edition(fresh, path)
    saved = load_state(path, stored.scenario, stored.robot)
    for file in _later_files(path, fresh.name) if is_default else ():
        later = _with_stored_edition(fresh, file)
        if snapshot := find_state([file], later.scenario, later.robot):
            return replace(
                later, saved=snapshot, may_overwrite=saved is not None, resumed_from=file
            )
    return replace(stored, saved=saved, may_overwrite=True, resumed_from=path) if saved else fresh


def _with_stored_edition(fresh: Outset, file: Path) -> Outset:
    """One that no longer fits stays in the state, and the agent then tells why it cannot run it."""
    edition = None if fresh.scenario.edition else stored_edition(file, fresh.name)
    if edition and (edition.number or is_newcomer(fresh.own, fresh.name)):
        with suppress(InputError):
            return replace(fresh, scenario=edition_reading(fresh.own, edition, fresh.name)())
    return fresh


def _later_files(default: Path, robot: str) -> list[Path]:
    """The robot's files for other graphs that are newer than this graph's, the latest first.

    They are from before an edit of the map, or before one was undone, or from another building.
    """
    written = {}
    with suppress(OSError):  # The folder cannot be listed.
        for file in default.parent.glob(f"{robot}-*.state"):
            with suppress(OSError):
                if file.is_file():
                    written[file] = file.stat().st_mtime_ns
    return list(takewhile(default.__ne__, sorted(written, key=written.__getitem__, reverse=True)))


def _default_path(own: Scenario, robot: str) -> str:
    """By the graph of its own file, which is all that a newcomer knows when it starts."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros")
    return str(home / "gossip_coverage" / f"{robot}-{own.graph.fingerprint.hex()}.state")
