"""Where robots wait for a dock: near it, but clear of every dock and of doors."""

from functools import lru_cache

import numpy as np

from ...graphs import paths
from ...graphs.graph import Graph
from ...scenario import Scenario

# In metres. On a coarser graph, they grow with the cell.
_CLEAR_OF_DOCKS = 1.5
_APART = 1.1
_DOOR_WIDTH = 1.3
_FARTHEST = 6.0
_BAYS = 4


@lru_cache(64)
def waiting_bays(scenario: Scenario, graph: Graph, dock: int) -> list[int]:
    """A few vertices, the best first."""
    scale = max(scenario.cell_size / Scenario.cell_size, 1.0)
    vertex = scenario.docks[dock].vertex
    distance = paths.distances_to(graph, vertex)
    around = paths.ball(graph, vertex, _FARTHEST * scale)
    docks = [each.vertex for each in scenario.docks]
    crowded = np.concatenate([paths.ball(graph, v, _CLEAR_OF_DOCKS * scale) for v in docks])

    def drawbacks(spot: int) -> tuple[bool, bool, bool, float]:
        in_door = _is_in_a_passage(graph, spot, _DOOR_WIDTH * scale)
        return spot in docks, spot in crowded, in_door, distance[spot]

    ranked = sorted(around.tolist(), key=drawbacks)
    bays, taken = [], set[int]()
    for spot in ranked:
        if spot not in taken and drawbacks(spot)[:3] == drawbacks(ranked[0])[:3]:
            bays.append(spot)
            taken.update(paths.ball(graph, spot, _APART * scale).tolist())
    return bays[:_BAYS]


def _is_in_a_passage(graph: Graph, spot: int, width: float) -> bool:
    """Whether the floor around it falls apart without the floor near it."""
    around = np.setdiff1d(paths.ball(graph, spot, 2.5 * width), paths.ball(graph, spot, width))
    return bool(around.size) and len(paths.pieces(graph, around)) > 1
