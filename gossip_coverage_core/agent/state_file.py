"""What a robot keeps across a restart, and the JSON file that holds it."""

from __future__ import annotations

import base64
import itertools
import json
import logging
import math
import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..scenario import Robot, Scenario
from .events import Task
from .ledger import BYTES_PER_RUN, Entries, Page
from .tasks import MAX_FINISHED_TASKS, MAX_OPEN_TASKS

FORMAT = "gossip-coverage-state"
VERSION = 1

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Snapshot:
    fingerprint: bytes
    robot_id: int
    robot_name: str
    entries: Entries
    open_tasks: tuple[Task, ...]
    finished_tasks: tuple[int, ...]
    leaving: bool
    paused: bool
    wary: bool


def save_state(path: Path, snapshot: Snapshot) -> None:
    """After a kill or a power cut at any instant, the file holds this state or the one before."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.draft")
    with draft.open("wb") as file:
        file.write(encode_state(snapshot))
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def load_state(path: Path, scenario: Scenario, robot: Robot) -> Snapshot | None:
    """None where there is no file, or one that is damaged or foreign, which is then set aside."""
    limit = 2 * BYTES_PER_RUN * scenario.graph.n + 128 * (MAX_OPEN_TASKS + MAX_FINISHED_TASKS)
    try:
        with path.open("rb") as file:
            return decode_state(file.read(limit), scenario, robot)
    except FileNotFoundError:
        return None
    except ValueError as error:
        names = (path.with_name(f"{path.name}.set-aside-{k}") for k in itertools.count(1))
        aside = path.rename(next(name for name in names if not name.exists()))
        _log.warning("%s %s: kept as %s, and starting without it", path, error, aside.name)
        return None


def encode_state(snapshot: Snapshot) -> bytes:
    ledger = Page(np.arange(snapshot.entries.size, dtype=np.int32), snapshot.entries)
    state = {
        "graph": snapshot.fingerprint.hex(),
        "robot": [snapshot.robot_id, snapshot.robot_name],
        "leaving": snapshot.leaving,
        "paused": snapshot.paused,
        "wary": snapshot.wary,
        "ledger": base64.b64encode(ledger.to_bytes()).decode(),
        "open_tasks": [[task.id, task.vertex, task.x, task.y] for task in snapshot.open_tasks],
        "finished_tasks": snapshot.finished_tasks,
    }
    document = {"format": FORMAT, "version": VERSION, "crc32": _checksum(state), "state": state}
    return json.dumps(document).encode() + b"\n"


def decode_state(data: bytes, scenario: Scenario, robot: Robot) -> Snapshot:
    """Raises ValueError, whose message completes a sentence about the file."""
    try:
        document = json.loads(data)
        version, state = document["version"], document["state"]
        intact = document["format"] == FORMAT and document["crc32"] == _checksum(state)
        graph, owner = state["graph"], state["robot"]
    except (KeyError, RecursionError, TypeError, ValueError) as error:
        raise ValueError("is damaged, or is no state file") from error
    if version != VERSION:
        raise ValueError(f"has format version {version!r:.20}, and this release reads {VERSION}")
    if not intact:
        raise ValueError("is damaged")
    if graph != scenario.graph.fingerprint.hex():
        raise ValueError("was saved for another map, cell size or priorities")
    if owner != [robot.id, robot.name]:
        raise ValueError("was saved by another robot, or under another order of robots")
    try:
        return _snapshot(state, scenario, robot)
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise ValueError("is damaged") from error


def _snapshot(state: dict[str, Any], scenario: Scenario, robot: Robot) -> Snapshot:
    n = scenario.graph.n
    entries = Page.from_bytes(base64.b64decode(state["ledger"], validate=True), n).entries
    tasks = tuple(Task(int(i), int(v), float(x), float(y)) for i, v, x, y in state["open_tasks"])
    finished = tuple(map(int, state["finished_tasks"]))
    ids = (*finished, *(task.id for task in tasks))
    if entries.size != n or not all(0 <= task_id < 2**64 for task_id in ids):
        raise ValueError("the ledger or a task id is out of range")
    if not all(0 <= task.vertex < n and math.isfinite(task.x + task.y) for task in tasks):
        raise ValueError("a task lies off the graph")
    leaving, paused, wary = (bool(state[flag]) for flag in ("leaving", "paused", "wary"))
    fingerprint = scenario.graph.fingerprint
    return Snapshot(
        fingerprint, robot.id, robot.name, entries, tasks, finished, leaving, paused, wary
    )


def _checksum(state: object) -> int:
    return zlib.crc32(json.dumps(state, sort_keys=True).encode())
