"""What a robot works out ten times a second while it drives, on a few dozen points.

NumPy would spend its time on being called.
"""

import numpy as np

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint16_t


def lengths(const double[:, :] line):
    """How far along the line each of its points lies."""
    array = np.zeros(max(line.shape[0], 1))
    cdef double[::1] along = array
    cdef double dx, dy
    cdef Py_ssize_t i
    for i in range(1, line.shape[0]):
        dx, dy = line[i, 0] - line[i - 1, 0], line[i, 1] - line[i - 1, 1]
        along[i] = along[i - 1] + sqrt(dx * dx + dy * dy)
    return array


def spread_along(const double[:, :] line, const double[::1] along, Py_ssize_t steps):
    """The ends of so many equal steps along a line, which has those `lengths`."""
    if not line.shape[0] or along.shape[0] != line.shape[0]:
        raise ValueError("a line needs a point, and a length for each")
    array = np.empty((steps + 1, 2))
    cdef double[:, ::1] points = array
    cdef Py_ssize_t i, axis, at = 0, last = line.shape[0] - 1
    cdef double wanted, share
    for i in range(steps):
        wanted = i * (along[last] / steps)
        while at + 1 < last and along[at + 1] <= wanted:
            at += 1
        share = (wanted - along[at]) / (along[at + 1] - along[at])
        for axis in range(2):
            points[i, axis] = line[at, axis] + share * (line[at + 1, axis] - line[at, axis])
    points[steps, 0], points[steps, 1] = line[last, 0], line[last, 1]
    return array


def nearest(const double[:, :] points, double x, double y):
    """The index of the first point that is nearest to x, y."""
    cdef double dx, dy, least = INFINITY
    cdef Py_ssize_t i, best = 0
    for i in range(points.shape[0]):
        dx, dy = points[i, 0] - x, points[i, 1] - y
        if dx * dx + dy * dy < least:
            least, best = dx * dx + dy * dy, i
    return best


def clearance(const uint16_t[:, :] room, origin, double resolution, const double[:, :] points):
    """Metres from each point to the face of the nearest wall, interpolated between pixels.

    `room` is as in `Floor`. Beyond the middles of its outermost pixels there is none.
    """
    array = np.empty(points.shape[0])
    cdef double[::1] metres = array
    cdef double left = origin[0], bottom = origin[1], column, row
    cdef Py_ssize_t i
    for i in range(points.shape[0]):
        column = (points[i, 0] - left) / resolution - 0.5
        row = (points[i, 1] - bottom) / resolution - 0.5
        metres[i] = (sqrt(interpolated(room, column, row)) - 0.5) * resolution
    return array


cdef inline double interpolated(const uint16_t[:, :] grid, double x, double y):
    cdef Py_ssize_t right = grid.shape[1] - 1, top = grid.shape[0] - 1
    if not (0 <= x <= right and 0 <= y <= top):
        return 0.0
    cdef Py_ssize_t left = <Py_ssize_t>x, bottom = <Py_ssize_t>y
    right, top, x, y = min(left + 1, right), min(bottom + 1, top), x - left, y - bottom
    cdef double below = grid[bottom, left] * (1 - x) + grid[bottom, right] * x
    cdef double above = grid[top, left] * (1 - x) + grid[top, right] * x
    return below * (1 - y) + above * y
