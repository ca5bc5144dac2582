/* The inner loops, compiled once for each instruction set and chosen at run time.
 *
 * Every path gives the same bits: the searches use integers alone, and the sum adds its floats in
 * an order that does not depend on the width of a vector.
 */
#ifndef GOSSIP_COVERAGE_VECTORS_H
#define GOSSIP_COVERAGE_VECTORS_H

#include <stdint.h>
#include <string.h>

enum {
    LANES = 32,      /* searches that run at once */
    FRACTION = 15,   /* bits of a wide label below the unit of a row */
    WHOLE = 1 << 16, /* a ratio of 1 */
    FLOAT_RUN = 16,  /* floats added in a row before a double takes over */
    TILTS = 4,       /* see sheets.pyx */
    CORNERS = 4,
    SIDES = 4,       /* of a cell */
    MARKS = 12,      /* the most landmarks */
    LONGEST_SPAN = 1 << 16 /* So many entries cannot overflow 32 bits. */
};

enum { UNSEEN = 0, QUEUED = 1, SCANNED = QUEUED | 2 };

/* A stretch of a row, in whole LANES. */
typedef struct {
    int32_t start, end;
} Span;

/* LANES shortest-path searches in progress, which share their queues.
 *
 * Where all lengths are whole units of a row, labels are narrow: uint16_t. Else they are wide:
 * int32_t with a fraction, so that little is lost on each edge. Both saturate at their largest.
 */
typedef struct {
    const int64_t *first;
    const int32_t *head;
    int32_t *length;
    /* Each vertex's heads, filled up with itself: they are found with one miss of the cache less.
     * Where they do not all fit, the vertex itself comes first. */
    const int32_t *sides;
    void *labels; /* (vertices, LANES), aligned to 64 bytes */
    uint8_t *state;
    int32_t *fresh; /* vertices that await their first scan */
    int32_t *again; /* a ring of vertices whose labels fell after they were scanned */
    uint32_t ring_mask, fresh_in, fresh_out, again_in, again_out;
    int vast; /* whether the labels are too many to stay in a core's own cache */
} Wave;

/* The head start that each tilt would give to the corners of a cluster, and to its middle. */
typedef struct {
    uint16_t corner[CORNERS][TILTS], middle[TILTS];
} Tilts;

/* How near to each landmark a row's sources lie, and how far, given their head starts. */
typedef struct {
    int32_t near[MARKS], far[MARKS];
} Extent;

typedef struct {
    void (*clear)(Wave *wave, int64_t size, int64_t stride);
    void (*seed)(Wave *wave, int32_t vertex, int lane, const uint16_t *starts, int count);
    int32_t (*relax)(Wave *wave, int32_t scans);
    void (*to_rows)(const Wave *wave, uint16_t *rows, int64_t stride);
} WaveLoops;

typedef struct {
    const char *name;
    const WaveLoops *narrow, *wide;
    void (*sketch)(const uint16_t *marks, const Extent *extents, int32_t count, uint16_t *rows,
                   int64_t stride);
    void (*to_corners)(uint16_t *rows, uint16_t *middle, const Tilts *tilts, int64_t stride);
    double (*sum_of_min)(const uint16_t *x, const uint16_t *y, uint32_t ratio, const float *phi,
                         const Span *spans, int32_t count);
    void (*enclose)(const uint16_t *row, uint16_t *low, uint16_t *high, Span span);
    int (*keeps_side)(const uint16_t *x, const uint16_t *y, uint32_t ratio, int above, Span span);
} VectorPath;

/* SSE2 on x86-64 and NEON on aarch64, which every such CPU has. */
#define PATH(name) name##_baseline
#define TARGET
#define BYTES 16
#define ANY(v) (((PATH(Halves))(v))[0] | ((PATH(Halves))(v))[1])
#define LESS(a, b) ((a) - PATH(narrow_least)(a, b))
typedef int64_t PATH(Halves) __attribute__((vector_size(BYTES)));
#include "vector_loops.h"

#ifdef __x86_64__
#include <immintrin.h>

#define PATH(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#define BYTES 32
#define LESS(a, b) (SHORTS) _mm256_subs_epu16((__m256i)(a), (__m256i)(b))
#define ANY(v) !_mm256_testz_si256((__m256i)(v), (__m256i)(v))
#include "vector_loops.h"

#define PATH(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512bw")))
#define BYTES 64
#define LESS(a, b) (SHORTS) _mm512_subs_epu16((__m512i)(a), (__m512i)(b))
#define ANY(v) _mm512_test_epi32_mask((__m512i)(v), (__m512i)(v))
#include "vector_loops.h"
#endif

#define VECTOR_PATH(name)                                                                      \
    {#name, &narrow_loops_##name, &wide_loops_##name, sketch_##name, to_corners_##name, \
     sum_of_min_##name, enclose_##name, keeps_side_##name}

/* The paths that this CPU can run, from the narrowest. NULL past the last. */
static inline const VectorPath *vector_path(int index) {
    static const VectorPath paths[] = {
        VECTOR_PATH(baseline),
#ifdef __x86_64__
        VECTOR_PATH(avx2),
        VECTOR_PATH(avx512),
#endif
    };
    int count = 1;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) count = __builtin_cpu_supports("avx512bw") ? 3 : 2;
#endif
    return index < count ? &paths[index] : NULL;
}

#endif
