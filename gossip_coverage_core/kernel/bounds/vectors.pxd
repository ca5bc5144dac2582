from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t


cdef extern from "vectors.h" nogil:
    enum:
        LANES
        FRACTION
        WHOLE
        FLOAT_RUN
        TILTS
        CORNERS
        SIDES
        MARKS
        LONGEST_SPAN

    ctypedef struct Span:
        int32_t start
        int32_t end

    ctypedef struct Wave:
        const int64_t* first
        const int32_t* head
        int32_t* length
        void* labels
        const int32_t* sides
        uint8_t* state
        int32_t* fresh
        int32_t* again
        uint32_t ring_mask, fresh_in, fresh_out, again_in, again_out

    ctypedef struct Tilts:
        uint16_t corner[CORNERS][TILTS]
        uint16_t middle[TILTS]

    ctypedef struct Extent:
        int32_t near[MARKS]
        int32_t far[MARKS]

    ctypedef struct WaveLoops:
        void (*clear)(Wave* wave, int64_t size, int64_t stride) nogil
        void (*seed)(Wave* wave, int32_t vertex, int lane, const uint16_t* starts, int count) nogil
        int32_t (*relax)(Wave* wave, int32_t scans) nogil
        void (*to_rows)(const Wave* wave, uint16_t* rows, int64_t stride) nogil

    ctypedef struct VectorPath:
        const char* name
        const WaveLoops* narrow
        const WaveLoops* wide
        void (*sketch)(
            const uint16_t* marks, const Extent* extents, int32_t count, uint16_t* rows,
            int64_t stride
        ) nogil
        void (*to_corners)(
            uint16_t* rows, uint16_t* middle, const Tilts* tilts, int64_t stride
        ) nogil
        double (*sum_of_min)(
            const uint16_t* x, const uint16_t* y, uint32_t ratio, const float* phi,
            const Span* spans, int32_t count
        ) nogil
        void (*enclose)(const uint16_t* row, uint16_t* low, uint16_t* high, Span span) nogil
        int (*keeps_side)(
            const uint16_t* x, const uint16_t* y, uint32_t ratio, int above, Span span
        ) nogil

    const VectorPath* vector_path(int index)


cdef inline Span span_of(int32_t start, int32_t end) nogil:
    # Cython 0.29 wants the GIL for `Span(start, end)`, as for any struct.
    cdef Span span
    span.start, span.end = start, end
    return span
