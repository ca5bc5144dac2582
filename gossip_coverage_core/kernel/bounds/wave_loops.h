/* Included by vector_loops.h once for each type of label, with NAME, LABEL, FAR and SHIFT set. */

typedef LABEL NAME(Vector) __attribute__((vector_size(BYTES), may_alias));

#define PARTS (LANES * (int)sizeof(LABEL) / BYTES)

/* Compilers turn this loop into one instruction. */
TARGET static inline NAME(Vector) NAME(least)(NAME(Vector) a, NAME(Vector) b) {
    NAME(Vector) result;
    for (int i = 0; i < LANES / PARTS; i++) result[i] = a[i] < b[i] ? a[i] : b[i];
    return result;
}

/* Empties the queues. The padding after the vertices is at 0. */
TARGET static void NAME(clear)(Wave *wave, int64_t size, int64_t stride) {
    wave->vast = size * LANES * sizeof(LABEL) > 1 << 18;
    wave->fresh_in = wave->fresh_out = wave->again_in = wave->again_out = 0;
    memset(wave->state, UNSEEN, size * sizeof *wave->state);
    LABEL *labels = wave->labels;
    for (int64_t i = 0; i < size * LANES; i++) labels[i] = FAR;
    memset(labels + size * LANES, 0, (stride - size) * LANES * sizeof(LABEL));
}

/* Makes a vertex a source in `count` lanes from `lane` on, each with its head start. */
TARGET static void NAME(seed)(Wave *wave, int32_t vertex, int lane, const uint16_t *starts,
                              int count) {
    LABEL *labels = (LABEL *)wave->labels + (int64_t)vertex * LANES;
    if (wave->state[vertex] == UNSEEN) {
        wave->state[vertex] = QUEUED;
        wave->again[wave->again_in++] = vertex;
    }
    for (int i = 0; i < count; i++) labels[lane + i] = (LABEL)starts[i] << SHIFT;
}

/* Fetches what later scans will need, each step from what the last has fetched. */
TARGET static inline __attribute__((always_inline)) void NAME(look_ahead)(const Wave *wave) {
    const int32_t *next = wave->fresh + wave->fresh_out;
    if (SHIFT) {
        __builtin_prefetch(wave->first + next[18]);
        __builtin_prefetch(wave->head + wave->first[next[12]]);
        __builtin_prefetch(wave->length + wave->first[next[12]]);
    }
    __builtin_prefetch(wave->sides + next[12] * (int64_t)SIDES);
    for (int i = 0; i < SIDES; i++) {
        const int64_t v = wave->sides[next[6] * (int64_t)SIDES + i];
        __builtin_prefetch((LABEL *)wave->labels + v * LANES, 1);
    }
}

/* Offers a vertex the labels that an arc leads to. */
TARGET static inline __attribute__((always_inline)) void
NAME(offer)(Wave *wave, int32_t v, const NAME(Vector) *from, LABEL length) {
    NAME(Vector) *labels = (NAME(Vector) *)wave->labels + (int64_t)v * PARTS, fallen = {0};
    const NAME(Vector) lengths = fallen + length;
    const int32_t state = wave->state[v];
    for (int p = 0; p < PARTS; p++) {
        const NAME(Vector) before = labels[p];
        const NAME(Vector) offered = NAME(least)(from[p], FAR - lengths) + lengths;
        fallen |= (labels[p] = NAME(least)(offered, before)) ^ before;
    }
    /* No branch could foresee which vertices are new, so the end of the queue is always written. */
    wave->fresh[wave->fresh_in] = v;
    wave->fresh_in += state == UNSEEN;
    wave->state[v] = state | QUEUED;
    if (__builtin_expect((state & -!!(ANY(fallen))) == SCANNED, 0)) {
        wave->state[v] = QUEUED;
        wave->again[wave->again_in++ & wave->ring_mask] = v;
    }
}

/* Scans up to `scans` vertices, and returns how many it did: fewer once all labels are final.
 *
 * No one order suits all lanes, so labels are corrected and not settled (Pallottino's two queues).
 * Corrections go first, before an error can spread. Where the sources are close together their
 * shortest paths mostly agree, and few vertices are scanned twice.
 */
TARGET static int32_t NAME(relax)(Wave *wave, int32_t scans) {
    Wave w = *wave;
    NAME(Vector) (*labels)[PARTS] = (NAME(Vector)(*)[PARTS])w.labels;
    const LABEL step = w.length[0]; /* Narrow labels are only for arcs that are all alike. */
    int32_t done = 0;
    for (; done < scans; done++) {
        int32_t u;
        if (w.again_out != w.again_in) u = w.again[w.again_out++ & w.ring_mask];
        else if (w.fresh_out != w.fresh_in) u = w.fresh[w.fresh_out++];
        else break;
        if (w.vast && w.fresh_out + 18 < w.fresh_in) NAME(look_ahead)(&w);
        w.state[u] = SCANNED;
        NAME(Vector) here[PARTS];
        for (int p = 0; p < PARTS; p++) here[p] = labels[u][p];
        const int32_t *sides = w.sides + (int64_t)u * SIDES;
        if (!SHIFT && sides[0] != u) {
#pragma GCC unroll 4
            for (int i = 0; i < SIDES; i++) NAME(offer)(&w, sides[i], here, step);
        } else {
            for (int64_t arc = w.first[u], end = w.first[u + 1]; arc < end; arc++)
                NAME(offer)(&w, w.head[arc], here, w.length[arc]);
        }
    }
    *wave = w;
    return done;
}

/* Rounds labels (stride, LANES) down into rows (LANES, stride). */
TARGET static void NAME(to_rows)(const Wave *wave, uint16_t *rows, int64_t stride) {
    const LABEL *labels = wave->labels;
    enum { TILE = LANES * LANES };
    uint16_t tiles[2][TILE] __attribute__((aligned(64)));
    for (int64_t start = 0; start < stride; start += LANES) {
        const LABEL *restrict tile = labels + start * LANES;
        for (int lane = 0; lane < LANES; lane++)
            __builtin_prefetch(rows + lane * stride + start + 2 * LANES, 1);
        /* Five perfect shuffles transpose a 32 x 32 tile, and each is a few vector instructions. */
        for (int i = 0; i < TILE / 2; i++) {
            tiles[1][2 * i] = tile[i] >> SHIFT;
            tiles[1][2 * i + 1] = tile[TILE / 2 + i] >> SHIFT;
        }
        for (int round = 1; round < 5; round++) {
            const uint16_t *restrict from = tiles[round % 2];
            uint16_t *restrict to = tiles[1 - round % 2];
            for (int i = 0; i < TILE / 2; i++) {
                to[2 * i] = from[i];
                to[2 * i + 1] = from[TILE / 2 + i];
            }
        }
        for (int lane = 0; lane < LANES; lane++)
            memcpy(rows + lane * stride + start, tiles[1] + lane * LANES, LANES * sizeof *rows);
    }
}

static const WaveLoops NAME(loops) = {NAME(clear), NAME(seed), NAME(relax), NAME(to_rows)};

#undef PARTS
#undef NAME
#undef LABEL
#undef FAR
#undef SHIFT
