"""What all searches share: memory, a budget and the tolerance on costs."""

from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc, realloc
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

# Vertices that breadth-first searches visit in a second, roughly, on a laptop.
cdef double WORK_PER_SECOND = 2e8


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
        blocks[self.count] = malloc(items * item_size + 1)  # malloc(0) may return NULL.
        if blocks[self.count] == NULL:
            raise MemoryError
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
    """Seconds from now, or with `count_work` a fixed amount of work for each. None is no limit."""

    def __init__(self, seconds=None, bint count_work=False):
        self.deadline = self.allowance = INFINITY
        if seconds is not None and count_work:
            self.allowance = seconds * WORK_PER_SECOND
        elif seconds is not None:
            self.deadline = now() + seconds

    cdef bint spent(self) nogil:
        """Never true before some work is done, so that any budget makes progress."""
        if self.work == 0:
            return False
        return self.work >= self.allowance or (self.deadline < INFINITY and now() >= self.deadline)
