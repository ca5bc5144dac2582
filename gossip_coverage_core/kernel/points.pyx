"""Distances between sets of points in the plane.

Points that follow each other mostly lie close together, as on a path or in a row of a costmap. So
a box around each run of them rules most out, with no tree to build.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt

from .support cimport Memory

cdef enum:
    RUN = 16  # points


cdef struct Box:
    double left
    double right
    double bottom
    double top


@cython.final
cdef class Runs:
    cdef const double[:, :] points
    cdef Memory memory
    cdef Box* boxes
    cdef Py_ssize_t count
    cdef Py_ssize_t last  # the run that held the last nearest point, which is tried first

    def __init__(self, const double[:, :] points):
        cdef Py_ssize_t i
        cdef Box* box
        self.points, self.count = points, (points.shape[0] + RUN - 1) // RUN
        self.memory = Memory()
        self.boxes = <Box*>self.memory.take(self.count, sizeof(Box))
        for i in range(points.shape[0]):
            box = self.boxes + i // RUN
            if i % RUN == 0:
                box.left = box.bottom = INFINITY
                box.right = box.top = -INFINITY
            box.left, box.right = min(box.left, points[i, 0]), max(box.right, points[i, 0])
            box.bottom, box.top = min(box.bottom, points[i, 1]), max(box.top, points[i, 1])

    cdef double nearest(self, double x, double y, double least) nogil:
        """The squared distance to the nearest point, or `least` if that is less."""
        cdef Py_ssize_t i, _, run = self.last
        cdef double dx, dy
        for _ in range(self.count):
            dx = max(self.boxes[run].left - x, x - self.boxes[run].right, 0.0)
            dy = max(self.boxes[run].bottom - y, y - self.boxes[run].top, 0.0)
            if dx * dx + dy * dy < least:
                for i in range(run * RUN, min((run + 1) * RUN, self.points.shape[0])):
                    dx, dy = self.points[i, 0] - x, self.points[i, 1] - y
                    if dx * dx + dy * dy < least:
                        least, self.last = dx * dx + dy * dy, run
            run = run + 1 if run + 1 < self.count else 0
        return least


def gaps(const double[:, :] points, const double[:, :] others, double limit):
    """From each point to the nearest of the others. Infinite from `limit` on."""
    array = np.empty(points.shape[0])
    cdef double[::1] distances = array
    cdef Runs runs = Runs(others)
    cdef double least
    cdef Py_ssize_t i
    with nogil:
        for i in range(points.shape[0]):
            least = runs.nearest(points[i, 0], points[i, 1], limit * limit)
            distances[i] = sqrt(least) if least < limit * limit else INFINITY
    return array


def gap(const double[:, :] points, const double[:, :] others):
    cdef Runs runs = Runs(others)
    cdef double least = INFINITY
    cdef Py_ssize_t i
    for i in range(points.shape[0]):
        least = runs.nearest(points[i, 0], points[i, 1], least)
    return sqrt(least)
