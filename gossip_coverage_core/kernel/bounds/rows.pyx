"""Lower bounds on distances, as rows of 16-bit integers with an entry for each vertex.

Entries are rounded down and saturate, so they may be too low but never too high. A bound that is
built on them can be weak, but not wrong.
"""

from libc.math cimport frexp, ldexp
from libc.stdint cimport INT32_MAX, UINT16_MAX
from libc.string cimport memset

from .vectors cimport FLOAT_RUN, FRACTION, LANES, LONGEST_SPAN, SIDES, vector_path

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
    """How a network's rows are laid out and summed. The scale fits the network's last search."""

    def __init__(self, Network network):
        cdef int32_t i
        cdef double lightest = network.phi[0]
        self.network = network
        self.path = chosen_path
        self.stride = self.all.size = (network.size + LANES - 1) // LANES * LANES
        self.memory = Memory()
        self.length = <int32_t*>self.memory.take(network.first[network.size], sizeof(int32_t))
        self.head = <int32_t*>self.memory.take(network.first[network.size], sizeof(int32_t))
        self.first = <int64_t*>self.memory.take(network.size + 1, sizeof(int64_t))
        self.first[0] = 0
        self.sides = <int32_t*>self.memory.take(network.size, SIDES * sizeof(int32_t))
        self.order = <int32_t*>self.memory.take(network.size, sizeof(int32_t))
        self.column = <int32_t*>self.memory.take(network.size, sizeof(int32_t))
        self.all.count = (self.stride - 1) // LONGEST_SPAN + 1
        self.all.spans = <Span*>self.memory.take(self.all.count, sizeof(Span))
        for i in range(self.all.count):
            self.all.spans[i] = Span(i * LONGEST_SPAN, min((i + 1) * LONGEST_SPAN, self.stride))
        for i in range(network.size):
            self.heaviest = max(self.heaviest, network.phi[i])
            lightest = min(lightest, network.phi[i])
        self.rounding = 1e-13  # Integers add up exactly, and are only scaled.
        if lightest < self.heaviest:
            # Floats round φ, a product, the sum of two and a run of sums, each by at most one part
            # in 2^24. One to spare.
            self.rounding = (3 + FLOAT_RUN + 1) / 16777216.0
            self.phi = <float*>self.memory.take(self.stride, sizeof(float))
            memset(self.phi, 0, self.stride * sizeof(float))
        self.rescale(network.reach())

    cdef void arrange(self, const int32_t* order) nogil:
        """Gives the columns to the vertices in this order, before any row is made."""
        cdef int64_t k, arc, arcs = 0
        for k in range(self.network.size):
            self.order[k], self.column[order[k]] = order[k], k
        for k in range(self.network.size):
            for arc in range(self.network.first[order[k]], self.network.first[order[k] + 1]):
                self.head[arcs] = self.column[self.network.head[arc]]
                arcs += 1
            self.first[k + 1] = arcs
        self.list_sides()
        self.weigh()
        self.measure_arcs()

    cdef void list_sides(self) nogil:
        cdef int64_t i, k, arcs
        for k in range(self.network.size):
            arcs = self.first[k + 1] - self.first[k]
            for i in range(SIDES):
                self.sides[k * SIDES + i] = self.head[self.first[k] + i] if i < arcs else k
            if arcs > SIDES:
                self.sides[k * SIDES] = k

    cdef void weigh(self) nogil:
        cdef uint32_t k, place
        cdef double share
        for k in range(<uint32_t>self.network.size if self.phi else 0):
            share = self.network.phi[self.order[k]] / self.heaviest
            place = k - k % LANES + k % LANES // 2 + k % 2 * (LANES // 2)  # Even ones first.
            self.phi[place] = share if share > 1e-30 else 0  # Below, floats lose precision.

    cdef bint fit(self, double reach) nogil:
        """Takes a new scale, if distances near `reach` would saturate or be coarse, and says so."""
        if (4096 if self.narrow else 12288) <= reach * self.scale < 49152:
            return False
        self.rescale(reach)
        self.measure_arcs()
        return True

    cdef void rescale(self, double reach) nogil:
        """Puts `reach` between 2^14 and 2^15 units. An equal edge becomes a power of two."""
        cdef double unit = self.network.step if self.network.step else 1
        cdef int exponent
        frexp(reach / unit, &exponent)
        self.narrow = self.network.step and exponent <= 15
        self.scale = ldexp(1, 15 - exponent) / unit
        self.worth = (1 - self.rounding) * self.heaviest / self.scale
        self.exponent = 15 - exponent + (0 if self.narrow else FRACTION)

    cdef void measure_arcs(self) nogil:
        cdef double unit = self.network.step if self.network.step else 1
        cdef double factor = ldexp(1, self.exponent)
        cdef double longest = UINT16_MAX if self.narrow else INT32_MAX
        cdef const double* given
        cdef int64_t k, arc
        for k in range(self.network.size):
            given = self.network.length + self.network.first[self.order[k]]
            for arc in range(self.first[k], self.first[k + 1]):
                self.length[arc] = <int32_t>min(given[arc - self.first[k]] / unit * factor, longest)

    cdef double cost(
        self, const uint16_t* x, const uint16_t* y, uint32_t ratio, Columns columns, Budget budget
    ) nogil:
        """A lower bound on Σ φ·min(x, y·ratio/WHOLE) over some columns, in the graph's units."""
        budget.work += 3 + columns.size // (LANES if self.phi else 2 * LANES)
        return self.worth * self.path.sum_of_min(
            x, y, ratio, self.phi, columns.spans, columns.count
        )
