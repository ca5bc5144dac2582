"""Local search for k-median: close one site and open another, while that lowers the cost."""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from ..graphs.partition import is_lower
from ..support.arrays import Floats, Vertices
from .table import CostTable


class Solution(NamedTuple):
    cost: float
    """By the table, not divided by the sum of φ."""
    centers: Vertices


class _Service(NamedTuple):
    """Per customer: which center serves it, at what cost, and the cost from the next best."""

    center: NDArray[np.intp]
    first: Floats
    second: Floats


def descend(table: CostTable, centers: Vertices, deadline: float) -> Solution:
    """Swaps until no swap helps, or until `time.monotonic()` passes the deadline."""
    centers = centers.copy()
    while True:
        service = _serve(table, centers)
        if time.monotonic() > deadline or not _swap(table, centers, service):
            return Solution(float(service.first.sum()), centers)


def _serve(table: CostTable, centers: Vertices) -> _Service:
    customers, width = table.costs.shape
    # Rows are sorted, so this orders the open sites by customer and then by cost.
    entries = np.sort(np.concatenate([table.entries_of(site) for site in centers.tolist()]))
    rows = entries // width
    rank = np.arange(len(rows)) - np.searchsorted(rows, rows)
    index = np.zeros(table.site_count, np.intp)
    index[centers] = np.arange(len(centers))

    center = np.zeros(customers, np.intp)
    center[rows[rank == 0]] = index[table.sites.ravel()[entries[rank == 0]]]
    first, second = table.costs[:, -1].copy(), table.costs[:, -1].copy()
    for place, costs in enumerate((first, second)):
        costs[rows[rank == place]] = table.costs.ravel()[entries[rank == place]]
    return _Service(center, first, second)


def _swap(table: CostTable, centers: Vertices, service: _Service) -> bool:
    """Makes the best swaps that touch no customer twice, as their savings then simply add up."""
    cost = float(service.first.sum())
    sites, savings = _best_swaps(table, len(centers), service)
    touched = np.zeros(len(service.first), bool)
    for index in np.argsort(-savings, kind="stable").tolist():
        if not is_lower(cost - savings[index], cost):
            break
        entries = np.concatenate([table.entries_of(centers[index]), table.entries_of(sites[index])])
        rows = entries // table.costs.shape[1]
        rows = rows[table.costs.ravel()[entries] <= service.second[rows]]
        if not touched[rows].any():
            touched[rows] = True
            centers[index] = sites[index]
    return bool(touched.any())


def _best_swaps(table: CostTable, count: int, service: _Service) -> tuple[Vertices, Floats]:
    """For each center, the best site to replace it with, and what that saves.

    A swap saves gain(site) - loss(center) + refund(center, site): what opening the site gains,
    less what closing the center loses, plus the part of that loss which the site makes up for.
    """
    matters = table.costs < service.second[:, np.newaxis]
    lengths = matters.sum(axis=1)
    sites, costs = table.sites[matters], table.costs[matters]
    first, second = np.repeat(service.first, lengths), np.repeat(service.second, lengths)
    gain = np.bincount(sites, np.maximum(first - costs, 0), table.site_count)
    loss = np.bincount(service.center, service.second - service.first, count)

    customers = len(lengths)
    refund_by_customer = csr_matrix(
        (second - np.maximum(costs, first), sites, np.concatenate([[0], np.cumsum(lengths)])),
        shape=(customers, table.site_count),
    )
    serves = csr_matrix(
        (np.ones(customers), (service.center, np.arange(customers))), shape=(count, customers)
    )
    refund = serves @ refund_by_customer

    best, benefit = np.full(count, gain.argmax(), np.int32), np.full(count, gain.max(), float)
    for index in range(count):
        row = slice(refund.indptr[index], refund.indptr[index + 1])
        benefits = refund.data[row] + gain[refund.indices[row]]
        if benefits.max(initial=0) > benefit[index]:
            best[index], benefit[index] = refund.indices[row][benefits.argmax()], benefits.max()
    return best, benefit - loss
