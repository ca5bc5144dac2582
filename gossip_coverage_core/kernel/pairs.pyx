"""The best two centres of a connected union, without trying every pair.

The paper's loop finds the pair (a, b) that minimises Σ φ·min(d(a, k), d(b, k)). With a in cluster
A and b in cluster B, that sum is at least Σ φ·min(d(A, k), d(B, k)), which takes one pass over two
rows. The search starts with both centres anywhere and halves one cluster at a time, depth first. It
drops a pair of clusters whose bound is above the best cost so far.

That bound is too low by about the radius of both clusters, so many pairs near the optimum pass it.
`anchor` has a second bound, which rules out most of those and most pairs of two blocks' members.

Bounds only discard. What is left is costed exactly, in doubles, by a race from the two centres. So
the result owes nothing to how rows are rounded. Of equal pairs the lowest wins, as in the loop.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t
from libc.string cimport memcpy

from .anchor cimport ANY_LANE, Anchor
from .clusters cimport Cluster, is_block
from .network cimport Network
from .rows cimport Rows
from .support cimport Budget, Memory, lower
from .vectors cimport LANES, WHOLE

cdef enum:
    CACHE_BYTES = 128 << 20
    FEWEST_SHEETS = 64  # On a large union these take more: 64 bytes for each vertex and sheet.
    CROWD = 128  # So many pairs of members cost more to bound than a local anchor does.
    # Up to three pairs wait at each level of either cluster, and LANES at each later stage. No cut
    # leaves more than 5/6 of a cluster in one half, so the tree is under 100 levels deep.
    STACK = 3 * 2 * 100 + 2 * LANES


cdef enum Stage:
    CLUSTERS  # a and b are clusters
    MEMBER  # a is a member of a block, and b a block
    MEMBERS  # both are members


cdef struct Pair:
    double bound
    Stage stage
    int32_t a
    int32_t b
    int32_t lane_a
    int32_t lane_b


@cython.final
cdef class PairSearch:
    """`cost` and `split` are the best so far. The first speed must not be above the second."""

    cdef Memory memory
    cdef Network network
    cdef Rows rows
    cdef Anchor anchor  # at the best pair
    cdef Anchor local  # at the pair of blocks in hand, where the other is too far away to help
    cdef bint anchored
    cdef bint crowded  # whether `local` applies
    cdef double slow_speed
    cdef double pace[2]  # relative to the first robot's
    cdef uint32_t ratio
    cdef Pair* stack
    cdef int32_t depth
    cdef Pair best  # its bound is its cost, in distance at the first robot's pace
    cdef int32_t center[2]
    cdef int32_t* winner  # of each vertex, in the best pair's race
    cdef char* at_home  # whether the first robot owns each vertex now

    def __init__(self, Network network, double slow_speed, double fast_speed):
        self.network = network
        self.slow_speed = slow_speed
        self.pace[0], self.pace[1] = 1, slow_speed / fast_speed
        self.ratio = <uint32_t>(self.pace[1] * WHOLE)
        self.best.bound = INFINITY
        if network.size < 2 or network.one_center_cost(network.ids[0]) == INFINITY:
            return
        cdef int32_t sheets = max(FEWEST_SHEETS, CACHE_BYTES // (2 * LANES) // network.size)
        self.rows = Rows(network, network.reach(), sheets)
        self.anchor, self.local = Anchor(self.rows, self.ratio), Anchor(self.rows, self.ratio)
        self.memory = Memory()
        self.stack = <Pair*>self.memory.take(STACK, sizeof(Pair))
        self.winner = <int32_t*>self.memory.take(network.size, sizeof(int32_t))
        self.at_home = <char*>self.memory.take(network.size, 1)
        self.add(CLUSTERS, 0, 0, 0, 0, 0, 0)

    @property
    def cost(self):
        """inf until a pair is found, and for good where the union is not connected."""
        return self.best.bound / self.slow_speed

    @property
    def finished(self):
        return self.depth == 0

    def split(self):
        """The best pair's regions and centres. At equal speeds, most vertices keep their owner."""
        regions = np.empty((2, self.network.size), np.int32)
        cdef int32_t[:, ::1] view = regions
        cdef int32_t v, moved = 0
        cdef int32_t size[2]
        size[0] = size[1] = 0
        for v in range(self.network.size):
            view[self.winner[v], size[self.winner[v]]] = self.network.ids[v]
            size[self.winner[v]] += 1
            moved += self.winner[v] == self.at_home[v]
        cdef int i = self.ratio == WHOLE and 2 * moved > self.network.size, j = 1 - i
        centers = self.network.ids[self.center[i]], self.network.ids[self.center[j]]
        return (regions[i, :size[i]].copy(), regions[j, :size[j]].copy()), centers

    def run(self, const int32_t[::1] home, Budget budget):
        """Searches on. `home` is the first robot's region."""
        cdef int32_t v, i = 0
        for v in range(self.network.size if self.at_home else 0):
            self.at_home[v] = i < home.shape[0] and home[i] == self.network.ids[v]
            i += self.at_home[v]
        with nogil:
            while self.depth and not budget.spent():
                self.depth -= 1
                if not self.step(self.stack[self.depth], budget):
                    self.depth += 1

    cdef bint step(self, Pair pair, Budget budget) nogil:
        """False, with nothing added, where the budget ran out."""
        cdef const Cluster* tree = self.rows.clusters.tree
        if self.beaten(pair.bound):
            return True
        if pair.stage == MEMBERS:
            self.offer(pair, budget)
            return True
        if pair.stage == MEMBER:
            return self.open_member(pair, budget)
        if self.beaten(self.anchor.known_bound(pair.a, pair.b)):
            return True
        if not self.follow_best(budget):
            return False
        if is_block(tree[pair.a]) and is_block(tree[pair.b]):
            return self.open_blocks(pair, budget)
        return self.open_clusters(pair, budget)

    cdef bint open_clusters(self, Pair pair, Budget budget) nogil:
        """Halves the larger cluster, or both where they are the same."""
        cdef const Cluster* tree = self.rows.clusters.tree
        cdef bint halve_a = tree[pair.a].size >= tree[pair.b].size
        cdef bint halve_b = pair.a == pair.b or not halve_a
        if not self.rows.clusters.grow(pair.a if halve_a else pair.b, budget):
            return False
        cdef int32_t a = tree[pair.a].halves if halve_a else pair.a
        cdef int32_t b = tree[pair.b].halves if halve_b else pair.b
        cdef const uint16_t* x = self.rows.of_cluster(a, budget)
        cdef const uint16_t* y = self.rows.of_cluster(b, budget) if x else NULL
        cdef int32_t i, j, base = self.depth
        cdef double bound
        if y == NULL:
            return False
        for i in range(1 + halve_a):
            for j in range(1 + halve_b):
                if self.mirrored(a == b, i, j):
                    continue
                self.anchor.score_cluster(0, a + i, x + i * self.rows.stride, budget)
                self.anchor.score_cluster(1, b + j, y + j * self.rows.stride, budget)
                if not self.beaten(self.anchor.known_bound(a + i, b + j)):
                    bound = self.bound(x, i, y, j, budget)
                    self.add(CLUSTERS, a + i, b + j, 0, 0, bound, base)
        return True

    cdef bint open_blocks(self, Pair pair, Budget budget) nogil:
        """Adds the members of the first block that may pair with one of the second."""
        cdef const Cluster* tree = self.rows.clusters.tree
        cdef int32_t i, side, base = self.depth
        cdef int32_t size_a = tree[pair.a].size, size_b = tree[pair.b].size
        for side in range(2):
            if not self.anchor.score_block(side, pair.b if side else pair.a, budget):
                return False
            if self.beaten(self.anchor.known_bound(pair.a, pair.b)):
                return True
        self.crowded = self.anchor.count_under(self.best.bound, size_a, size_b) > CROWD
        if self.crowded:
            if not self.local.move_to(pair.a, size_a // 2, pair.b, size_b // 2, budget):
                return False
            for side in range(2):  # The sheets are at hand, so this cannot run out of budget.
                self.local.score_block(side, pair.b if side else pair.a, budget)
        for i in range(size_a):
            self.add(MEMBER, pair.a, pair.b, i, 0, self.anchored_bound(i, ANY_LANE), base)
        return True

    cdef bint open_member(self, Pair pair, Budget budget) nogil:
        cdef const uint16_t* x = self.rows.sheet(pair.a, budget)
        cdef const uint16_t* y = self.rows.sheet(pair.b, budget) if x else NULL
        cdef int32_t j, i = pair.lane_a, base = self.depth
        if y == NULL:
            return False
        for j in range(self.rows.clusters.tree[pair.b].size):
            if (pair.a == pair.b and i == j) or self.mirrored(pair.a == pair.b, i, j):
                continue
            if not self.beaten(self.anchored_bound(i, j)):
                self.add(MEMBERS, pair.a, pair.b, i, j, self.bound(x, i, y, j, budget), base)
        return True

    cdef bint follow_best(self, Budget budget) nogil:
        if not self.anchored and self.best.bound < INFINITY:
            self.anchored = self.anchor.move_to(
                self.best.a, self.best.lane_a, self.best.b, self.best.lane_b, budget
            )
            return self.anchored
        return True

    cdef double anchored_bound(self, int32_t i, int32_t j) nogil:
        return max(self.anchor.bound(i, j), self.local.bound(i, j) if self.crowded else 0)

    cdef double bound(
        self, const uint16_t* x, int32_t i, const uint16_t* y, int32_t j, Budget budget
    ) nogil:
        cdef int64_t stride = self.rows.stride
        return self.rows.cost(x + i * stride, y + j * stride, self.ratio, budget)

    cdef bint mirrored(self, bint same_cluster, int32_t i, int32_t j) nogil:
        """At equal speeds (b, a) is the same split as (a, b)."""
        return same_cluster and i > j and self.ratio == WHOLE

    cdef bint beaten(self, double bound) nogil:
        return lower(self.best.bound, bound)

    cdef void add(
        self, Stage stage, int32_t a, int32_t b, int32_t i, int32_t j, double bound, int32_t base
    ) nogil:
        """Keeps the stack above `base` sorted, so that the most promising pair is taken first."""
        cdef int32_t at = self.depth
        if self.beaten(bound):
            return
        while at > base and self.stack[at - 1].bound < bound:
            self.stack[at] = self.stack[at - 1]
            at -= 1
        cdef Pair* pair = self.stack + at
        pair.stage, pair.a, pair.b, pair.lane_a, pair.lane_b, pair.bound = stage, a, b, i, j, bound
        self.depth += 1

    cdef void offer(self, Pair pair, Budget budget) nogil:
        cdef const Cluster* tree = self.rows.clusters.tree
        cdef int32_t a = self.rows.clusters.members[tree[pair.a].start + pair.lane_a]
        cdef int32_t b = self.rows.clusters.members[tree[pair.b].start + pair.lane_b]
        if self.ratio == WHOLE and a > b:
            a, b = b, a
        pair.bound = self.race(a, b)
        budget.work += self.network.search_work()
        if lower(pair.bound, self.best.bound):
            self.anchored = False
            self.rows.fit(self.network.reach() / self.pace[1])
        elif self.beaten(pair.bound):
            return
        elif self.rank(a, b) > self.rank(self.center[0], self.center[1]):
            return
        self.best, self.center[0], self.center[1] = pair, a, b
        memcpy(self.winner, self.network.winner, self.network.size * sizeof(int32_t))

    cdef int64_t rank(self, int64_t a, int64_t b) nogil:
        """Orders equally good pairs. Unequal robots cannot trade regions afterwards, so for them a
        pair that keeps each on its own side comes first."""
        cdef int64_t away = 0 if self.ratio == WHOLE else self.at_home[b] + 1 - self.at_home[a]
        return (away << 60) + (a << 30) + b

    cdef double race(self, int32_t a, int32_t b) nogil:
        cdef int32_t sources[2]
        sources[0], sources[1] = a, b
        self.network.start(sources, 2)
        if self.ratio == WHOLE:
            self.network.spread(INFINITY)
        else:
            self.network.dijkstra(INFINITY, self.pace)
        return self.network.cost()
