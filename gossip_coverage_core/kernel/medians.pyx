"""A few centres that serve a region well: iterated local search for the k-median problem.

Each centre in turn climbs to a nearby vertex that saves more. Once none can, a kick sends one to
a random place, all climb again, and the better of the two layouts stays. A vertex never costs more
than its cap, which stands for the centres outside the region. Judging a place searches only the
floor that a centre there would win.

`MedianSearch` is for robots of one speed, and `PacedSearch` for any.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from .network cimport Network
from .support cimport Budget, Entry, Heap, Memory, lower, pop, push

cdef enum:
    DRAWS = 4  # A kick takes the best of this many random places.
    NEAR = 5  # Vertices that a centre tries, itself included, while the layout is only a candidate
    WIDE = 25  # and once it is the best so far.
    RACE_WORK = 10  # for each vertex


cdef class MedianSearch:
    """For up to `most` centres. The same seed and calls give the same answers on every CPU."""

    cdef Memory memory
    cdef Network network
    cdef Budget budget
    cdef uint64_t state
    cdef int32_t count
    cdef double pace  # what a unit of length costs the centre that is being placed
    cdef int32_t* centers
    cdef int32_t* best
    cdef double* caps
    cdef double* rows  # for each centre, every vertex's distance from it, or the cap
    cdef double* served  # every vertex's distance from the centres that stay, or the cap
    cdef double* trial  # equals `served` between searches
    cdef int32_t* won
    cdef int32_t* queue
    cdef uint8_t* queued
    cdef int32_t* nearby

    def __init__(self, Network network, const double[::1] caps, int32_t most, uint64_t seed):
        cdef int32_t v, size = network.size
        self.network, self.state, self.memory = network, seed, Memory()
        self.pace = 1
        self.centers = <int32_t*>self.memory.take(most, sizeof(int32_t))
        self.best = <int32_t*>self.memory.take(most, sizeof(int32_t))
        self.caps = <double*>self.memory.take(size, sizeof(double))
        self.rows = <double*>self.memory.take(<size_t>most * size, sizeof(double))
        self.served = <double*>self.memory.take(size, sizeof(double))
        self.trial = <double*>self.memory.take(size, sizeof(double))
        self.won = <int32_t*>self.memory.take(size + 1, sizeof(int32_t))
        self.queue = <int32_t*>self.memory.take(size + 1, sizeof(int32_t))
        self.queued = <uint8_t*>self.memory.take(size, sizeof(uint8_t))
        self.nearby = <int32_t*>self.memory.take(size + DRAWS, sizeof(int32_t))
        for v in range(size):
            self.caps[v], self.queued[v] = caps[v], False

    def improve(self, centers, int32_t kicks, Budget budget):
        """The best centres found from these on, and their cost. Caps must be finite."""
        cdef int32_t i
        cdef double cost
        self.budget, self.count = budget, len(centers)
        for i in range(self.count):
            self.place(i, self.network.index_of(centers[i]))
        with nogil:
            cost = self.search(kicks)
        return np.array([self.network.ids[self.best[i]] for i in range(self.count)], np.int32), cost

    cdef double search(self, int32_t kicks) nogil:
        cdef double cost = self.climb(WIDE)
        cdef int32_t i, _
        memcpy(self.best, self.centers, self.count * sizeof(int32_t))
        while kicks and self.count and not self.budget.spent():
            kicks -= 1
            for _ in range(1 + self.draw(2)):
                self.kick(self.draw(self.count))
            if lower(self.climb(NEAR), cost):
                cost = self.climb(WIDE)
                memcpy(self.best, self.centers, self.count * sizeof(int32_t))
            for i in range(self.count):
                if self.centers[i] != self.best[i]:
                    self.place(i, self.best[i])
        return cost

    cdef void kick(self, int32_t index) nogil:
        cdef int32_t i
        self.leave_out(-1)
        for i in range(DRAWS):
            self.nearby[i] = self.draw(self.network.size)
        self.place(index, self.best_of(DRAWS))

    cdef double climb(self, int32_t width) nogil:
        """Until no centre has a better place among the `width` around it. Returns the cost."""
        cdef int32_t index = 0, unmoved = 0
        while unmoved < self.count and not self.budget.spent():
            unmoved = 1 if self.step(index, width) else unmoved + 1
            index = (index + 1) % self.count
        return self.cost()

    cdef bint step(self, int32_t index, int32_t width) nogil:
        """Moves this centre, if it has a better place."""
        cdef int32_t v = self.summit(index, width)
        if v == self.centers[index]:
            return False
        self.place(index, v)
        return True

    cdef int32_t summit(self, int32_t index, int32_t width) nogil:
        """Where this centre gets to by steps that each save more."""
        cdef int32_t center = -1, v = self.centers[index]
        self.leave_out(index)
        while v != center and not self.budget.spent():
            center, v = v, self.best_of(self.gather(v, width))
        return v

    cdef double cost(self) nogil:
        cdef int32_t v
        cdef double cost = 0
        self.leave_out(-1)
        for v in range(self.network.size):
            cost += self.network.phi[v] * self.served[v]
        return cost

    cdef int32_t gather(self, int32_t center, int32_t width) nogil:
        """Fills `nearby` with whole neighbourhoods, outwards, until it has `width` vertices."""
        cdef int32_t i, u, v, done = 0, count = 1
        cdef int64_t arc
        self.nearby[0], self.queued[center] = center, True
        while done < count and (count < width or not done):
            u = self.nearby[done]
            done += 1
            for arc in range(self.network.first[u], self.network.first[u + 1]):
                v = self.network.head[arc]
                if not self.queued[v]:
                    self.nearby[count], self.queued[v] = v, True
                    count += 1
        for i in range(count):
            self.queued[self.nearby[i]] = False
        return count

    cdef int32_t best_of(self, int32_t count) nogil:
        """The one of `nearby` where a further centre saves most. The first, in a tie."""
        cdef int32_t i, j, v, best = self.nearby[0]
        cdef double saving, most = 0
        for i in range(count):
            saving = 0
            for j in range(self.spread(self.nearby[i], self.trial, self.served)):
                v = self.won[j]
                saving += self.network.phi[v] * (self.served[v] - self.trial[v])
                self.trial[v] = self.served[v]
            if lower(most, saving):
                best, most = self.nearby[i], saving
        return best

    cdef void leave_out(self, int32_t index) nogil:
        """Sets `served` as if this centre were not there."""
        cdef int32_t i, v, size = self.network.size
        cdef double* served = self.served
        cdef const double* row
        memcpy(served, self.caps, size * sizeof(double))
        for i in range(self.count):
            if i != index:
                row = self.rows + <int64_t>i * size
                for v in range(size):
                    served[v] = min(served[v], row[v])
        memcpy(self.trial, served, size * sizeof(double))
        self.budget.work = self.budget.work + size  # With +=, Cython 0.29 would want the GIL.

    cdef void place(self, int32_t index, int32_t vertex) nogil:
        cdef double* row = self.rows + <int64_t>index * self.network.size
        self.centers[index] = vertex
        memcpy(row, self.caps, self.network.size * sizeof(double))
        self.spread(vertex, row, self.caps)

    cdef int32_t spread(self, int32_t source, double* distance, const double* before) nogil:
        """Lowers `distance`, a copy of `before`, where the source is nearer. Lists those in `won`.

        A vertex is queued again if a shorter way turns up, which on a grid never happens.
        """
        cdef const int64_t* first = self.network.first
        cdef const int32_t* head = self.network.head
        cdef const double* length = self.network.length
        cdef int32_t* queue = self.queue
        cdef uint8_t* queued = self.queued
        cdef int32_t u, v, front = 0, back = 1, count = 1, last = self.network.size
        cdef int64_t arc, visits = 0
        cdef double further, pace = self.pace
        distance[source], queue[0], self.won[0] = 0, source, source
        while front != back:
            u = queue[front]
            front = front + 1 if front < last else 0
            queued[u] = False
            visits += 1
            for arc in range(first[u], first[u + 1]):
                v, further = head[arc], distance[u] + pace * length[arc]
                if further < distance[v]:
                    self.won[count] = v
                    count += distance[v] == before[v]
                    distance[v] = further
                    if not queued[v]:
                        queue[back], queued[v] = v, True
                        back = back + 1 if back < last else 0
        self.budget.work = self.budget.work + 2 * visits
        return count

    cdef int32_t draw(self, int32_t bound) nogil:
        """The high bits of Knuth's 64-bit linear congruential generator."""
        self.state = self.state * 6364136223846793005ULL + 1442695040888963407ULL
        return ((self.state >> 32) * <uint64_t>bound) >> 32


cdef class PacedSearch(MedianSearch):
    """Each centre has a pace, and costs are those of `race`.

    A climb does not see that a slow centre may stand in a faster one's way. So it only proposes a
    place, and a race of all centres judges it. Half of the kicks swap two centres of unlike pace.
    """

    cdef double* paces
    cdef double* entry_paces
    cdef double* fronts  # the pace of the front that has won each vertex
    cdef double standing  # the cost of `centers`, in a climb
    cdef Heap heap

    def __init__(
        self,
        Network network,
        const double[::1] entry_times,
        const double[::1] entry_paces,
        int32_t most,
        uint64_t seed,
    ):
        """The entries say when a front from outside gets to each vertex, and at what pace.

        Where none does, the time is finite but later than any centre's, and the pace is infinite.
        """
        cdef int32_t v, size = network.size
        super().__init__(network, entry_times, most, seed)
        self.paces = <double*>self.memory.take(most, sizeof(double))
        self.entry_paces = <double*>self.memory.take(size, sizeof(double))
        self.fronts = <double*>self.memory.take(size, sizeof(double))
        self.heap.entries = <Entry*>self.memory.take(
            most + size + network.first[size], sizeof(Entry)
        )
        for v in range(size):
            self.entry_paces[v] = entry_paces[v]

    def set_paces(self, paces):
        """One for each centre of the next `improve`, which keeps their order."""
        for i, pace in enumerate(paces):
            self.paces[i] = pace

    cdef void kick(self, int32_t index) nogil:
        cdef int32_t other = self.draw(self.count)
        cdef int32_t here = self.centers[index]
        if self.paces[other] != self.paces[index]:
            self.centers[index], self.centers[other] = self.centers[other], here
        else:
            self.pace = self.paces[index]
            MedianSearch.kick(self, index)

    cdef double climb(self, int32_t width) nogil:
        self.standing = self.cost()
        return MedianSearch.climb(self, width)

    cdef bint step(self, int32_t index, int32_t width) nogil:
        cdef int32_t center = self.centers[index]
        cdef int64_t arc
        self.pace = self.paces[index]
        if self.attempt(index, self.summit(index, width)):
            return True
        if width == WIDE:
            for arc in range(self.network.first[center], self.network.first[center + 1]):
                if self.attempt(index, self.network.head[arc]):
                    return True
        return False

    cdef int32_t gather(self, int32_t center, int32_t width) nogil:
        """Adds random places. A swap leaves slow centres crowded, and they must get far away."""
        cdef int32_t i, count = MedianSearch.gather(self, center, width)
        for i in range(count, count + DRAWS):
            self.nearby[i] = self.draw(self.network.size)
        return count + DRAWS

    cdef bint attempt(self, int32_t index, int32_t vertex) nogil:
        """Moves the centre there, if that lowers the cost."""
        cdef int32_t center = self.centers[index]
        if vertex == center:
            return False
        self.centers[index] = vertex
        cdef double cost = self.cost()
        if lower(cost, self.standing):
            self.standing = cost
            return True
        self.centers[index] = center
        return False

    cdef double cost(self) nogil:
        """A slow centre may do more harm than good, but must not hide on another's vertex."""
        cdef int32_t i, j
        for i in range(self.count):
            for j in range(i):
                if self.centers[i] == self.centers[j]:
                    return INFINITY
        return MedianSearch.cost(self)

    cdef void place(self, int32_t index, int32_t vertex) nogil:
        self.centers[index] = vertex

    cdef void leave_out(self, int32_t index) nogil:
        """Races the other centres and the fronts from outside. The faster wins a tie."""
        cdef const int64_t* first = self.network.first
        cdef const int32_t* head = self.network.head
        cdef const double* length = self.network.length
        cdef double* served = self.served
        cdef double* fronts = self.fronts
        cdef int32_t i, u, v, size = self.network.size
        cdef int64_t arc
        cdef double later
        cdef Entry earliest
        memcpy(served, self.caps, size * sizeof(double))
        memcpy(fronts, self.entry_paces, size * sizeof(double))
        for i in range(self.count):
            if i != index:
                served[self.centers[i]], fronts[self.centers[i]] = 0, self.paces[i]
        self.heap.size = 0
        for v in range(size):
            if fronts[v] != INFINITY:
                push(&self.heap, served[v], v)
        while self.heap.size:
            earliest = pop(&self.heap)
            u = earliest.item
            if earliest.key > served[u]:
                continue
            for arc in range(first[u], first[u + 1]):
                v, later = head[arc], earliest.key + fronts[u] * length[arc]
                if later < served[v]:
                    served[v], fronts[v] = later, fronts[u]
                    push(&self.heap, later, v)
                elif later == served[v] > earliest.key:
                    fronts[v] = min(fronts[v], fronts[u])
        memcpy(self.trial, served, size * sizeof(double))
        self.budget.work = self.budget.work + RACE_WORK * size


def race(Network network, const int32_t[::1] centers, const double[::1] paces):
    """For each vertex, the index of the centre whose front gets there first, and when.

    Fronts block each other, and the lowest index wins a tie. -1 and inf where none gets there.
    """
    winners, times = np.full(network.size, -1, np.int32), np.full(network.size, np.inf)
    cdef int32_t[::1] winner = winners
    cdef double[::1] time = times
    cdef int32_t[::1] sources = np.array([network.index_of(v) for v in centers], np.int32)
    cdef int32_t i, v
    network.start(&sources[0], sources.shape[0])
    network.dijkstra(INFINITY, &paces[0])
    for i in range(network.reached):
        v = network.visited[i]
        winner[v], time[v] = network.winner[v], network.distance[v]
    return winners, times
