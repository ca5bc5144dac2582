from libc.stdint cimport int32_t

from .network cimport Network
from .support cimport Budget, Memory
from .vectors cimport LANES


cdef struct Cluster:
    int32_t start  # its vertices are members[start:start + size]
    int32_t size
    int32_t leader  # the ancestor whose family it belongs to
    int32_t halves  # the index of its first half, which the second follows; 0 until it is split
    int32_t family  # of a leader, how many clusters from `halves` on are its family; else 0


cdef inline bint is_block(Cluster cluster) nogil:
    return cluster.size <= LANES


cdef class Clusters:
    cdef Memory memory
    cdef Network network
    cdef Cluster* tree
    cdef int32_t count
    cdef int32_t growing  # the leader whose family is unfinished, or -1
    cdef int32_t capacity
    cdef int32_t* members
    cdef int32_t* position  # the inverse of `members`
    cdef int32_t* hops
    cdef int32_t* key
    cdef int32_t* queue
    cdef int32_t* tally

    cdef bint grow(self, int32_t index, Budget budget) nogil
    cdef void split(self, int32_t index, int32_t leader, Budget budget) nogil
    cdef void add(self, int32_t start, int32_t size, int32_t leader) nogil
    cdef int32_t find_cut(self, Cluster cluster) nogil
    cdef int32_t flood(self, Cluster cluster, int32_t source, Budget budget) nogil
    cdef void sort_by_key(self, Cluster cluster) nogil
