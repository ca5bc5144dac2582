"""Sheets: the rows that bound the distances from what lies within one cluster.

A block's sheet has a row for each member. Any other cluster's has six for each of its parts:

- The flat row holds each vertex's distance from the nearest member. It is too low by about the
  part's radius, everywhere.
- Four corner rows do far better. Give each member x any head start s(x), and search from all at
  once. That finds w(k), the least s(x) + d(x, k), so d(x, k) ≥ w(k) − s(x). The four tilts
  s = ±u, ±v are planes in the part's axes, and towards most vertices one of them slopes just as the
  distance does. Each vertex takes its best tilt, or none, and a corner's row holds these planes at
  that corner of a box around the part. A member lies between the corners, so its distances are at
  least a weighted mean of their rows. Costs are concave in distances, so no member costs less than
  the cheapest corner. The error is of the order of the radius squared.
- The middle row holds the same planes at a member near the middle. It is for estimates.

One vectorised search, a wave, finds all of a sheet. A sketch may stand in for it.
"""

from libc.math cimport INFINITY, ceil, fabs, floor
from libc.stdint cimport int64_t, uint8_t, uint32_t

from .landmarks cimport Axes
from .vectors cimport CORNERS, LANES, TILTS

cdef enum:
    SCANS_BETWEEN_CHECKS = 2048
    WORK_PER_SCAN = 3
    WORK_PER_SEED = 4
    SPAN = 21000  # Coordinates stop here, so that three times as much fits a row.


cdef struct Point:
    int32_t u
    int32_t v


cdef struct Frame:  # A part's own coordinates, in the units of a row.
    Axes axes
    double least_u
    double least_v
    double scale


cdef class SheetMaker:
    """For one thread."""

    def __init__(self, Clusters clusters, Sketcher sketcher):
        cdef Rows rows = sketcher.rows
        cdef int32_t size = rows.network.size
        cdef Wave* wave = &self.wave
        self.rows, self.clusters, self.sketcher, self.pending = rows, clusters, sketcher, -1
        self.memory = Memory()
        while wave.ring_mask < <uint32_t>size:
            wave.ring_mask = 2 * wave.ring_mask + 1
        wave.first, wave.head, wave.length = rows.first, rows.head, rows.length
        wave.sides = rows.sides
        wave.labels = self.memory.take(rows.stride * LANES, sizeof(int32_t))
        wave.state = <uint8_t*>self.memory.take(size, sizeof(uint8_t))
        wave.fresh = <int32_t*>self.memory.take(size + 1, sizeof(int32_t))
        wave.again = <int32_t*>self.memory.take(wave.ring_mask + 1, sizeof(int32_t))

    cdef bint fill(self, int32_t index, bint sketching, uint16_t* sheet, Budget budget) nogil:
        """False where the budget ran out first. It goes on from there when asked again."""
        cdef Cluster cluster = self.clusters.tree[index]
        cdef int64_t i, stride = self.rows.stride
        cdef int32_t lanes = cluster.parts * PART_ROWS or cluster.size
        cdef uint16_t* rows
        if budget.spent():
            return False
        self.sketching = sketching
        if sketching:
            self.pending = -1
            self.sketcher.clear(self.extents, LANES)
            self.seed_all(index, budget)
            self.sketcher.draw(self.extents, lanes, sheet, budget)
        elif not self.run_wave(index, sheet, budget):
            return False
        for i in range(cluster.parts):
            rows = sheet + i * PART_ROWS * stride
            self.rows.path.to_corners(rows, sheet + (MIDDLES + i) * stride, self.tilts + i, stride)
        budget.work += stride
        return True

    cdef bint run_wave(self, int32_t index, uint16_t* sheet, Budget budget) nogil:
        cdef int32_t scans
        if self.pending != index:
            self.pending = index
            self.loops = self.rows.path.narrow if self.rows.narrow else self.rows.path.wide
            self.loops.clear(&self.wave, self.rows.network.size, self.rows.stride)
            self.seed_all(index, budget)
        while True:
            scans = self.loops.relax(&self.wave, SCANS_BETWEEN_CHECKS)
            budget.work += WORK_PER_SCAN * scans
            if scans < SCANS_BETWEEN_CHECKS:
                break
            if budget.spent():
                return False
        self.pending = -1
        self.loops.to_rows(&self.wave, sheet, self.rows.stride)
        return True

    cdef void seed_all(self, int32_t index, Budget budget) nogil:
        cdef Cluster cluster = self.clusters.tree[index]
        cdef int32_t i
        cdef uint16_t zero = 0
        if cluster.parts:
            self.clusters.divide(index, budget)
            for i in range(cluster.parts):
                self.seed_part(self.clusters.tree + cluster.first + i, i)
        else:
            for i in range(cluster.size):
                self.seed(self.clusters.members[cluster.start + i], i, &zero, 1)
        budget.work += WORK_PER_SEED * cluster.size

    cdef void seed_part(self, Cluster* part, int32_t place) nogil:
        cdef const int32_t* members = self.clusters.members + part.start
        cdef Axes axes = self.clusters.landmarks.axes(members, part.size)
        cdef double scale = self.clusters.landmarks.unit * self.rows.scale
        cdef Frame frame = frame_of(axes, scale, members, part.size)
        cdef Tilts* tilts = self.tilts + place
        cdef Point corners[CORNERS]
        cdef Point point, low, high
        cdef uint16_t starts[PART_ROWS]
        cdef int32_t i
        part.middle = enclose(&frame, members, part.size, corners)
        low.u, low.v = 0, min(corners[0].v, corners[2].v)
        high.u, high.v = corners[3].u, max(corners[1].v, corners[3].v)
        for i in range(CORNERS):
            head_starts(corners[i], low, high, tilts.corner[i])
        head_starts(locate(&frame, part.middle), low, high, tilts.middle)
        starts[0] = 0
        for i in range(part.size):
            point = locate(&frame, members[i])
            head_starts(point, low, high, starts + 1)
            self.seed(members[i], place * PART_ROWS, starts, 1 + TILTS)

    cdef void seed(self, int32_t vertex, int32_t lane, const uint16_t* starts, int32_t count) nogil:
        if self.sketching:
            self.sketcher.seed(self.extents + lane, self.rows.column[vertex], starts, count)
        else:
            self.loops.seed(&self.wave, self.rows.column[vertex], lane, starts, count)


cdef Frame frame_of(Axes axes, double scale, const int32_t* members, int32_t size) nogil:
    cdef Frame frame
    cdef int32_t i
    frame.axes, frame.scale, frame.least_u, frame.least_v = axes, scale, INFINITY, INFINITY
    frame.axes.shear = max(-1, min(axes.shear, 1))
    for i in range(size):
        frame.least_u = min(frame.least_u, axes.u[members[i]])
        frame.least_v = min(frame.least_v, axes.v[members[i]])
    return frame


cdef inline Point locate(const Frame* frame, int32_t vertex) nogil:
    cdef Point point
    point.u = <int32_t>min((frame.axes.u[vertex] - frame.least_u) * frame.scale + 0.5, SPAN)
    point.v = <int32_t>min((frame.axes.v[vertex] - frame.least_v) * frame.scale + 0.5, SPAN)
    return point


cdef int32_t enclose(
    const Frame* frame, const int32_t* members, int32_t size, Point* corners
) nogil:
    """Finds the corners of a sheared box around the members. Returns the most central member."""
    cdef double shear = frame.axes.shear, low = INFINITY, high = -INFINITY
    cdef double mean_u = 0, mean_v = 0, away, nearest = INFINITY
    cdef int32_t i, width = 0, middle = 0
    cdef Point point
    for i in range(size):
        point = locate(frame, members[i])
        low, high = min(low, point.v - shear * point.u), max(high, point.v - shear * point.u)
        width, mean_u, mean_v = max(width, point.u), mean_u + point.u, mean_v + point.v
    for i in range(0, CORNERS, 2):  # Rounded outwards, by more than the doubles can be off.
        corners[i].u = corners[i + 1].u = width if i else 0
        corners[i].v = <int32_t>floor(low + shear * corners[i].u - 1e-6)
        corners[i + 1].v = <int32_t>ceil(high + shear * corners[i].u + 1e-6)
    mean_u, mean_v = mean_u / size, mean_v / size
    for i in range(size):
        point = locate(frame, members[i])
        away = fabs(point.u - mean_u) + fabs(point.v - mean_v)
        if away < nearest:
            nearest, middle = away, members[i]
    return middle


cdef inline void head_starts(Point point, Point low, Point high, uint16_t* starts) nogil:
    """Of a point, in each tilt."""
    starts[0], starts[1] = point.u - low.u, high.u - point.u
    starts[2], starts[3] = point.v - low.v, high.v - point.v
