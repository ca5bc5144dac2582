from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t


cdef extern from "vectors.h" nogil:
    enum:
        LANES
        FRACTION
        WHOLE
        FLOAT_RUN
        UNSEEN

    ctypedef struct Wave:
        const int64_t* first
        const int32_t* head
        int32_t* length
        void* labels
        int32_t* state
        int32_t* fresh
        int32_t* again
        uint32_t ring_mask, fresh_in, fresh_out, again_in, again_out

    ctypedef struct WaveLoops:
        void (*seed)(Wave* wave, int32_t vertex, int lane) nogil
        int32_t (*relax)(Wave* wave, int32_t scans) nogil
        void (*to_rows)(const Wave* wave, uint16_t* rows, int64_t stride) nogil

    ctypedef struct VectorPath:
        const char* name
        const WaveLoops* narrow
        const WaveLoops* wide
        double (*sum_of_min)(
            const uint16_t* x, const uint16_t* y, uint32_t ratio, const float* phi, int64_t stride
        ) nogil

    const VectorPath* vector_path(int index)
