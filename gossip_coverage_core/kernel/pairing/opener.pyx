"""Opens pairs of clusters: finds the pairs of their parts, or members, that may hold the best.

Bounds are tried from the cheapest: the anchors', which take an addition, then one pass over the two
flat rows, then a pass for each pair of corners that is still in question.

Several openers may share a batch, a thread to each. Each takes every `step`th item, and writes only
to that, so nothing is locked and no result depends on which thread is first.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX

from ..support cimport lower
from ..bounds.sheets cimport MIDDLES, PART_ROWS
from ..bounds.sketch cimport Sketcher
from ..bounds.vectors cimport WHOLE

cdef enum:
    FEW = 6  # So many passes over whole rows cost less than it does to find the border.
    CROWD = 128  # So many passes cost more than a local anchor does.


@cython.final
cdef class Opener:
    def __init__(self, Clusters clusters, Sketcher sketcher, Anchor anchor, int32_t step):
        self.rows, self.ratio = anchor.rows, anchor.ratio
        self.clusters, self.anchor, self.step = clusters, anchor, step
        self.maker = SheetMaker(clusters, sketcher)
        self.border = Border(self.rows, self.ratio)
        self.local = Anchor(self.rows, self.ratio)

    cdef bint has_work(self) nogil:
        cdef const Batch* batch = self.batch
        return self.next < (batch.job_count if batch.opening else batch.unready_count)

    cdef void work(self) nogil:
        """Until it has none, or its budget has run out."""
        while self.has_work():
            if self.batch.opening:
                if not self.open(self.batch.jobs + self.next):
                    return
            elif not self.make_ready(self.batch.unready[self.next]):
                return
            self.next += self.step

    cdef bint make_ready(self, Slot* slot) nogil:
        cdef Cluster cluster = self.clusters.tree[slot.cluster]
        cdef int side
        if not slot.filled:
            slot.sketched, slot.outline.drawn = self.batch.sketching, False
            slot.filled = self.maker.fill(slot.cluster, slot.sketched, slot.sheet, self.budget)
            if slot.filled and not cluster.parts:
                self.find_middle(slot)
        if self.budget.spent():
            return False
        if not self.batch.estimating:
            self.border.outline(cluster, slot.sheet, &slot.outline, self.budget)
            for side in range(1 if self.ratio == WHOLE else 2):
                self.anchor.score(side, cluster, slot.sheet, slot.scores[side], self.budget)
            slot.scored = True
        return True

    cdef void find_middle(self, Slot* slot) nogil:
        """Of a block, whose members' columns are their places in the tree."""
        cdef Cluster* block = self.clusters.tree + slot.cluster
        cdef const uint16_t* row = slot.sheet + block.start
        cdef int32_t i, k, total, least = INT32_MAX
        for i in range(block.size):
            total = 0
            for k in range(block.size):
                total += row[i * self.rows.stride + k]
            if total < least:
                least, slot.middle = total, i
        block.middle = self.clusters.members[block.start + slot.middle]

    cdef bint open(self, Job* job) nogil:
        cdef Cluster a = self.clusters.tree[job.a.cluster]
        if self.batch.estimating and not a.parts:
            self.border.contest_all()
            add(job, job.a.cluster, job.b.cluster, 0, self.cost(job, job.a.middle, job.b.middle))
            return True
        while self.part < (a.parts or a.size):
            if self.budget.spent():
                return False
            if self.part == 0 and not self.prepare(job):
                break
            if a.parts:
                self.pair_parts(job, self.part)
            else:
                self.pair_members(job, self.part)
            self.part += 1
        self.part = 0
        return True

    cdef bint prepare(self, Job* job) nogil:
        """Finds the border and sets a local anchor, as far as the passes ahead make that pay.

        False where no pair is left.
        """
        cdef Cluster a = self.clusters.tree[job.a.cluster], b = self.clusters.tree[job.b.cluster]
        cdef Scored* scored = self.scored
        cdef const uint16_t* low_a = job.a.outline.low
        cdef const uint16_t* low_b = job.b.outline.low
        cdef double best = self.batch.best
        cdef double least = INFINITY
        cdef int32_t i, j, passes = 0
        self.border.contest_all()
        if self.batch.estimating:
            return True
        scored.a, scored.b = job.a.scores[0], job.b.scores[self.ratio != WHOLE]
        scored.total = self.anchor.total
        scored[1] = scored[0]
        for j in range(b.parts * PART_ROWS or b.size):
            least = min(least, scored.b[j])
        for i in range(a.parts * PART_ROWS or a.size):
            if passes <= CROWD and not lower(best, scored.a[i] + least - scored.total):
                for j in range(b.parts * PART_ROWS or b.size):
                    passes += not lower(best, scored.a[i] + scored.b[j] - scored.total)
        if passes > FEW:
            if lower(best, self.rows.cost(low_a, low_b, self.ratio, self.rows.all, self.budget)):
                return False
            self.border.find(&job.a.outline, &job.b.outline, self.budget)
        if passes > CROWD and not a.parts:
            self.anchor_locally(job)
        return passes > 0

    cdef void anchor_locally(self, Job* job) nogil:
        cdef Cluster a = self.clusters.tree[job.a.cluster], b = self.clusters.tree[job.b.cluster]
        cdef const uint16_t* x = job.a.sheet + job.a.middle * self.rows.stride
        cdef const uint16_t* y = job.b.sheet + job.b.middle * self.rows.stride
        cdef int32_t i
        self.local.move(x, y, self.border.columns, self.budget)
        self.local.score(0, a, job.a.sheet, self.local_scores[0], self.budget)
        self.local.score(1, b, job.b.sheet, self.local_scores[1], self.budget)
        for i in range(SCORES):
            self.local_scores[0][i] += self.border.sure[0][i]
            self.local_scores[1][i] += self.border.sure[1][i]
        self.scored[1].a, self.scored[1].b = self.local_scores[0], self.local_scores[1]
        self.scored[1].total = self.local.total

    cdef void pair_members(self, Job* job, int32_t i) nogil:
        cdef Cluster a = self.clusters.tree[job.a.cluster], b = self.clusters.tree[job.b.cluster]
        cdef const int32_t* members = self.clusters.members
        cdef double bound, best = self.batch.best
        cdef int32_t j
        for j in range(i if job.a == job.b and self.ratio == WHOLE else 0, b.size):
            if not (lower(best, anchored(self.scored, i, j)) or job.a == job.b and i == j):
                bound = self.cost(job, i, j)
                if not lower(best, bound):
                    add(job, members[a.start + i], members[b.start + j], bound, bound)

    cdef void pair_parts(self, Job* job, int32_t i) nogil:
        cdef Cluster a = self.clusters.tree[job.a.cluster], b = self.clusters.tree[job.b.cluster]
        cdef double bound = 0
        cdef int32_t j
        for j in range(i if job.a == job.b and self.ratio == WHOLE else 0, b.parts):
            if not self.batch.estimating:
                bound = self.bound_parts(job, i * PART_ROWS, j * PART_ROWS)
            if not lower(self.batch.best, bound):
                add(job, a.first + i, b.first + j, bound, self.cost(job, MIDDLES + i, MIDDLES + j))

    cdef double bound_parts(self, Job* job, int32_t x, int32_t y) nogil:
        """On the two parts whose flat rows these are. Exact only as far as it matters."""
        cdef double best = self.batch.best, flat = anchored(self.scored, x, y), bound
        cdef int32_t i, j
        if not lower(best, flat):
            flat = max(flat, self.cost(job, x, y))
        if lower(best, flat):
            return flat
        for i in range(x + 1, x + PART_ROWS):
            for j in range(y + 1, y + PART_ROWS):
                if not lower(best, anchored(self.scored, i, j)):
                    bound = self.cost(job, i, j)
                    if not lower(best, bound):
                        return flat
        return INFINITY

    cdef double cost(self, Job* job, int32_t x, int32_t y) nogil:
        """Of row x of the first sheet and row y of the second."""
        cdef int64_t stride = self.rows.stride
        cdef double contested = self.rows.cost(
            job.a.sheet + x * stride,
            job.b.sheet + y * stride,
            self.ratio,
            self.border.columns,
            self.budget,
        )
        return contested + self.border.sure[0][x] + self.border.sure[1][y]


cdef inline double anchored(const Scored* by, int32_t x, int32_t y) nogil:
    return max(by[0].a[x] + by[0].b[y] - by[0].total, by[1].a[x] + by[1].b[y] - by[1].total)


cdef inline void add(Job* job, int32_t a, int32_t b, double bound, double estimate) nogil:
    cdef Pair* pair = job.found + job.count
    pair.a, pair.b, pair.bound, pair.estimate, pair.place = a, b, bound, estimate, estimate
    job.count += 1
