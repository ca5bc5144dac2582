from libc.stdint cimport int32_t, int64_t


cdef class Memory:
    cdef void** blocks
    cdef int count
    cdef void* take(self, size_t items, size_t item_size) except NULL


cdef class Budget:
    cdef double seconds
    cdef double began
    cdef bint count_work
    cdef public double share
    cdef public int64_t work
    cdef bint spent(self) nogil


cdef inline double tolerance() nogil:
    # A share of a cost: far above the rounding error of a sum, and far below any gain worth having.
    return 1e-10


cdef inline bint lower(double new, double old) nogil:
    return new < old * (1 - tolerance())


# A binary min-heap, in an array that its user has made large enough.

cdef struct Entry:
    double key
    int32_t item


cdef struct Heap:
    Entry* entries
    int64_t size


cdef inline void push(Heap* heap, double key, int32_t item) nogil:
    cdef int64_t hole = heap.size
    heap.size += 1
    while hole > 0 and key < heap.entries[(hole - 1) >> 1].key:
        heap.entries[hole] = heap.entries[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap.entries[hole].key = key
    heap.entries[hole].item = item


cdef inline Entry pop(Heap* heap) nogil:
    cdef Entry* entries = heap.entries
    cdef Entry top = entries[0]
    cdef int64_t hole = 0, child = 1
    heap.size -= 1
    cdef Entry last = entries[heap.size]
    while child < heap.size:
        child += entries[child + 1].key < entries[child].key
        if last.key <= entries[child].key:
            break
        entries[hole] = entries[child]
        hole = child
        child = 2 * hole + 1
    entries[hole] = last
    return top
