from libc.stdint cimport int32_t

from .network cimport Network
from .support cimport Memory


cdef struct Cluster:
    int32_t start  # its vertices are members[start:start + size]
    int32_t size
    int32_t halves  # the index of its first half, which the second follows; 0 until it is split


cdef class Clusters:
    cdef Memory memory
    cdef Network network
    cdef Cluster* tree
    cdef int32_t count
    cdef int32_t* members
    cdef int32_t* queue
    cdef signed char* side

    cdef int32_t split(self, int32_t index) nogil
    cdef int32_t flood(self, Cluster cluster, int32_t first, int32_t second) nogil
