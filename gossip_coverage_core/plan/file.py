"""A partition on disk, which a scenario can name as its initial one."""

import json
import logging
from pathlib import Path
from typing import Any

import numpy as np

from ..graphs.graph import Graph
from ..graphs.partition import is_connected_partition
from ..site.migration import Readings, Stored, migrate_partition
from ..site.migration.mend import give_one_vertex
from ..support.arrays import Owners
from ..support.errors import InputError
from ..support.outputs import DAMAGE, check_format, open_text, prepare_output

log = logging.getLogger(__name__)

FORMAT = "gossip-coverage-plan"
VERSION = 1

_FIX = "run `gossip-coverage plan` again on this scenario"


def prepare_plan(path: Path) -> None:
    """Refuses a path that holds anything but an earlier plan."""
    prepare_output(path, FORMAT.encode(), "plan")


def save_partition(path: Path, graph: Graph, owner: Owners, **notes: object) -> None:
    """`notes` are further keys, for people and other programs."""
    prepare_plan(path)
    fields = {"format": FORMAT, "version": VERSION, "fingerprint": graph.fingerprint.hex()}
    xy = None if graph.xy is None else graph.xy.round(3).tolist()
    path.write_text(json.dumps({**fields, **notes, "owner": owner.tolist(), "xy": xy}) + "\n")


def load_partition(path: Path, graph: Graph, readings: Readings = tuple) -> Owners:
    """A connected partition of `graph`, among robots 0, 1, 2 and so on.

    One that was made for another graph of the same building is carried over.
    """
    with open_text(path, "plan") as file:
        fields = check_format(file.read(), path, FORMAT, VERSION)
    same_graph = fields.get("fingerprint") == graph.fingerprint.hex()
    owner = fields.get("owner")
    if not (
        isinstance(owner, list)
        and (len(owner) == graph.n if same_graph else owner)
        and all(type(robot) in (int, float) for robot in owner)
        and set(owner) == set(range(len(set(owner))))
    ):
        raise InputError(f"{path} must give each vertex an owner, counted from 0: {_FIX}")
    partition = np.array(owner, np.int32)
    if not same_graph:
        return _carried_over(path, _stored(path, fields, partition), graph, readings)
    if not is_connected_partition(graph, partition):
        raise InputError(f"{path} holds a territory that is not connected: {_FIX}")
    return partition


def _stored(path: Path, fields: dict[str, Any], owner: Owners) -> Stored:
    try:
        xy = None if fields.get("xy") is None else np.array(fields["xy"], dtype=float)
        if xy is not None and (xy.shape != (len(owner), 2) or not np.all(np.abs(xy) < 1e18)):
            raise ValueError("not one position for each vertex")
        cost = None if fields.get("cost") is None else float(fields["cost"])
    except DAMAGE:
        raise InputError(f"{path} has a damaged `xy` or `cost`: {_FIX}") from None
    return Stored(str(fields.get("fingerprint")), owner, xy, cost)


def _carried_over(path: Path, stored: Stored, graph: Graph, readings: Readings) -> Owners:
    robots = int(stored.owner.max()) + 1
    migrated = migrate_partition(stored, graph, readings) if robots <= graph.n else None
    if migrated is None or graph.xy is None:
        raise InputError(f"{path} is for another map, or one that has changed too much: {_FIX}")
    owner = migrated.owner
    for robot in sorted(set(range(robots)) - set(owner.tolist())):
        was_at = np.nan_to_num(migrated.stored_xy[stored.owner == robot]).mean(axis=0)
        owner = give_one_vertex(graph, owner, robot, np.linalg.norm(graph.xy - was_at, axis=1))
    log.warning(
        "%s was made for another graph of this map, and is carried over by position; "
        "to get the best partition of this one, %s",
        *(path, _FIX),
    )
    return owner
