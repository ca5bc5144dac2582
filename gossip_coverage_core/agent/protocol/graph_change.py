"""What a section needs to know in order to outlast an edit of the map."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...graphs.graph import Graph
from ...support.arrays import Floats, Owners, Vertices


@dataclass(frozen=True, eq=False)
class GraphChange:
    """How the graph that a state was saved for, the old one, relates to the new `graph`."""

    graph: Graph
    source: Vertices
    """For each new vertex, the old one that it stands for."""
    owner: Owners
    """The saved partition, on the new graph."""
    old_xy: Floats
    old_edges: Mapping[tuple[int, int], int]
    """By their ends, the rows of the old edges that any section names."""
    cell_size: float
    locate: Callable[[float, float], int]
    """The new vertex from which a robot would serve this x and y."""
    nearest: Callable[[float, float], int]
    """The new vertex that is nearest to this x and y, even through a wall."""
