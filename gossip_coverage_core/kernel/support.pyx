"""What all searches share: memory, a budget and the tolerance on costs."""

from libc.math cimport INFINITY
from libc.stdlib cimport free, realloc
from posix.mman cimport MADV_HUGEPAGE, madvise
from posix.stdlib cimport posix_memalign
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cdef enum:
    LEAST_WORK = 4000  # Even a budget of zero makes progress.
    VECTOR = 64
    HUGE_PAGE = 2 << 20

# Vertices that breadth-first searches visit in a second, roughly, on a laptop.
cdef double WORK_PER_SECOND = 2e8

TOLERANCE = tolerance()


def is_lower(double new_cost, double old_cost):
    """Whether a cost has fallen by more than rounding can explain."""
    return lower(new_cost, old_cost)


cdef class Memory:
    """Uninitialised arrays that live as long as this object. Far cheaper to make than NumPy's."""

    cdef void* take(self, size_t items, size_t item_size) except NULL:
        cdef void** blocks = <void**>realloc(self.blocks, (self.count + 1) * sizeof(void*))
        if blocks == NULL:
            raise MemoryError
        self.blocks = blocks
        cdef size_t size = items * item_size
        cdef bint large = size >= 2 * HUGE_PAGE
        if posix_memalign(blocks + self.count, HUGE_PAGE if large else VECTOR, size + 1):
            raise MemoryError
        if large:  # Faulting in small pages takes longer than filling them. Only a hint.
            madvise(blocks[self.count], size, MADV_HUGEPAGE)
        self.count += 1
        return blocks[self.count - 1]

    def __dealloc__(self):
        cdef int i
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)


cdef double now() nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef class Budget:
    """Seconds from now, or with `count_work` a fixed amount of work for each. None is no limit.

    Searches stop once `share` of it is used.
    """

    def __init__(self, seconds=None, bint count_work=False):
        self.seconds = INFINITY if seconds is None else seconds
        self.count_work = count_work
        self.began = now()
        self.share = 1

    @property
    def is_spent(self):
        return self.spent()

    cdef bint spent(self) nogil:
        if self.work < LEAST_WORK or self.seconds == INFINITY:
            return False
        cdef double used = self.work / WORK_PER_SECOND if self.count_work else now() - self.began
        return used >= self.share * self.seconds
