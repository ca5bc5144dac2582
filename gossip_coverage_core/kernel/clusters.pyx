"""A binary tree of connected groups of nearby vertices, grown only where a search looks.

Cluster 0 holds the whole of a connected network, and the leaves hold one vertex each. The shape of
the tree decides how fast a search is, never what it finds.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

cdef enum:
    UNSEEN = -1


cdef class Clusters:
    def __init__(self, Network network):
        cdef int32_t v, size = network.size
        self.network = network
        self.memory = Memory()
        self.tree = <Cluster*>self.memory.take(2 * size, sizeof(Cluster))
        self.members = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.queue = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.side = <signed char*>self.memory.take(size, 1)
        memset(self.side, 0, size)
        for v in range(size):
            self.members[v] = v
        self.tree[0] = Cluster(0, size, 0)
        self.count = 1

    cdef int32_t split(self, int32_t index) nogil:
        """Divides a cluster between two far-apart members. Returns the index of the first half."""
        cdef Cluster cluster = self.tree[index]
        if cluster.halves:
            return cluster.halves
        cdef int32_t* members = self.members + cluster.start
        cdef int32_t i, front = 0, back = cluster.size
        cdef int32_t one_end = self.flood(cluster, members[0], -1)
        self.flood(cluster, one_end, self.flood(cluster, one_end, -1))
        for i in range(cluster.size):
            if self.side[self.queue[i]] == 0:
                members[front] = self.queue[i]
                front += 1
            else:
                back -= 1
                members[back] = self.queue[i]
        self.tree[index].halves = self.count
        self.tree[self.count] = Cluster(cluster.start, front, 0)
        self.tree[self.count + 1] = Cluster(cluster.start + front, cluster.size - front, 0)
        self.count += 2
        return self.count - 2

    cdef int32_t flood(self, Cluster cluster, int32_t first, int32_t second) nogil:
        """Marks each member with the seed that is fewer edges away. Returns the last one found."""
        cdef int32_t i, u, v, reached = 1
        cdef int64_t arc
        for i in range(cluster.size):
            self.side[self.members[cluster.start + i]] = UNSEEN
        self.queue[0], self.side[first] = first, 0
        if second >= 0:
            self.queue[1], self.side[second] = second, 1
            reached = 2
        for i in range(cluster.size):
            u = self.queue[i]
            for arc in range(self.network.first[u], self.network.first[u + 1]):
                v = self.network.head[arc]
                if self.side[v] == UNSEEN:
                    self.queue[reached], self.side[v] = v, self.side[u]
                    reached += 1
        return self.queue[cluster.size - 1]
