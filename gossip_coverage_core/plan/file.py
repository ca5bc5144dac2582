"""A partition on disk, which a scenario can name as its initial one."""

import json
from pathlib import Path

import numpy as np

from ..arrays import Owners
from ..errors import InputError
from ..graph import Graph
from ..outputs import check_format, open_text, prepare_output
from ..partition import is_connected_partition

FORMAT = "gossip-coverage-plan"
VERSION = 1


def prepare_plan(path: Path) -> None:
    """Refuses a path that holds anything but an earlier plan."""
    prepare_output(path, FORMAT.encode(), "plan")


def save_partition(path: Path, graph: Graph, owner: Owners, **notes: object) -> None:
    """`notes` are further keys, for people and other programs."""
    prepare_plan(path)
    fields = {"format": FORMAT, "version": VERSION, "fingerprint": graph.fingerprint.hex()}
    path.write_text(json.dumps({**fields, **notes, "owner": owner.tolist()}) + "\n")


def load_partition(path: Path, graph: Graph) -> Owners:
    """A connected partition of `graph`, among robots 0, 1, 2 and so on."""
    with open_text(path, "plan") as file:
        fields = check_format(file.read(), path, FORMAT, VERSION)
    fix = "run `gossip-coverage plan` again on this scenario"
    if fields.get("fingerprint") != graph.fingerprint.hex():
        raise InputError(f"{path} is for another map, cell size, radius or priorities: {fix}")
    owner = fields.get("owner")
    if not (
        isinstance(owner, list)
        and len(owner) == graph.n
        and all(type(robot) is int for robot in owner)
        and set(owner) == set(range(len(set(owner))))
    ):
        raise InputError(f"{path} must give each vertex an owner, counted from 0: {fix}")
    partition = np.array(owner, np.int32)
    if not is_connected_partition(graph, partition):
        raise InputError(f"{path} holds a territory that is not connected: {fix}")
    return partition
