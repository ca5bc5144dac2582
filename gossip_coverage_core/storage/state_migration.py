"""Carries a robot's saved sections over to the graph of an edited map.

Sections name vertices and edges by number, and an edit renumbers them. So a state file also holds a
*layout*, which says where those were. Each section then migrates itself.
"""

import base64
import zlib
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..agent.ownership.ledger import Ledger, owners_in
from ..agent.protocol.graph_change import GraphChange
from ..features import FEATURES
from ..graphs.graph import Graph
from ..inputs.site import nearest_vertex, other_readings
from ..scenario import Scenario
from ..site.migration import Stored, migrate_partition
from ..support.arrays import Floats
from ..support.limits import VERTICES

_CENTIMETRES = np.dtype("<i8")


def layout_of(graph: Graph | None, sections: Mapping[str, Any]) -> dict[str, Any] | None:
    if graph is None or graph.xy is None:
        return None
    kinds = [kind for kind in FEATURES.sections if kind.name in sections]
    rows = sorted({row for kind in kinds for row in kind.edges_in(sections[kind.name])})
    return {"places": _packed_places(graph), "edges": [[r, *graph.edges[r].tolist()] for r in rows]}


def migrate_sections(
    encoded: Mapping[str, bytes],
    fingerprint: str,
    layout: Mapping[str, Any] | None,
    scenario: Scenario,
) -> dict[str, Any] | None:
    """The sections for the scenario's graph. None where they are of another building."""
    kinds = [kind for kind in FEATURES.sections if kind.name in encoded]
    owner = owners_in(Ledger.decode(encoded[Ledger.name], VERTICES.most).entries)
    xy = _places(layout["places"]) if layout else None
    if not len(owner) or (xy is not None and len(xy) != len(owner)):
        raise ValueError("the ledger does not cover its graph")
    saved = {kind: kind.decode(encoded[kind.name], len(owner)) for kind in kinds}
    anchors = [(vertex, y) for kind in kinds for vertex, _, y in kind.places_in(saved[kind])]
    graph, stored = scenario.graph, Stored(fingerprint, owner, xy, anchors=anchors)
    migrated = migrate_partition(stored, graph, partial(other_readings, scenario.site_keys, graph))
    if migrated is None or graph.xy is None:
        return None
    nearest = partial(nearest_vertex, graph.xy)
    change = GraphChange(
        graph,
        migrated.source,
        migrated.owner,
        migrated.stored_xy,
        {(int(u), int(v)): int(row) for row, u, v in layout["edges"]} if layout else {},
        scenario.cell_size,
        scenario.floor.locate if scenario.floor else nearest,
        nearest,
    )
    return {kind.name: kind.migrate(saved[kind], change) for kind in kinds}


@lru_cache(maxsize=1)
def _packed_places(graph: Graph) -> str:
    """The positions, as steps from each vertex to the next. Those repeat, and compress well."""
    assert graph.xy is not None
    steps = np.diff(np.rint(graph.xy * 100), axis=0, prepend=0).astype(_CENTIMETRES)
    return base64.b64encode(zlib.compress(steps.tobytes())).decode()


def _places(text: str) -> Floats:
    packed = base64.b64decode(text, validate=True)
    steps = zlib.decompressobj().decompress(packed, 2 * _CENTIMETRES.itemsize * VERTICES.most)
    xy: Floats = np.frombuffer(steps, _CENTIMETRES).reshape(-1, 2).cumsum(axis=0) / 100
    return xy
