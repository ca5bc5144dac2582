"""A lower bound on k-median, by Lagrangian relaxation.

Drop the demand that each customer j be served exactly once, and pay a price λ_j for serving it
instead. A site i is then worth the sum over j of max(0, λ_j - cost_ij), the best k sites are simply
those worth most, and

    L(λ) = sum of all λ_j - worth of the best k sites

is at most the optimum, whatever the prices. The search for good prices decides only how tight the
bound is, never whether it holds.

Where robots differ in speed, each kind picks its own best sites, at its own costs. That lets a fast
robot drive through a slow one's territory, which no partition does, so the bound is less tight.
"""

import time
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..support.arrays import Floats, Vertices
from .table import CostTable

STEPS_PER_ROUND = 50
SMOOTHING = 0.05
"""The weight of the newest step in the running means."""


class Relaxation:
    """Raises L(λ) by the volume algorithm.

    Each step starts at the best prices so far, and goes along a running mean of subgradients.
    """

    def __init__(self, table: CostTable, paces: Floats) -> None:
        """`paces` has a factor on the table's costs for each robot."""
        self._table = table
        self._kinds = Counter(paces.tolist())
        # A price is about the cost of being served from halfway across a territory.
        halfway = max(1, table.site_count // len(paces) // 2)
        self._prices = paces.min() * table.costs[:, min(halfway, table.costs.shape[1] - 1)]
        self._direction = np.zeros(len(self._prices))
        self._pace = 0.1
        self.value = -np.inf
        """The highest L(λ) so far."""
        self.openings = np.zeros(table.site_count)
        """How often each site has lately been among the best k: a hint at the optimum."""

    def improve(self, upper_bound: float, deadline: float) -> None:
        """Goes on while that pays, and no longer than `time.monotonic()` is below the deadline."""
        while self._pace > 1e-4:
            before = self.value
            self._round(upper_bound, deadline)
            if self.value - before <= 5e-4 * upper_bound or time.monotonic() > deadline:
                return

    def _round(self, upper_bound: float, deadline: float) -> None:
        """Steps that are sized by the gap to the cost of a known solution."""
        weights = self._table.weights
        market = _Market(self._table, self._prices, self._kinds)
        prices = self._prices
        for _ in range(STEPS_PER_ROUND):
            value, opened, unserved = market.clear(prices)
            if value > self.value:
                self._pace = min(2.0, self._pace * 1.1)
                self.value, self._prices = value, prices
            else:
                self._pace *= 0.98
            self._direction += SMOOTHING * (unserved - self._direction)
            self.openings *= 1 - SMOOTHING
            self.openings[opened] += SMOOTHING
            norm = float(np.sum(weights * self._direction**2))
            if norm == 0 or time.monotonic() > deadline:
                return
            step = self._pace * (upper_bound - self.value) / norm
            prices = np.clip(self._prices + step * weights * self._direction, 0, market.ceilings)


class _Market:
    """The few entries of the table that matter while prices stay near the given ones."""

    def __init__(self, table: CostTable, prices: Floats, kinds: Mapping[float, int]) -> None:
        """`kinds` has the number of robots of each pace."""
        self._kinds, least = kinds, min(kinds)
        headroom = 0.15 * (prices + table.weights * prices.sum() / table.weights.sum())
        # Above its last listed cost, a customer would add to the worth of sites that it omits.
        self.ceilings = np.minimum(prices + headroom, least * table.costs[:, -1])
        matters = least * table.costs < self.ceilings[:, np.newaxis]
        self._lengths = matters.sum(axis=1)
        self._ends = np.cumsum(self._lengths)
        self._sites, self._costs = table.sites[matters].astype(np.intp), table.costs[matters]
        self._site_count = table.site_count

    def clear(self, prices: Floats) -> tuple[float, Vertices, Floats]:
        """L(λ), the best sites, and the subgradient: 1 less the times each customer is served."""
        value, all_opened, unserved = float(prices.sum()), [], np.ones(len(prices))
        for pace, count in self._kinds.items():
            profits = np.repeat(prices, self._lengths)
            profits -= self._costs if pace == 1 else pace * self._costs
            np.maximum(profits, 0, out=profits)
            worth = np.bincount(self._sites, profits, self._site_count)
            opened = np.argsort(-worth, kind="stable")[:count].astype(np.int32)
            is_open = np.zeros(self._site_count, bool)
            is_open[opened] = True
            offers = np.flatnonzero(is_open[self._sites])
            served = np.searchsorted(self._ends, offers[profits[offers] > 0], side="right")
            unserved -= np.bincount(served, minlength=len(prices))
            value -= float(worth[opened].sum())
            all_opened.append(opened)
        # A price at its ceiling cannot follow the subgradient upward.
        unserved[(prices >= self.ceilings) & (unserved > 0)] = 0
        return value, np.concatenate(all_opened), unserved
