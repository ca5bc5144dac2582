"""What becomes of a robot's saved sections when the graph has changed.

Sections name vertices and edges by number. So a state file also holds a *layout*, which says where
those were.
"""

import base64
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..agent.ownership.ledger import Ledger, Page, owners_in
from ..agent.ownership.takeover_flag import TakeoverFlag
from ..agent.sections import SECTIONS
from ..features.charging.reservations import Reservations
from ..features.checkpoints.last_visits import LastVisits
from ..features.closures.observed import Observations, ObservedClosures
from ..features.closures.ordered import OrderedClosures
from ..features.rebalancing.record_table import RecordNews
from ..features.rebalancing.sections import NO_VERTEX, Bids, Post, Posts
from ..features.tasks.known_tasks import KnownTasks, TaskNews
from ..graphs.graph import Graph
from ..inputs.site import nearest_vertex, other_readings
from ..scenario import Scenario
from ..site.migration import Migrated, Stored, migrate_partition
from ..support.arrays import Floats
from ..support.limits import VERTICES

_CENTIMETRES = np.dtype("<i8")


@dataclass(frozen=True, eq=False)
class _Move:
    scenario: Scenario
    xy: Floats
    migrated: Migrated
    edge_rows: Mapping[tuple[int, int], int]
    """By their ends, the stored edges that a section names."""


def _ledger(page: Page, move: _Move) -> Page:
    """Stamps stay, so robots that carry their ledgers over apart still agree on what is newer."""
    entries = page.entries[move.migrated.source]
    entries += move.migrated.owner - owners_in(entries)
    return Page(np.arange(len(entries), dtype=np.int32), entries)


def _tasks(news: TaskNews, move: _Move) -> TaskNews:
    floor = move.scenario.floor
    locate = floor.locate if floor else partial(nearest_vertex, move.xy)
    return news._replace(open=[replace(task, vertex=locate(task.x, task.y)) for task in news.open])


def _findings(news: Observations, move: _Move) -> Observations:
    """An edge takes the finding of the one that its ends stand for. New floor has none."""
    graph, source = move.scenario.graph, move.migrated.source
    moved = np.linalg.norm(move.xy - move.migrated.stored_xy[source], axis=1)
    named = np.isin(source, list(move.edge_rows)) & (moved <= move.scenario.cell_size)
    rows = np.flatnonzero(named[graph.edges].all(axis=1))
    were = (move.edge_rows.get((u, v), -1) for u, v in np.sort(source[graph.edges[rows]]).tolist())
    return {row: news[was] for row, was in zip(rows.tolist(), were, strict=True) if was in news}


def _posts(news: RecordNews, move: _Move) -> RecordNews:
    def carry(post: Post) -> Post:
        if post.vertex == NO_VERTEX:
            return post
        return post._replace(vertex=nearest_vertex(move.xy, *move.migrated.stored_xy[post.vertex]))

    return news._replace(corrections=tuple(map(carry, news.corrections)))


def _offers(news: RecordNews, move: _Move) -> RecordNews:
    """Prices are for the floor as it was."""
    return news._replace(corrections=())


def _unchanged(news: Any, move: _Move) -> Any:
    return news


_CARRIERS: Mapping[str, Callable[[Any, _Move], Any]] = {
    Ledger.name: _ledger,
    KnownTasks.name: _tasks,
    ObservedClosures.name: _findings,
    Posts.name: _posts,
    Bids.name: _offers,
    TakeoverFlag.name: _unchanged,
    OrderedClosures.name: _unchanged,
    Reservations.name: _unchanged,
    LastVisits.name: _unchanged,
}
"""A section that is not listed starts afresh. `_unchanged` suits one with no vertex or edge ids."""


def layout_of(graph: Graph | None, sections: Mapping[str, Any]) -> dict[str, Any] | None:
    if graph is None or graph.xy is None:
        return None
    edges = [
        [row, *graph.edges[row].tolist()] for row in sorted(sections.get(ObservedClosures.name, ()))
    ]
    return {"places": _packed_places(graph), "edges": edges}


def migrate_sections(
    encoded: Mapping[str, bytes],
    fingerprint: str,
    layout: Mapping[str, Any] | None,
    scenario: Scenario,
) -> dict[str, Any] | None:
    """The sections for the scenario's graph. None where they are of another building."""
    sections = {
        kind.name: kind.decode(encoded[kind.name], VERTICES.most)
        for kind in SECTIONS
        if kind.name in encoded and kind.name in _CARRIERS
    }
    owner = owners_in(sections[Ledger.name].entries)
    xy = _places(layout["places"]) if layout else None
    if not len(owner) or (xy is not None and len(xy) != len(owner)):
        raise ValueError("the ledger does not cover its graph")
    tasks = sections[KnownTasks.name].open
    anchors = [(task.vertex, task.y) for task in tasks if task.vertex < len(owner)]
    readings = partial(other_readings, scenario.site_keys, scenario.graph)
    migrated = migrate_partition(
        Stored(fingerprint, owner, xy, anchors=anchors), scenario.graph, readings
    )
    if migrated is None or scenario.graph.xy is None:
        return None
    edge_rows = {(int(u), int(v)): int(row) for row, u, v in layout["edges"]} if layout else {}
    move = _Move(scenario, scenario.graph.xy, migrated, edge_rows)
    return {name: _CARRIERS[name](news, move) for name, news in sections.items()}


@lru_cache(maxsize=1)
def _packed_places(graph: Graph) -> str:
    """As steps from each vertex to the next, which repeat, and so compress well."""
    assert graph.xy is not None
    steps = np.diff(np.rint(graph.xy * 100), axis=0, prepend=0).astype(_CENTIMETRES)
    return base64.b64encode(zlib.compress(steps.tobytes())).decode()


def _places(text: str) -> Floats:
    packed = base64.b64decode(text, validate=True)
    steps = zlib.decompressobj().decompress(packed, 2 * _CENTIMETRES.itemsize * VERTICES.most)
    xy: Floats = np.frombuffer(steps, _CENTIMETRES).reshape(-1, 2).cumsum(axis=0) / 100
    return xy
