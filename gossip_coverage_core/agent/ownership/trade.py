"""What two robots do with their territories, once they agree on what these are.

With no faults, they always apply the rule. Faults add two cases, which come first: a robot that is
leaving hands everything over, and a fragment goes to the robot whose territory it touches.
"""

from typing import Literal, NamedTuple

import numpy as np

from ...graphs import paths
from ...graphs.graph import Graph
from ...rules import Split
from ...rules.split import Regions
from ...support.arrays import Vertices


class Proposal(NamedTuple):
    """`commit` these regions, `solve` for them, or `keep` all as it is."""

    step: Literal["commit", "solve", "keep"]
    regions: Regions


def propose(graph: Graph, regions: Regions, leaving: tuple[bool, bool]) -> Proposal:
    if any(leaving):
        return _hand_over(graph, regions, leaving)
    pieces = [paths.pieces(graph, region) if region.size else [region] for region in regions]
    for giver in (0, 1):
        for fragment in pieces[giver][1:]:
            if _touch(graph, fragment, regions[1 - giver]):
                return Proposal("commit", _move(regions, fragment, giver))
    first, second = pieces[0][0], pieces[1][0]
    if first.size and second.size:
        divisible = _touch(graph, first, second)
    else:
        divisible = first.size + second.size >= 2
    return Proposal("solve", (first, second)) if divisible else Proposal("keep", regions)


def is_unchanged(regions: Regions, split: Split) -> bool:
    return all(map(np.array_equal, regions, split.regions))


def _hand_over(graph: Graph, regions: Regions, leaving: tuple[bool, bool]) -> Proposal:
    # Where both are leaving, one collects, or a robot behind the other could never get away.
    giver = 1 if leaving[1] else 0
    given, kept = regions[giver], regions[1 - giver]
    wanted = _touch(graph, given, kept) if kept.size else not all(leaving)
    if given.size and wanted:
        return Proposal("commit", _move(regions, given, giver))
    return Proposal("keep", regions)


def _move(regions: Regions, vertices: Vertices, giver: int) -> Regions:
    smaller = np.setdiff1d(regions[giver], vertices)
    larger = np.union1d(regions[1 - giver], vertices)
    return (smaller, larger) if giver == 0 else (larger, smaller)


def _touch(graph: Graph, a: Vertices, b: Vertices) -> bool:
    return bool(a.size and b.size) and not set(paths.ring(graph, a).tolist()).isdisjoint(b.tolist())
