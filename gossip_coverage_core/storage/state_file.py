"""The JSON file that holds a robot's `Snapshot` across a restart."""

from __future__ import annotations

import base64
import errno
import itertools
import json
import logging
import os
import stat
import struct
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..agent.snapshot import Snapshot, Timestamp
from ..features import FEATURES
from ..features.reconfiguration.section import RunningEdition
from ..graphs.graph import Graph
from ..inputs.text import shown
from ..scenario import Edition, Robot, Scenario, guest_id
from ..support.outputs import DAMAGE
from .state_migration import layout_of, migrate_sections
from .state_v1 import sections_of_version_1
from .state_v2 import sections_of_version_2

FORMAT = "gossip-coverage-state"
VERSION = 4

_MOST_BYTES = 2**27
_MOST_SECONDS = 1e11
_log = logging.getLogger(__name__)


def save_state(path: Path, snapshot: Snapshot, graph: Graph | None = None) -> None:
    """After a kill or a power cut at any instant, the file holds this state or the one before.

    With the `graph`, it also holds the vertices' positions, and so outlasts an edit of the map.
    """
    if not path.is_symlink():  # A link may lead to a disk that is not mounted.
        path.parent.mkdir(parents=True, exist_ok=True)
    path = _file_at(path)
    draft = path.with_name(f"{path.name}.draft")
    draft.unlink(missing_ok=True)
    try:
        with draft.open("xb") as file:
            file.write(encode_state(snapshot, graph))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        raise


def load_state(path: Path, scenario: Scenario, robot: Robot) -> Snapshot | None:
    """None where there is no file, or none that is of use. That is set aside, if it can be."""
    try:
        return _read(path, scenario, robot)
    except ValueError as error:
        if isinstance(error.__cause__, FileNotFoundError) and not os.path.lexists(path):
            return None
        kept = "left as it is"
        with suppress(OSError):
            if aside := set_aside(path):
                kept = f"kept as {aside.name}"
        _log.warning("%s %s: %s, and starting without it", path, error, kept)
        return None


def stored_edition(path: Path, robot: str | None = None) -> Edition | None:
    """The scenario that the robot of this name was running, if that was not its file's own.

    None too for a file that is of no use, of which `load_state` gives the reason.
    """
    with suppress(*DAMAGE):
        _, state = _checked(_contents(path)[0])
        if robot in (None, state["robot"][1]):
            return Edition.from_bytes(base64.b64decode(state["sections"][RunningEdition.name]))
    return None


def set_aside(path: Path) -> Path | None:
    """Gives the file a name that no save overwrites. None where there is no file."""
    path = _file_at(path)
    names = (path.with_name(f"{path.name}.set-aside-{k}") for k in itertools.count(1))
    if not path.exists():
        return None
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def find_state(paths: Iterable[Path], scenario: Scenario, robot: Robot) -> Snapshot | None:
    """Reads the first file that is this robot's, for this building. No file is changed."""
    for path in paths:
        try:
            return _read(path, scenario, robot)
        except ValueError as error:
            _log.warning("not starting from %s, which %s", path, error)
    return None


def _file_at(path: Path) -> Path:
    """Follows links. Raises OSError for a folder, a device or a pipe: those are left alone."""
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError(errno.EINVAL, "Not a regular file")
    return Path(os.path.realpath(path))


def _contents(path: Path) -> tuple[bytes, float]:
    """With the date of the file. Raises ValueError, as `decode_state` does."""
    try:
        with _file_at(path).open("rb") as file:
            status = os.fstat(file.fileno())
            return file.read(min(status.st_size, _MOST_BYTES)), status.st_mtime
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror})") from error


def _read(path: Path, scenario: Scenario, robot: Robot) -> Snapshot:
    data, written = _contents(path)
    snapshot = decode_state(data, scenario, robot)
    if snapshot.taken:
        return snapshot
    _log.warning("%s does not say when it was saved: going by the date of the file", path)
    return replace(snapshot, taken=Timestamp(written))


def encode_state(snapshot: Snapshot, graph: Graph | None = None) -> bytes:
    state = {
        "graph": snapshot.fingerprint.hex(),
        "layout": layout_of(graph, snapshot.sections),
        "robot": [snapshot.robot_id, snapshot.robot_name],
        "numbering": snapshot.numbering,
        "leaving": snapshot.leaving,
        "paused": snapshot.paused,
        "sections": {
            kind.name: base64.b64encode(kind.encode(snapshot.sections[kind.name])).decode()
            for kind in FEATURES.sections
            if kind.name in snapshot.sections
        },
        "taken": snapshot.taken,
    }
    document = {"format": FORMAT, "version": VERSION, "crc32": _checksum(state), "state": state}
    return json.dumps(document).encode() + b"\n"


def _checked(data: bytes) -> tuple[int, dict[str, Any]]:
    """The version, and the state."""
    try:
        document = json.loads(data)
        version, state = document["version"], document["state"]
        intact = document["format"] == FORMAT and document["crc32"] == _checksum(state)
        intact &= {"graph", "robot"} <= state.keys()
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise ValueError("is damaged, or is no state file") from error
    if version not in range(1, VERSION + 1):
        raise ValueError(
            f"has format version {version!r:.20}, and this release reads up to {VERSION}"
        )
    if not intact:
        raise ValueError("is damaged")
    return version, state


def decode_state(data: bytes, scenario: Scenario, robot: Robot) -> Snapshot:
    """Raises ValueError, whose message completes a sentence about the file."""
    version, state = _checked(data)
    graph, numbering = state["graph"], _numbering(state, scenario, robot)
    try:
        stored = _stored_sections(state, version, scenario)
        leaving, paused = bool(state["leaving"]), bool(state["paused"])
        taken = _timestamp(*state["taken"]) if state.get("taken") else None
        if same_graph := graph == scenario.graph.fingerprint.hex():
            sections: dict[str, Any] | None = {
                kind.name: kind.decode(stored[kind.name], scenario.graph.n)
                for kind in FEATURES.sections
                if kind.name in stored
            }
        else:
            sections = migrate_sections(stored, graph, state.get("layout"), scenario)
    except (*DAMAGE, struct.error, zlib.error) as error:
        raise ValueError("is damaged") from error
    if sections is None:
        raise ValueError("was saved for another map, or one that has changed too much")
    if not same_graph:
        _log.warning(
            "%s's state was saved for another graph of this map: its territory and tasks are "
            "carried over by position",
            robot.name,
        )
    if dropped := sorted(name for name in stored.keys() - sections.keys() if stored[name]):
        _log.warning("%s starts afresh with what it had saved as %s", robot.name, shown(dropped))
    sections = FEATURES.renumbered(sections, numbering, scenario)
    snapshot = Snapshot(scenario.graph.fingerprint, robot.id, robot.name, sections, leaving, paused)
    return replace(snapshot, taken=taken, numbering=scenario.numbering)


def _numbering(state: Mapping[str, Any], scenario: Scenario, robot: Robot) -> tuple[str, ...]:
    """Before version 4 a file names only its own robot, so that must have kept its id."""
    names = state.get("numbering") or scenario.numbering
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise ValueError("is damaged")
    own_id = names.index(robot.name) if robot.name in names else guest_id(robot.name)
    if state["robot"] != [own_id, robot.name]:
        raise ValueError("was saved by another robot, or under another order of robots")
    return tuple(names)


def _timestamp(date: float | None, boot: str, uptime: float) -> Timestamp:
    if not (0 <= (date or 0) < _MOST_SECONDS and 0 <= uptime < _MOST_SECONDS):
        raise ValueError("a time is out of range")
    return Timestamp(None if date is None else float(date), str(boot), float(uptime))


def _stored_sections(
    state: Mapping[str, Any], version: int, scenario: Scenario
) -> dict[str, bytes]:
    """In the layout of this release."""
    if version == 1:
        return sections_of_version_1(state)
    stored = {
        name: base64.b64decode(text, validate=True) for name, text in state["sections"].items()
    }
    return sections_of_version_2(stored, scenario.docks) if version == 2 else stored


def _checksum(state: object) -> int:
    return zlib.crc32(json.dumps(state, sort_keys=True).encode())
