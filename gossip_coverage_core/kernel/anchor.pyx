"""A bound on a pair of centres that needs only one number for each.

For any level λ, min(x, y) ≥ min(x, λ) + min(y, λ) − λ, with equality where λ lies between x and y.
Give each vertex k a level, and sum with φ:

    cost(a, b) ≥ score(a) + score(b) − Σ φ·λ,    where score(v) = Σ φ·min(d(v, k), λ).

This is the Lagrangian bound of the 2-median problem. The levels are set halfway between the
distances from two centres, the anchor. For pairs near the anchor they then lie between x and y
everywhere but along the border, so the bound is tight just where the bound on clusters is not.
"""

from libc.math cimport INFINITY

from .rows cimport rounding
from .vectors cimport LANES, WHOLE


cdef class Anchor:
    """Bounds nothing until it is moved. Methods return False where the budget ran out first."""

    def __init__(self, Rows rows, uint32_t ratio):
        cdef int32_t i, side, count = rows.clusters.capacity
        cdef double* lanes
        self.rows, self.ratio = rows, ratio
        self.memory = Memory()
        self.levels = <uint16_t*>self.memory.take(rows.stride, sizeof(uint16_t))
        for side in range(1 if ratio == WHOLE else 2):
            self.scores[side] = self.scores[1] = <Scores*>self.memory.take(count, sizeof(Scores))
            lanes = <double*>self.memory.take(count * LANES, sizeof(double))
            for i in range(count):
                self.scores[side][i] = Scores(-1, 0, lanes + i * LANES, False)

    cdef bint move_to(self, int32_t a, int32_t i, int32_t b, int32_t j, Budget budget) nogil:
        """To member i of block a and member j of block b."""
        cdef const uint16_t* x = self.rows.sheet(a, budget)
        cdef const uint16_t* y = self.rows.sheet(b, budget) if x else NULL
        cdef uint16_t* levels = self.levels
        cdef uint32_t ratio = self.ratio
        cdef int64_t k, stride = self.rows.stride
        if y == NULL:
            return False
        for k in range(stride):
            levels[k] = (x[i * stride + k] + (y[j * stride + k] * ratio >> 16)) >> 1
        self.total = self.rows.cost(levels, levels, WHOLE, budget) * (1 + 3 * rounding())
        self.epoch += 1
        return True

    cdef bint score_block(self, int side, int32_t block, Budget budget) nogil:
        """Scores each member, as the first centre (side 0) or as the second."""
        cdef Scores* scores = self.scores[side] + block
        cdef uint32_t ratio = self.ratio if side else WHOLE
        cdef int32_t lane
        self.in_hand[side] = scores
        if self.epoch == 0 or (scores.epoch == self.epoch and scores.has_lanes):
            return True
        cdef const uint16_t* row = self.rows.sheet(block, budget)
        if row == NULL:
            return False
        scores.epoch, scores.least, scores.has_lanes = self.epoch, INFINITY, True
        for lane in range(self.rows.clusters.tree[block].size):
            scores.lanes[lane] = self.rows.cost(self.levels, row, ratio, budget)
            scores.least = min(scores.least, scores.lanes[lane])
            row += self.rows.stride
        return True

    cdef double bound(self, int32_t i, int32_t j) nogil:
        """On members i and j of the blocks that were scored last. j may be ANY_LANE."""
        if self.epoch == 0:
            return 0
        cdef double second = self.in_hand[1].least if j == ANY_LANE else self.in_hand[1].lanes[j]
        return self.in_hand[0].lanes[i] + second - self.total

    cdef int32_t count_under(self, double ceiling, int32_t size_a, int32_t size_b) nogil:
        """How many pairs of those members have a bound of at most `ceiling`."""
        cdef int32_t i, j, count = 0
        if self.epoch == 0:
            return size_a * size_b
        for i in range(size_a):
            for j in range(size_b):
                count += self.in_hand[1].lanes[j] <= ceiling + self.total - self.in_hand[0].lanes[i]
        return count

    cdef void score_cluster(
        self, int side, int32_t index, const uint16_t* row, Budget budget
    ) nogil:
        """A floor on the scores in a cluster: its row's at first, and its halves' once known."""
        cdef Scores* scores = self.scores[side] + index
        cdef Scores* halves = self.scores[side] + self.rows.clusters.tree[index].halves
        if self.epoch == 0:
            return
        if scores.epoch != self.epoch:
            scores.epoch, scores.has_lanes = self.epoch, False
            scores.least = self.rows.cost(self.levels, row, self.ratio if side else WHOLE, budget)
        if halves != self.scores[side] and halves[0].epoch == halves[1].epoch == self.epoch:
            scores.least = max(scores.least, min(halves[0].least, halves[1].least))

    cdef double known_bound(self, int32_t a, int32_t b) nogil:
        """On a pair of clusters, from scores at hand. 0 without them."""
        cdef Scores first = self.scores[0][a], second = self.scores[1][b]
        if first.epoch == second.epoch == self.epoch:
            return first.least + second.least - self.total
        return 0
