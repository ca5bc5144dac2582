"""Who owned what, and at what cost, from the robots' own claims."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.graphs.partition import adjacent_pairs, centroid, territories
from gossip_coverage_core.graphs.paths import pieces
from gossip_coverage_core.graphs.weighting import Weighting
from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.contents import Claim, ClosedFloor, Priorities
from gossip_coverage_core.support.arrays import Owners, Vertices

from ..drawing.canvas import CLOSED
from ..drawing.colours import Colour, territory_colours

UNCLAIMED, CONTESTED = -1, -2
IN_FLIGHT = 2.0
"""Seconds for which claims may disagree just because an exchange's reply is on its way."""


class Holding(NamedTuple):
    """A robot's territory from `t` on."""

    t: float
    size: int
    centroid: int | None
    """Of the largest piece. None where the territory is empty."""
    cost: float
    """H_one, summed over the pieces."""
    connected: bool


class Total(NamedTuple):
    """The fleet's cost from `t` on."""

    t: float
    cost: float
    """The mean distance to a centroid over all that is claimed: H_expected, if `regular`."""
    regular: bool
    """Whether the claims are a connected partition of the open floor."""


class Handover(NamedTuple):
    t: float
    vertices: Vertices
    owners: Owners


@dataclass(frozen=True, eq=False)
class History:
    graph: Graph
    handovers: list[Handover]
    holdings: dict[int, list[Holding]]
    totals: list[Total]

    @classmethod
    def of(cls, log: RunLog) -> History:
        claims = _Claims(log.graph)
        holdings: dict[int, list[Holding]] = {robot: [] for robot in log.names}
        handovers, totals = [], []
        weightings = log.weightings
        reweighted = {each.t for each in weightings if each.t}
        initial = [Claim(0.0, *claim) for claim in territories(log.initial_owner).items()]
        events: list[Claim | ClosedFloor | Priorities] = [*log.claims, *log.closed, *weightings]
        events.sort(key=lambda event: event.t)
        # A log may begin by saying how things stand, which is no change.
        first = [e for e in events if e.t == 0 and (log.continues or isinstance(e, Priorities))]
        rest = [e for e in events if e.t or not (log.continues or isinstance(e, Priorities))]
        later = itertools.groupby(rest, key=lambda event: event.t)
        for t, group in itertools.chain([(0.0, iter([*initial, *first]))], later):
            for event in group:
                for claim in claims.outdated_by(event):
                    holdings[claim.robot].append(claims.replace(*claim))
            handover = claims.handover(t)
            if handover.vertices.size or t not in reweighted:
                handovers.append(handover)
            totals.append(claims.total(t))
        return cls(log.graph, handovers, holdings, _without_blips(totals))

    @property
    def final_count(self) -> int:
        """How many robots hold a territory at the end."""
        return sum(bool(held and held[-1].size) for held in self.holdings.values())

    def owners_at(self, times: Sequence[float]) -> Iterator[Owners]:
        """Each vertex's robot, or UNCLAIMED, CONTESTED or CLOSED, at these rising times."""
        owner = np.full(self.graph.n, UNCLAIMED, np.int32)
        done = 0
        for t in times:
            while done < len(self.handovers) and self.handovers[done].t <= t:
                owner[self.handovers[done].vertices] = self.handovers[done].owners
                done += 1
            yield owner.copy()

    def unclaimed_share(self, end: float, worked: Callable[[float], float] = float) -> float:
        """Of the vertices, averaged over the time that was `worked`."""
        owner = np.full(self.graph.n, UNCLAIMED, np.int32)
        unclaimed, before, total = self.graph.n, 0.0, 0.0
        for t, vertices, owners in self.handovers:
            total, before = total + unclaimed * (worked(t) - before), worked(t)
            unclaimed += int(np.sum(owners == UNCLAIMED) - np.sum(owner[vertices] == UNCLAIMED))
            owner[vertices] = owners
        end = worked(end)
        return (total + unclaimed * (end - before)) / (end * self.graph.n) if end else 0.0

    def colours(self) -> dict[int, Colour]:
        """One colour per robot for the whole run. Neighbours at the end matter most."""
        times = [handover.t for handover in self.handovers]
        samples = [*times[:: math.ceil(len(times) / 50)], times[-1]]
        weights = [50, *[1] * (len(samples) - 2), 1000]
        adjacent: Counter[tuple[int, int]] = Counter()
        for owner, weight in zip(self.owners_at(samples), weights, strict=True):
            adjacent.update(dict.fromkeys(adjacent_pairs(self.graph, owner), weight))
        return territory_colours(self.holdings, adjacent)


class _Claims:
    """All robots' current claims. A change costs time in the size of the territory alone."""

    def __init__(self, graph: Graph) -> None:
        self._whole = self._graph = graph
        self._closed_edges: Vertices = np.empty(0, np.int32)
        self._wanted = np.ones(graph.n, np.int32)  # Claimants, of which closed floor wants none.
        self._claims: dict[int, tuple[Vertices, Holding]] = {}
        self._claimants = np.zeros(graph.n, np.int32)
        self._id_sum = np.zeros(graph.n, np.int64)  # The owner, where there is one claimant.
        self._shown = np.full(graph.n, UNCLAIMED, np.int32)
        self._touched: list[Vertices] = []
        self._cost = self._claimed_phi = 0.0
        self._flaws = graph.n  # Vertices with too many or too few, and split territories.

    def outdated_by(self, event: Claim | ClosedFloor | Priorities) -> list[Claim]:
        """Takes the event, and returns the claims to replace."""
        if isinstance(event, Claim):
            return [event]
        return self._close(event) if isinstance(event, ClosedFloor) else self._weigh(event)

    def _weigh(self, priorities: Priorities) -> list[Claim]:
        self._whole = Weighting(self._whole, priorities.phi).on(self._whole)
        self._graph = self._whole.without(self._closed_edges)
        self._claimed_phi = float(priorities.phi @ self._claimants)
        return [Claim(priorities.t, robot, held) for robot, (held, _) in self._claims.items()]

    def _close(self, floor: ClosedFloor) -> list[Claim]:
        wanted = np.ones_like(self._wanted)
        wanted[floor.vertices] = 0
        self._touched.append(np.flatnonzero(wanted != self._wanted).astype(np.int32))
        self._flaws -= int(np.count_nonzero(self._claimants != self._wanted))
        self._flaws += int(np.count_nonzero(self._claimants != wanted))
        ends = self._whole.edges[np.setxor1d(self._closed_edges, floor.edges)]
        self._wanted, self._closed_edges = wanted, floor.edges
        self._graph = self._whole.without(floor.edges)
        return [
            Claim(floor.t, robot, vertices)
            for robot, (vertices, _) in self._claims.items()
            if np.isin(ends, vertices).all(axis=1).any()
        ]

    def replace(self, t: float, robot: int, vertices: Vertices) -> Holding:
        parts = pieces(self._graph, vertices) if len(vertices) else []
        centroids = [centroid(self._graph, part) for part in parts]
        cost = sum(cost for _, cost in centroids)
        holding = Holding(
            t, len(vertices), centroids[0][0] if parts else None, cost, len(parts) < 2
        )
        if robot in self._claims:
            self._count(robot, -1)
        self._claims[robot] = vertices, holding
        self._count(robot, +1)
        return holding

    def handover(self, t: float) -> Handover:
        """What has changed hands since the last call."""
        vertices = np.unique(np.concatenate(self._touched))
        self._touched = []
        claimants = self._claimants[vertices]
        cases = [self._wanted[vertices] == 0, claimants == 0, claimants > 1]
        codes = [CLOSED, UNCLAIMED, CONTESTED]
        owners = np.select(cases, codes, self._id_sum[vertices]).astype(np.int32)
        changed = owners != self._shown[vertices]
        self._shown[vertices] = owners
        return Handover(t, vertices[changed], owners[changed])

    def total(self, t: float) -> Total:
        anything = any(holding.size for _, holding in self._claims.values())
        return Total(t, self._cost / self._claimed_phi if anything else math.nan, not self._flaws)

    def _count(self, robot: int, sign: int) -> None:
        vertices, holding = self._claims[robot]
        wanted = self._wanted[vertices]
        self._flaws -= int(np.count_nonzero(self._claimants[vertices] != wanted))
        self._claimants[vertices] += sign
        self._flaws += int(np.count_nonzero(self._claimants[vertices] != wanted))
        self._flaws += sign * (not holding.connected)
        self._id_sum[vertices] += sign * robot
        self._cost += sign * holding.cost
        self._claimed_phi += sign * float(self._graph.phi[vertices].sum())
        self._touched.append(vertices)


def _without_blips(totals: list[Total]) -> list[Total]:
    """Leaves out the moments between the two halves of an exchange."""
    spells = [list(spell) for _, spell in itertools.groupby(totals, lambda total: total.regular)]
    ends = [spell[0].t for spell in spells[1:]] + [math.inf]
    return [
        total
        for spell, end in zip(spells, ends, strict=True)
        if spell[0].regular or end - spell[0].t > IN_FLIGHT
        for total in spell
    ]
