"""The best two centres of a connected union, without trying every pair.

The paper's loop finds the pair (a, b) that minimises Σ φ·min(d(a, k), d(b, k)). This search goes
down a tree of clusters instead, level by level, and it does so twice.

1. Scouts follow only the few pairs of clusters whose middles look best. They soon have a pair of
   centres that is nearly the best. On a large union a guess from a sample goes before them.
2. The proof opens every pair of clusters, unless a bound from `bounds` puts all that lies within it
   above the best cost so far.

Bounds only discard. What is left is costed exactly, in doubles, by a race from the two centres. So
the result owes nothing to how rows are rounded. Of equal pairs the lowest wins, as in the loop.
"""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, UINT16_MAX, int32_t, int64_t, uint16_t, uint32_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memmove, memset

from .pairing.anchor cimport Anchor
from .bounds.clusters cimport FAN, Cluster, Clusters
from .pairing.crew cimport Crew
from .pairing.guess cimport GUESSES, Guess
from .pairing.opener cimport BATCH, Pair
from .bounds.rows cimport Rows
from .bounds.sketch cimport Sketcher
from .bounds.vectors cimport WHOLE
from .network cimport Network
from .support cimport Budget, Memory, lower

cdef enum:
    FLAT = 40  # So few blocks are searched faster with no clusters above them.
    SCOUTS = 12  # pairs that are followed from each level
    LAST_SCOUTS = 3  # pairs of blocks that they open
    YIELD = FLAT * FLAT + BATCH * FAN * FAN  # more pairs of clusters than one step can add
    LARGE = 20000  # From so many vertices on, scouts take long enough for a guess to go first.
    TIES = 16
    WORK_BETWEEN_SIGNALS = 10000000


cdef enum Stage:
    GUESSING
    SURVEYING  # The top clusters are yet to be found.
    CHOOSING  # the next batch
    OPENING  # it
    RACING  # the pairs of vertices that it left
    FINISHED


@cython.final
cdef class PairSearch:
    """`cost` and `split` are the best so far. The first speed must not be above the second."""

    cdef Memory memory
    cdef Network network
    cdef Rows rows
    cdef Clusters clusters
    cdef Sketcher sketcher
    cdef Guess guess
    cdef Crew crew
    cdef Anchor anchor
    cdef bint anchored  # whether the anchor is at the best pair
    cdef uint16_t* best_rows
    cdef double slow_speed
    cdef double pace[2]  # relative to the first robot's
    cdef uint32_t ratio

    cdef Stage stage
    cdef bint scouting
    cdef bint estimating  # Scouts do, until they have chosen their blocks.
    cdef Pair* queue  # Up to `level_end` it holds this level's pairs, and after it the next's.
    cdef int64_t batch_start, head, level_end, tail, capacity
    cdef int64_t* last_use  # of each cluster: its last place in `queue`
    cdef double record  # the best estimate on the next level
    cdef int32_t raced, to_race  # of the guesses, and then of the crew's `found`

    cdef double best  # in distance at the first robot's pace
    cdef double reach  # the best pair's, as the faster robot drives it
    cdef int32_t center[2]
    cdef int32_t tied[TIES][2]  # the pairs that cost as much as the best
    cdef int64_t tie_count  # It may be more than were kept.
    cdef int32_t* winner  # of each vertex, in the best pair's race
    cdef char* at_home  # whether the first robot owns each vertex now

    def __init__(self, Network network, double slow_speed, double fast_speed, int threads=1):
        self.network = network
        self.slow_speed = slow_speed
        self.pace[0], self.pace[1] = 1, slow_speed / fast_speed
        self.ratio = <uint32_t>(self.pace[1] * WHOLE)
        self.best, self.stage = INFINITY, FINISHED
        if network.size < 2 or network.one_center_cost(network.ids[0]) == INFINITY:
            return
        self.rows, self.clusters = Rows(network), Clusters(network, FLAT)
        self.anchor = Anchor(self.rows, self.ratio)
        self.sketcher = Sketcher(self.rows, self.clusters.landmarks)
        self.crew = Crew(self.clusters, self.sketcher, self.anchor, threads)
        self.memory = Memory()
        self.best_rows = <uint16_t*>self.memory.take(2 * self.rows.stride, sizeof(uint16_t))
        memset(self.best_rows, 0, 2 * self.rows.stride * sizeof(uint16_t))
        self.last_use = <int64_t*>self.memory.take(self.clusters.count, sizeof(int64_t))
        memset(self.last_use, 0x7F, self.clusters.count * sizeof(int64_t))
        self.winner = <int32_t*>self.memory.take(network.size, sizeof(int32_t))
        self.at_home = <char*>self.memory.take(network.size, 1)
        self.stage, self.anchored = SURVEYING, True
        if network.size >= LARGE:
            self.stage, self.guess = GUESSING, Guess(self.rows, self.clusters.landmarks)

    @property
    def cost(self):
        """inf until a pair is found, and for good where the union is not connected."""
        return self.best / self.slow_speed

    @property
    def finished(self):
        return self.stage == FINISHED

    def ties(self):
        """All the best pairs, once it has finished. None where they are many."""
        cdef const int32_t* ids = self.network.ids
        if self.tie_count > TIES:
            return None
        return {(ids[self.tied[i][0]], ids[self.tied[i][1]]) for i in range(self.tie_count)}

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
        cdef int64_t pause
        cdef bint going = True
        for v in range(self.network.size if self.at_home else 0):
            self.at_home[v] = i < home.shape[0] and home[i] == self.network.ids[v]
            i += self.at_home[v]
        if self.stage == FINISHED:
            return
        self.crew.share(budget)
        while self.stage != FINISHED and going:
            PyErr_CheckSignals()
            self.make_room()
            pause = budget.work + WORK_BETWEEN_SIGNALS
            with nogil:
                while self.stage != FINISHED and going and self.has_room() and budget.work < pause:
                    going = not budget.spent() and self.step(budget)
        if self.stage == FINISHED:  # Only the answer is worth its memory now.
            self.crew = self.anchor = self.sketcher = self.guess = self.clusters = self.rows = None

    cdef bint has_room(self) nogil:
        return self.tail + YIELD <= self.capacity

    cdef int make_room(self) except -1:
        cdef Pair* old = self.queue
        if not self.has_room():
            self.queue = <Pair*>self.memory.take(2 * (self.tail + YIELD), sizeof(Pair))
            self.capacity = 2 * (self.tail + YIELD)
            if old:
                memcpy(self.queue, old, self.tail * sizeof(Pair))
        return 0

    cdef bint step(self, Budget budget) nogil:
        """False where one of the crew has run out of budget."""
        if self.stage == GUESSING:
            if self.clusters.landmarks.find(budget):
                self.try_guesses(budget)
        elif self.stage == SURVEYING:
            if self.clusters.begin(budget) and self.clusters.finish(budget):
                self.rows.arrange(self.clusters.members)
                self.sketcher.follow_scale(budget)
                self.start_from_the_top(self.clusters.tops > 1)
        elif self.stage == OPENING:
            if not self.crew.work():
                return False
            self.take_in(self.crew.found, self.crew.gather(), budget)
        elif self.stage == RACING:
            self.race_next(budget)
        elif self.head < self.level_end:
            self.choose_batch(budget)
        elif self.tail > self.level_end:
            self.descend()
        elif self.scouting:
            self.start_from_the_top(False)
        else:
            self.stage = FINISHED
        return True

    cdef void try_guesses(self, Budget budget) nogil:
        """One at a time."""
        if not self.raced:
            self.guess.make(self.ratio, budget)
        cdef const int32_t* pair = self.guess.pairs[self.raced]
        if pair[0] != pair[1]:
            self.offer(pair[0], pair[1], budget)
        self.raced += 1
        if self.raced == GUESSES:
            self.stage = SURVEYING

    cdef void start_from_the_top(self, bint scouting) nogil:
        """At equal speeds (b, a) is the same split as (a, b)."""
        cdef int32_t a, gap, tops = self.clusters.tops, first = self.clusters.first_top
        cdef Pair pair
        pair.bound = pair.estimate = pair.place = 0
        self.stage, self.record, self.tail = CHOOSING, INFINITY, 0
        self.scouting = self.estimating = scouting
        for gap in range(tops):
            for a in range(first, first + tops - gap):
                pair.a, pair.b = a, a + gap
                self.enqueue(pair)
                if gap and self.ratio != WHOLE:
                    pair.a, pair.b = a + gap, a
                    self.enqueue(pair)
        self.head, self.level_end = 0, self.tail

    cdef void enqueue(self, Pair pair) nogil:
        self.queue[self.tail] = pair
        self.tail += 1

    cdef bint is_among_blocks(self) nogil:
        return not self.clusters.tree[self.queue[0].a].parts

    cdef bint may_sketch(self) nogil:
        return self.sketcher.suits(self.clusters.tree[self.queue[0].a])

    cdef void descend(self) nogil:
        cdef int64_t count = self.tail - self.level_end
        memmove(self.queue, self.queue + self.level_end, count * sizeof(Pair))
        self.head, self.record = 0, INFINITY
        if self.scouting:
            qsort(self.queue, count, sizeof(Pair), compare)
            self.estimating = not self.is_among_blocks()
            self.level_end = self.tail = min(count, SCOUTS if self.estimating else LAST_SCOUTS)
        else:
            self.level_end = self.tail = count
            self.order_for_the_cache()

    cdef void order_for_the_cache(self) nogil:
        """As many second clusters as the cache holds, with one first cluster after another."""
        cdef int64_t* table = self.last_use
        cdef int64_t i, seconds = 0, held = max(self.crew.slot_count * 3 // 4, 1)
        cdef int32_t level_start = self.queue[0].a
        memset(table, 0, self.clusters.count * sizeof(int64_t))
        for i in range(self.tail):
            table[self.queue[i].b] = 1
        for i in range(self.clusters.count):
            table[i], seconds = seconds // held, seconds + table[i]
        for i in range(self.tail):
            self.queue[i].place = table[self.queue[i].b]
            level_start = min(level_start, min(self.queue[i].a, self.queue[i].b))
        qsort(self.queue, self.tail, sizeof(Pair), compare)
        for i in range(self.clusters.count):  # The scouts' sheets on lower levels are kept.
            table[i] = INT64_MAX if i < level_start else -1
        for i in range(self.tail):
            table[self.queue[i].a] = table[self.queue[i].b] = i

    cdef void choose_batch(self, Budget budget) nogil:
        """Scouts open blocks one pair at a time, as each is likely to lower the best cost."""
        cdef bint singly = self.scouting and not self.estimating
        cdef int64_t end = self.head + 1 if singly else self.level_end
        if not (self.anchored or self.estimating):
            self.move_anchor(budget)
        self.crew.forget_sheets(self.last_use, self.head)
        self.crew.begin(self.best, self.estimating, self.may_sketch())
        self.stage, self.batch_start = OPENING, self.head
        while self.head < end:
            self.head += 1
            if not lower(self.best, self.queue[self.head - 1].bound):
                if not self.crew.take(self.queue[self.head - 1]):
                    break

    cdef void move_anchor(self, Budget budget) nogil:
        cdef int64_t v, side, stride = self.rows.stride
        cdef const double* distance = self.network.distance
        if self.rows.fit(self.reach):
            self.crew.forget_sheets(NULL, 0)
            self.sketcher.follow_scale(budget)
        cdef double units
        for side in range(2):
            self.network.start(self.center + side, 1)
            self.network.spread(INFINITY)
            budget.work += self.network.search_work()
            for v in range(self.network.size):
                units = distance[self.rows.order[v]] * self.rows.scale
                self.best_rows[side * stride + v] = <uint16_t>min(units, UINT16_MAX)
        self.anchor.move(self.best_rows, self.best_rows + stride, self.rows.all, budget)
        self.crew.forget_scores()
        self.anchored = True

    cdef void take_in(self, Pair* found, int32_t count, Budget budget) nogil:
        """Tries the most promising of what a batch has found, and keeps what is not beaten then."""
        cdef const Cluster* tree = self.clusters.tree
        cdef bint of_blocks = self.is_among_blocks() and not self.estimating
        cdef int32_t i, top = -1
        cdef double least = self.best if of_blocks else min(self.record, self.best)
        for i in range(count):
            if found[i].estimate < least and found[i].a != found[i].b:
                least, top = found[i].estimate, i
        self.stage, self.raced, self.to_race = RACING, 0, 0
        if top >= 0 and of_blocks:
            self.offer(found[top].a, found[top].b, budget)
        elif top >= 0:
            self.offer(tree[found[top].a].middle, tree[found[top].b].middle, budget)
            self.record = least
        for i in range(count):
            if not of_blocks:
                self.enqueue(found[i])
            elif i != top and not self.scouting and not lower(self.best, found[i].bound):
                found[self.to_race] = found[i]
                self.to_race += 1
        qsort(found, self.to_race, sizeof(Pair), compare)

    cdef void race_next(self, Budget budget) nogil:
        cdef const Pair* pair = self.crew.found + self.raced
        if self.raced == self.to_race or lower(self.best, pair.bound):
            self.stage = CHOOSING
        elif self.crew.batch.sketching and not self.may_sketch():
            self.stage, self.head = CHOOSING, self.batch_start  # Waves will leave fewer to race.
        else:
            self.offer(pair.a, pair.b, budget)
            self.raced += 1

    cdef void offer(self, int32_t a, int32_t b, Budget budget) nogil:
        if self.ratio == WHOLE and a > b:
            a, b = b, a
        cdef double cost = self.race(a, b)
        budget.work += self.network.search_work()
        self.sketcher.check(a, b, self.ratio, cost, budget)
        if lower(cost, self.best):
            self.anchored, self.reach = False, self.network.reach() / self.pace[1]
            self.tie_count = 0
        elif lower(self.best, cost):
            return
        if self.tie_count < TIES:
            self.tied[self.tie_count][0], self.tied[self.tie_count][1] = a, b
        self.tie_count += 1
        if self.tie_count > 1 and self.rank(a, b) > self.rank(self.center[0], self.center[1]):
            return
        self.best, self.center[0], self.center[1] = cost, a, b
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


cdef int compare(const void* first, const void* second) nogil:
    """A total order, so that every C library sorts alike."""
    cdef const Pair* x = <const Pair*>first
    cdef const Pair* y = <const Pair*>second
    if x.place != y.place:
        return -1 if x.place < y.place else 1
    return x.a - y.a or x.b - y.b
