"""The best two centres of a connected union, by branch and bound on pairs of clusters."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc

from .clusters cimport Cluster, Clusters
from .network cimport Network
from .support cimport Budget, Memory, lower


cdef struct Pair:
    double bound
    int32_t a
    int32_t b


cdef class PairSearch:
    cdef Memory memory
    cdef Network network
    cdef Clusters clusters
    cdef double pace[2]
    cdef bint symmetric
    cdef float** rows
    cdef Pair* stack
    cdef int64_t depth
    cdef int32_t best[2]
    cdef readonly double cost

    def __init__(self, Network network, speeds):
        cdef int32_t i
        self.network = network
        self.clusters = Clusters(network)
        self.memory = Memory()
        self.pace[0], self.pace[1] = 1 / speeds[0], 1 / speeds[1]
        self.symmetric = speeds[0] == speeds[1]
        self.rows = <float**>self.memory.take(2 * network.size, sizeof(float*))
        for i in range(2 * network.size):
            self.rows[i] = NULL
        self.stack = <Pair*>self.memory.take(4 * network.size, sizeof(Pair))
        self.stack[0] = Pair(0, 0, 0)
        self.depth = 1
        self.cost = INFINITY

    @property
    def centers(self):
        return self.network.ids[self.best[0]], self.network.ids[self.best[1]]

    def suggest(self, int32_t a, int32_t b):
        self.offer(self.network.index_of(a), self.network.index_of(b))

    def sides(self):
        array = np.empty(self.network.size, np.bool_)
        cdef unsigned char[::1] view = array.view(np.uint8)
        cdef int32_t v
        self.race(self.best[0], self.best[1])
        for v in range(self.network.size):
            view[v] = self.network.winner[v]
        return array

    def run(self, Budget budget):
        while self.depth and not budget.spent():
            self.depth -= 1
            self.expand(self.stack[self.depth])
            budget.work += self.network.size
        return self.depth == 0

    cdef double race(self, int32_t a, int32_t b) nogil:
        cdef int32_t sources[2]
        sources[0], sources[1] = a, b
        self.network.start(sources, 2)
        if self.symmetric:
            self.network.spread(INFINITY, -1)
            return self.network.cost() * self.pace[0]
        self.network.dijkstra(INFINITY, -1, self.pace)
        return self.network.cost()

    cdef void offer(self, int32_t a, int32_t b) nogil:
        if self.symmetric and a > b:
            a, b = b, a
        cdef double cost = self.race(a, b)
        cdef bint earlier = a < self.best[0] or (a == self.best[0] and b < self.best[1])
        if lower(cost, self.cost) or (earlier and not lower(self.cost, cost)):
            self.best[0], self.best[1], self.cost = a, b, cost

    cdef float* row(self, int32_t index) except NULL:
        cdef Cluster cluster = self.clusters.tree[index]
        cdef int32_t v
        if self.rows[index] == NULL:
            self.rows[index] = <float*>self.memory.take(self.network.size, sizeof(float))
            self.network.start(self.clusters.members + cluster.start, cluster.size)
            self.network.spread(INFINITY, -1)
            for v in range(self.network.size):
                self.rows[index][v] = self.network.phi[v] * self.network.distance[v]
        return self.rows[index]

    cdef int add(self, int32_t a, int32_t b, int64_t base) except -1:
        cdef float* x = self.row(a)
        cdef float* y = self.row(b)
        cdef double bound = 0
        cdef int32_t v
        for v in range(self.network.size):
            bound += min(x[v] * self.pace[0], y[v] * self.pace[1])
        bound *= 1 - 1e-6
        cdef int64_t at = self.depth
        while at > base and self.stack[at - 1].bound < bound:
            self.stack[at] = self.stack[at - 1]
            at -= 1
        self.stack[at] = Pair(bound, a, b)
        self.depth += 1
        return 0

    cdef int expand(self, Pair pair) except -1:
        cdef Cluster a = self.clusters.tree[pair.a], b = self.clusters.tree[pair.b]
        cdef int64_t base = self.depth
        cdef int32_t half
        if lower(self.cost, pair.bound):
            return 0
        if a.size == 1 and b.size == 1:
            if pair.a != pair.b:
                self.offer(self.clusters.members[a.start], self.clusters.members[b.start])
        elif pair.a == pair.b:
            half = self.clusters.split(pair.a)
            self.add(half, half + 1, base)
            self.add(half, half, base)
            self.add(half + 1, half + 1, base)
            if not self.symmetric:
                self.add(half + 1, half, base)
        elif a.size >= b.size:
            half = self.clusters.split(pair.a)
            self.add(half, pair.b, base)
            self.add(half + 1, pair.b, base)
        else:
            half = self.clusters.split(pair.b)
            self.add(pair.a, half, base)
            self.add(pair.a, half + 1, base)
        return 0
