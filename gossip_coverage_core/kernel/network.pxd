from libc.stdint cimport int32_t, int64_t

from .support cimport Heap, Memory


cdef class Network:
    cdef Memory memory
    cdef readonly int32_t size
    cdef int32_t* ids  # each vertex's id in the whole graph, ascending
    cdef double* phi
    cdef int64_t* first  # the arcs out of v are first[v] up to first[v + 1]
    cdef int32_t* head
    cdef double* length
    cdef Network lender  # keeps `length` alive, where that is borrowed
    cdef double step  # the length of every arc, or 0 where they differ
    cdef int32_t* local  # marks on vertices, all -1 between calls

    # What the last search found.
    cdef double* distance  # infinite where it did not get
    cdef int32_t* winner  # the index of the source that got there first
    cdef int32_t* parent
    cdef int32_t* visited
    cdef int32_t reached  # the length of `visited`
    cdef Heap heap

    cdef int allocate(self, int32_t size, int64_t arcs, Network lender) except -1
    cdef void find_step(self) nogil
    cdef int32_t index_of(self, int32_t vertex) except -1
    cdef void start(self, const int32_t* sources, int32_t count) nogil
    cdef int32_t spread(self, double radius) nogil
    cdef int32_t breadth_first(self, double radius) nogil
    cdef int32_t dijkstra(self, double radius, const double* pace) nogil
    cdef double cost(self) nogil
    cdef double reach(self) nogil
    cdef int64_t search_work(self) nogil
