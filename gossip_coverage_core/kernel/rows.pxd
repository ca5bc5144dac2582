from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t

from .clusters cimport Clusters
from .network cimport Network
from .support cimport Budget, Memory
from .vectors cimport FLOAT_RUN, VectorPath, Wave, WaveLoops


cdef inline double rounding() nogil:
    # The most by which `sum_of_min` is off, as a share: it rounds φ, a product, a run of sums and
    # five more to join the lanes, each by at most one part in 2^24. One to spare.
    return (2 + FLOAT_RUN + 5 + 1) / 16777216.0


cdef struct Slot:
    int32_t leader  # the cluster whose sheet it holds
    int64_t used  # when it was last asked for


cdef class Rows:
    cdef Memory memory
    cdef Network network
    cdef Clusters clusters
    cdef const VectorPath* path
    cdef int64_t stride  # the length of a row, padded to whole vectors
    cdef double scale  # units of a row per unit of length
    cdef double heaviest  # the largest φ
    cdef float* phi  # relative to the largest, and 0 in the padding

    cdef Wave wave
    cdef const WaveLoops* loops
    cdef int32_t pending  # the leader of the sheet that `wave` is working on, or -1
    cdef uint16_t* sheets
    cdef Slot* slots
    cdef int32_t slot_count
    cdef int32_t* slot_of  # for each cluster, -1 unless its sheet is cached
    cdef int64_t clock

    cdef int allocate(self, int32_t cached_sheets) except -1
    cdef void fit(self, double reach) nogil
    cdef void rescale(self, double reach) nogil
    cdef const uint16_t* of_cluster(self, int32_t index, Budget budget) nogil
    cdef const uint16_t* sheet(self, int32_t leader, Budget budget) nogil
    cdef void start_wave(self, int32_t leader) nogil
    cdef void store(self, int32_t leader) nogil
    cdef double cost(
        self, const uint16_t* x, const uint16_t* y, uint32_t ratio, Budget budget
    ) nogil
