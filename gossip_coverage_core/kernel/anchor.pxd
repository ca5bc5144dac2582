from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t

from .rows cimport Rows
from .support cimport Budget, Memory


cdef enum:
    ANY_LANE = -1


cdef struct Scores:
    int64_t epoch  # of the anchor that they belong to
    double least  # no member scores less
    double* lanes  # of a block, each member's score
    bint has_lanes


cdef class Anchor:
    cdef Memory memory
    cdef Rows rows
    cdef uint32_t ratio
    cdef uint16_t* levels  # λ
    cdef double total  # Σ φ·λ, rounded up
    cdef int64_t epoch  # how often it has moved
    cdef Scores* scores[2]  # of each cluster, as the first and as the second centre
    cdef const Scores* in_hand[2]  # of the two blocks that were scored last

    cdef bint move_to(self, int32_t a, int32_t i, int32_t b, int32_t j, Budget budget) nogil
    cdef bint score_block(self, int side, int32_t block, Budget budget) nogil
    cdef void score_cluster(self, int side, int32_t index, const uint16_t* row, Budget budget) nogil
    cdef double known_bound(self, int32_t a, int32_t b) nogil
    cdef double bound(self, int32_t i, int32_t j) nogil
    cdef int32_t count_under(self, double ceiling, int32_t size_a, int32_t size_b) nogil
