"""The centroid of a region, without a search from each of its vertices.

No member of a cluster is nearer to a vertex than the cluster as a whole is, so the cost of the
cluster's row bounds the cost of each member from below. Whatever has the lowest bound is taken
next: a cluster is split, a block gives way to its members, and a vertex is costed exactly. The
search ends when all that is left is bounded above the best vertex.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint16_t

from .clusters cimport Cluster, is_block
from .network cimport Network
from .rows cimport Rows
from .support cimport Budget, Entry, Heap, Memory, lower, pop, push
from .vectors cimport WHOLE

cdef enum:
    CACHED_SHEETS = 8


cdef class CentroidSearch:
    """`center` and `cost` are the best so far. A disconnected region costs inf."""

    cdef Memory memory
    cdef Network network
    cdef Rows rows
    cdef Heap open  # of clusters, and of vertices v as ~v
    cdef int32_t best
    cdef readonly double cost

    def __init__(self, Network network):
        self.network = network
        self.cost = network.one_center_cost(network.ids[0])
        if network.size > 1 and self.cost < INFINITY:
            self.memory = Memory()
            self.open.entries = <Entry*>self.memory.take(network.size, sizeof(Entry))
            push(&self.open, 0, 0)

    @property
    def center(self):
        return self.network.ids[self.best]

    @property
    def floor(self):
        """No centre costs less."""
        return self.cost if self.finished() else min(self.cost, self.open.entries[0].key)

    def run(self, Budget budget, double enough=INFINITY):
        """Searches on, at most until `floor` is above `enough`. Tells whether it has finished."""
        if self.rows is None and not self.finished() and not budget.spent():
            self.rows = Rows(self.network, self.network.reach(), CACHED_SHEETS)
        with nogil:
            while not self.finished() and self.open.entries[0].key <= enough:
                if budget.spent() or not self.step(budget):
                    self.guess()
                    break
        return self.finished()

    cdef bint finished(self) nogil:
        return self.open.size == 0 or lower(self.cost, self.open.entries[0].key)

    cdef bint step(self, Budget budget) nogil:
        """False where the budget ran out first."""
        cdef int32_t index = self.open.entries[0].item
        if index < 0:
            pop(&self.open)
            self.offer(~index)
            budget.work += self.network.search_work()
            return True
        if is_block(self.rows.clusters.tree[index]):
            return self.open_members(index, budget)
        return self.rows.clusters.grow(index, budget) and self.open_halves(index, budget)

    cdef bint open_halves(self, int32_t index, Budget budget) nogil:
        cdef int32_t half = self.rows.clusters.tree[index].halves
        cdef const uint16_t* rows = self.rows.of_cluster(half, budget)
        if rows:
            pop(&self.open)
            self.add(half, rows, budget)
            self.add(half + 1, rows + self.rows.stride, budget)
        return rows != NULL

    cdef bint open_members(self, int32_t index, Budget budget) nogil:
        cdef Cluster block = self.rows.clusters.tree[index]
        cdef const int32_t* members = self.rows.clusters.members + block.start
        cdef const uint16_t* rows = self.rows.sheet(index, budget)
        cdef int32_t lane
        if rows:
            pop(&self.open)
            for lane in range(block.size):
                self.add(~members[lane], rows + lane * self.rows.stride, budget)
        return rows != NULL

    cdef void add(self, int32_t item, const uint16_t* row, Budget budget) nogil:
        push(&self.open, self.rows.cost(row, row, WHOLE, budget), item)

    cdef void guess(self) nogil:
        """Tries a vertex of the most promising cluster, so that a cut search has a fair answer."""
        cdef int32_t index = self.open.entries[0].item
        cdef Cluster cluster
        if index > 0:
            cluster = self.rows.clusters.tree[index]
            self.offer(self.rows.clusters.members[cluster.start + cluster.size // 2])

    cdef void offer(self, int32_t vertex) nogil:
        self.network.start(&vertex, 1)
        self.network.spread(INFINITY)
        cdef double cost = self.network.cost()
        if lower(cost, self.cost) or (vertex < self.best and not lower(self.cost, cost)):
            self.best, self.cost = vertex, cost
