from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t

from ..network cimport Network
from ..support cimport Budget, Memory
from .vectors cimport Span, VectorPath


cdef struct Columns:  # some of a row
    Span* spans
    int32_t count
    int32_t size  # of all spans together


cdef class Rows:
    cdef Memory memory
    cdef Network network
    cdef const VectorPath* path
    cdef int64_t stride  # the length of a row, padded to whole vectors
    cdef Columns all
    cdef int32_t* order  # the vertex in each column
    cdef int32_t* column  # of each vertex
    cdef int64_t* first  # With `head` and `length`, the network by columns. Waves are faster on it.
    cdef int32_t* head
    cdef int32_t* sides  # see vectors.h
    cdef int32_t* length  # in the units of a wave's labels
    cdef int exponent  # There are 2^exponent of those to an equal edge, or else to a length of 1.
    cdef double scale  # units of a row per unit of length
    cdef bint narrow  # whether every arc is a whole number of them
    cdef double heaviest  # the largest φ
    cdef float* phi  # relative to the largest, and 0 in the padding. NULL where all are equal
    cdef double rounding  # the most by which a sum is off, as a share
    cdef double worth  # what a sum's unit is worth at least, in the graph's own

    cdef void arrange(self, const int32_t* order) nogil
    cdef void list_sides(self) nogil
    cdef void weigh(self) nogil
    cdef bint fit(self, double reach) nogil
    cdef void rescale(self, double reach) nogil
    cdef void measure_arcs(self) nogil
    cdef double cost(
        self, const uint16_t* x, const uint16_t* y, uint32_t ratio, Columns columns, Budget budget
    ) nogil
