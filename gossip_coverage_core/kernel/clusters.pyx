"""A binary tree of groups of nearby vertices, grown only where a search looks.

Cluster 0 holds the whole of a connected network. The leaves are blocks, of at most LANES vertices.
The tree grows a family at a time: up to LANES descendants of one leader, whose distances one
vectorised search can find. Its shape decides how fast a search is, never what it finds.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

cdef enum:
    FILL = 28  # The size that cuts aim at for a block. They miss, so it is below LANES.
    FAN = 11  # About how many parts a full family has, as they differ in size.


cdef class Clusters:
    def __init__(self, Network network):
        cdef int32_t v, size = network.size
        self.network = network
        self.capacity = size // 4 + 2  # No cut leaves fewer than 8 vertices in a block.
        self.memory = Memory()
        self.tree = <Cluster*>self.memory.take(self.capacity, sizeof(Cluster))
        self.members = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.position = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.hops = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.key = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.queue = <int32_t*>self.memory.take(size, sizeof(int32_t))
        self.tally = <int32_t*>self.memory.take(2 * size, sizeof(int32_t))
        for v in range(size):
            self.members[v], self.position[v], self.hops[v], self.key[v] = v, v, -1, 0
        self.add(0, size, 0)
        self.growing = -1

    cdef bint grow(self, int32_t index, Budget budget) nogil:
        """Gives a cluster its halves, and a family if it had none.

        False where the budget ran out first. The same cluster must then be the next to grow.
        """
        cdef Cluster* tree = self.tree
        cdef int32_t i, largest = index, goal = LANES
        if tree[index].halves and index != self.growing:
            return True
        # Aim at parts that will have full families in their turn.
        while goal * FAN * 5 // 4 < tree[index].size:
            goal *= FAN
        self.growing = index
        while tree[index].family < LANES:
            if tree[index].halves:
                largest = self.count - 1
                for i in range(tree[index].halves, self.count):
                    if tree[i].size > tree[largest].size and not tree[i].halves:
                        largest = i
            if tree[largest].size <= goal:
                break
            if budget.spent():
                return False
            self.split(largest, index, budget)
            tree[index].family += 2
        self.growing = -1
        return True

    cdef void split(self, int32_t index, int32_t leader, Budget budget) nogil:
        """Cuts a cluster across the line between two far-apart members."""
        cdef Cluster cluster = self.tree[index]
        cdef int32_t i, front
        for i in range(cluster.start, cluster.start + cluster.size):
            self.key[self.members[i]] = 0
        self.flood(cluster, self.flood(cluster, self.members[cluster.start], budget), budget)
        self.sort_by_key(cluster)
        front = self.find_cut(cluster)
        self.tree[index].halves = self.count
        self.add(cluster.start, front, leader)
        self.add(cluster.start + front, cluster.size - front, leader)

    cdef void add(self, int32_t start, int32_t size, int32_t leader) nogil:
        cdef Cluster* cluster = self.tree + self.count
        cluster.start, cluster.size, cluster.leader = start, size, leader
        cluster.halves = cluster.family = 0
        self.count += 1

    cdef int32_t find_cut(self, Cluster cluster) nogil:
        """Near the middle, and if it can between two keys: to cut through a tie scatters it."""
        cdef const int32_t* members = self.members + cluster.start
        cdef int32_t blocks = (cluster.size + FILL - 1) // FILL if cluster.size > 2 * LANES else 2
        cdef int32_t ideal = <int64_t>cluster.size * (blocks // 2) // blocks
        cdef int32_t shift, cut
        for shift in range(ideal):
            cut = ideal + (shift // 2 + 1 if shift % 2 else -shift // 2)
            if self.key[members[cut - 1]] != self.key[members[cut]]:
                return cut
        return ideal

    cdef int32_t flood(self, Cluster cluster, int32_t source, Budget budget) nogil:
        """Sets each member's key to its hops from `source` less its old key. Returns the farthest.

        A cluster may be in pieces, so the flood runs through the whole network until it has all.
        """
        cdef const int64_t* first = self.network.first
        cdef const int32_t* head = self.network.head
        cdef int32_t* hops = self.hops
        cdef int32_t* queue = self.queue
        cdef int32_t i, u = source, done = 0, reached = 1, missing = cluster.size
        cdef int64_t arc
        queue[0], hops[source] = source, 0
        while missing:
            u = queue[done]
            done += 1
            if cluster.start <= self.position[u] < cluster.start + cluster.size:
                self.key[u] = hops[u] - self.key[u]
                missing -= 1
            for arc in range(first[u], first[u + 1]):
                if hops[head[arc]] < 0:
                    queue[reached], hops[head[arc]] = head[arc], hops[u] + 1
                    reached += 1
        for i in range(reached):
            hops[queue[i]] = -1
        budget.work += reached
        return u

    cdef void sort_by_key(self, Cluster cluster) nogil:
        """A counting sort. By the triangle inequality, no key is below minus the largest."""
        cdef int32_t* members = self.members + cluster.start
        cdef int32_t i, v, bucket, top = 0, place = cluster.start
        for i in range(cluster.size):
            self.queue[i] = members[i]
            top = max(top, self.key[members[i]])
        memset(self.tally, 0, (2 * top + 1) * sizeof(int32_t))
        for i in range(cluster.size):
            self.tally[top - self.key[members[i]]] += 1
        for bucket in range(2 * top + 1):
            self.tally[bucket], place = place, place + self.tally[bucket]
        for i in range(cluster.size):
            v = self.queue[i]
            bucket = top - self.key[v]
            self.members[self.tally[bucket]], self.position[v] = v, self.tally[bucket]
            self.tally[bucket] += 1
