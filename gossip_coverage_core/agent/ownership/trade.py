"""What two robots do with their territories, once they agree on what these are.

With no faults, they always apply the rule. Faults add two cases, which come first: a robot that is
leaving hands everything over, and a fragment goes to the robot whose territory it touches.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from ...graphs import partition, paths
from ...graphs.graph import Graph
from ...rules import Split
from ...support.arrays import Vertices

Regions = tuple[Vertices, Vertices]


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


def is_improvement(
    graph: Graph, regions: Regions, speeds: tuple[float, float], split: Split, *, allow_tie: bool
) -> bool:
    """Whether a solver's answer is two connected parts of the union, at a lower cost.

    The answer may have crossed a radio, so nothing in it is trusted, its stated cost included.
    """
    if not np.array_equal(np.sort(np.concatenate(split.regions)), np.sort(np.concatenate(regions))):
        return False
    after = 0.0
    for region, center, speed in zip(split.regions, split.centers, speeds, strict=True):
        if center not in region or (region[1:] < region[:-1]).any():
            return False
        after += partition.one_center_cost(graph, region, center) / speed
    if math.isinf(after):
        return False
    if not all(region.size for region in regions):
        return True
    before = sum(partition.centroid(graph, r)[1] / v for r, v in zip(regions, speeds, strict=True))
    return not partition.is_lower(before, after) if allow_tie else partition.is_lower(after, before)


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
