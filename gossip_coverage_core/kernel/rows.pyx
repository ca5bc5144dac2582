"""Lower bounds on the distances from clusters and vertices, as rows of 16-bit integers.

Entry k of a cluster's row is the distance from its nearest member to vertex k. Entries are rounded
down and saturate, so they may be too low but never too high. A bound that is built on them can be
weak, but not wrong.

Rows come in sheets of LANES, from one vectorised search. A block's sheet has a row for each member.
A leader's sheet has a row for each cluster of its family. Only the latest sheets are kept.

Methods that take a budget return NULL when it runs out, and go on from there when asked again.
"""

from libc.math cimport frexp, ldexp
from libc.stdint cimport INT32_MAX, UINT16_MAX
from libc.string cimport memset

from .clusters cimport Cluster, is_block
from .vectors cimport FRACTION, LANES, UNSEEN, vector_path

cdef enum:
    SCANS_BETWEEN_CHECKS = 2048
    WORK_PER_SCAN = 4

cdef const VectorPath* chosen_path


def vector_paths():
    """The instruction sets that the kernel can use on this CPU. It starts with the last."""
    names = []
    while vector_path(len(names)):
        names.append(vector_path(len(names)).name.decode())
    return names


def use_vector_path(name):
    """For tests and benchmarks, as all paths give the same results."""
    global chosen_path
    chosen_path = vector_path(vector_paths().index(name))


use_vector_path(vector_paths().pop())


cdef class Rows:
    def __init__(self, Network network, double reach, int32_t cached_sheets):
        cdef int32_t v
        self.network = network
        self.clusters = Clusters(network)
        self.path = chosen_path
        self.stride = (network.size + LANES - 1) // LANES * LANES
        self.allocate(cached_sheets)
        for v in range(network.size):
            self.heaviest = max(self.heaviest, network.phi[v])
        memset(self.phi, 0, self.stride * sizeof(float))
        for v in range(network.size):
            if network.phi[v] > 1e-30 * self.heaviest:  # Below, a float would lose precision.
                self.phi[v] = network.phi[v] / self.heaviest
        self.fit(reach)

    cdef int allocate(self, int32_t cached_sheets) except -1:
        cdef int32_t size = self.network.size
        cdef Wave* wave = &self.wave
        self.memory = Memory()
        self.phi = <float*>self.memory.take(self.stride, sizeof(float))
        self.slot_count = min(cached_sheets, 4 + size // 24)
        self.slots = <Slot*>self.memory.take(self.slot_count, sizeof(Slot))
        self.slot_of = <int32_t*>self.memory.take(self.clusters.capacity, sizeof(int32_t))
        self.sheets = <uint16_t*>self.memory.take(
            self.slot_count * LANES * self.stride, sizeof(uint16_t)
        )
        while wave.ring_mask < <uint32_t>size:
            wave.ring_mask = 2 * wave.ring_mask + 1
        wave.first, wave.head = self.network.first, self.network.head
        wave.length = <int32_t*>self.memory.take(wave.first[size], sizeof(int32_t))
        wave.labels = self.memory.take(self.stride * LANES, sizeof(int32_t))
        wave.state = <int32_t*>self.memory.take(size, sizeof(int32_t))
        wave.fresh = <int32_t*>self.memory.take(size, sizeof(int32_t))
        wave.again = <int32_t*>self.memory.take(wave.ring_mask + 1, sizeof(int32_t))
        return 0

    cdef void fit(self, double reach) nogil:
        """Starts over on a new scale, if distances near `reach` would saturate or be coarse."""
        cdef int32_t i
        if 12288 <= reach * self.scale < 49152:
            return
        self.rescale(reach)
        for i in range(self.slot_count):
            self.slots[i].used = 0
        for i in range(self.clusters.capacity):
            self.slot_of[i] = -1
        self.pending = -1

    cdef void rescale(self, double reach) nogil:
        """Puts `reach` between 2^14 and 2^15 units. An equal edge becomes a power of two."""
        cdef double unit = self.network.step if self.network.step else 1
        cdef int64_t arc, size = self.network.size
        cdef int exponent
        frexp(reach / unit, &exponent)
        cdef bint narrow = self.network.step and exponent <= 15
        cdef double factor = ldexp(1, 15 - exponent + (0 if narrow else FRACTION))
        cdef double longest = UINT16_MAX if narrow else INT32_MAX
        cdef int64_t width = LANES * (sizeof(uint16_t) if narrow else sizeof(int32_t))
        self.scale = ldexp(1, 15 - exponent) / unit
        self.loops = self.path.narrow if narrow else self.path.wide
        for arc in range(self.network.first[size]):
            self.wave.length[arc] = <int32_t>min(self.network.length[arc] / unit * factor, longest)
        memset(<char*>self.wave.labels + size * width, 0, (self.stride - size) * width)

    cdef const uint16_t* of_cluster(self, int32_t index, Budget budget) nogil:
        """The row of any cluster but the root."""
        cdef int32_t leader = self.clusters.tree[index].leader
        cdef int32_t lane = index - self.clusters.tree[leader].halves
        cdef const uint16_t* sheet = self.sheet(leader, budget)
        return sheet + lane * self.stride if sheet else NULL

    cdef const uint16_t* sheet(self, int32_t leader, Budget budget) nogil:
        cdef int32_t scans = SCANS_BETWEEN_CHECKS
        if self.slot_of[leader] < 0:
            if self.pending != leader:
                self.start_wave(leader)
            while scans == SCANS_BETWEEN_CHECKS:
                if budget.spent():
                    return NULL
                scans = self.loops.relax(&self.wave, SCANS_BETWEEN_CHECKS)
                budget.work += WORK_PER_SCAN * scans
            self.store(leader)
            budget.work += self.stride
        self.clock += 1
        self.slots[self.slot_of[leader]].used = self.clock
        return self.sheets + self.slot_of[leader] * LANES * self.stride

    cdef void start_wave(self, int32_t leader) nogil:
        cdef Cluster part, cluster = self.clusters.tree[leader]
        cdef int32_t i, lane
        self.pending = leader
        self.wave.fresh_in = self.wave.fresh_out = self.wave.again_in = self.wave.again_out = 0
        memset(self.wave.state, UNSEEN, self.network.size * sizeof(int32_t))
        if is_block(cluster):
            for lane in range(cluster.size):
                self.loops.seed(&self.wave, self.clusters.members[cluster.start + lane], lane)
        for lane in range(cluster.family):
            part = self.clusters.tree[cluster.halves + lane]
            for i in range(part.start, part.start + part.size):
                self.loops.seed(&self.wave, self.clusters.members[i], lane)

    cdef void store(self, int32_t leader) nogil:
        """Puts the finished wave in place of the sheet that has waited longest."""
        cdef int32_t i, slot = 0
        for i in range(self.slot_count):
            if self.slots[i].used < self.slots[slot].used:
                slot = i
        if self.slots[slot].used:
            self.slot_of[self.slots[slot].leader] = -1
        self.slots[slot].leader, self.slot_of[leader], self.pending = leader, slot, -1
        self.loops.to_rows(&self.wave, self.sheets + slot * LANES * self.stride, self.stride)

    cdef double cost(
        self, const uint16_t* x, const uint16_t* y, uint32_t ratio, Budget budget
    ) nogil:
        """A lower bound on Σ φ·min(x, y·ratio/WHOLE), in the graph's own units."""
        budget.work += 4 + self.stride // LANES
        cdef double total = self.path.sum_of_min(x, y, ratio, self.phi, self.stride)
        return total * (1 - rounding()) * self.heaviest / self.scale
