"""The centroid of a connected region, without a search from each of its vertices.

No vertex of a cluster is nearer to anything than the cluster as a whole is. So one search from all
its members at once bounds the cost of each from below. The cluster with the lowest bound is split
until all that are left cost more than the best single vertex.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from .clusters cimport Cluster, Clusters
from .network cimport Network
from .support cimport Budget, Entry, Heap, Memory, lower, pop, push


cdef class CentroidSearch:
    cdef Memory memory
    cdef Network network
    cdef Clusters clusters
    cdef Heap open
    cdef int32_t best
    cdef readonly double cost

    def __init__(self, Network network):
        self.network = network
        self.clusters = Clusters(network)
        self.memory = Memory()
        self.open.entries = <Entry*>self.memory.take(network.size, sizeof(Entry))
        self.cost = network.one_center_cost(network.ids[0])
        if network.size > 1 and self.cost < INFINITY:
            push(&self.open, 0, 0)

    @property
    def center(self):
        return self.network.ids[self.best]

    def run(self, Budget budget):
        """Searches on, and tells whether it has finished."""
        cdef int32_t halves
        with nogil:
            while self.unfinished() and not budget.spent():
                halves = self.clusters.split(pop(&self.open).item)
                self.examine(halves)
                self.examine(halves + 1)
                budget.work += 2 * self.network.size
        return not self.unfinished()

    cdef bint unfinished(self) nogil:
        return self.open.size > 0 and not lower(self.cost, self.open.entries[0].key)

    cdef void examine(self, int32_t index) nogil:
        cdef Cluster cluster = self.clusters.tree[index]
        cdef int32_t* members = self.clusters.members + cluster.start
        self.network.start(members, cluster.size)
        self.network.spread(INFINITY, -1)
        cdef double bound = self.network.cost()
        if lower(self.cost, bound):
            return
        if cluster.size > 1:
            push(&self.open, bound, index)
        elif lower(bound, self.cost) or members[0] < self.best:
            self.best, self.cost = members[0], bound
