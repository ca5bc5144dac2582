/* Included by vectors.h once for each instruction set, with PATH, TARGET, BYTES and ANY set. */

typedef int32_t PATH(Ints) __attribute__((vector_size(BYTES), may_alias));

#define PARTS (LANES * 4 / BYTES)

/* Compilers turn this loop into one instruction. */
TARGET static inline PATH(Ints) PATH(least)(PATH(Ints) a, PATH(Ints) b) {
    PATH(Ints) result;
    for (int i = 0; i < BYTES / 4; i++) result[i] = a[i] < b[i] ? a[i] : b[i];
    return result;
}

/* Scans up to `scans` vertices, and returns how many it did: fewer once all labels are final.
 *
 * No one order suits all lanes, so labels are corrected and not settled (Pallottino's two queues).
 * Corrections go first, before an error can spread. Where the sources are close together their
 * shortest paths mostly agree, and few vertices are scanned twice.
 */
TARGET static int32_t PATH(relax)(Wave *wave, int32_t scans) {
    Wave w = *wave;
    PATH(Ints) (*labels)[PARTS] = (PATH(Ints)(*)[PARTS])w.labels;
    const PATH(Ints) zero = {0};
    int32_t done = 0;
    for (; done < scans; done++) {
        int32_t u;
        if (w.again_out != w.again_in) u = w.again[w.again_out++ & w.ring_mask];
        else if (w.fresh_out != w.fresh_in) u = w.fresh[w.fresh_out++];
        else break;
        w.state[u] = SCANNED;
        PATH(Ints) here[PARTS];
        for (int p = 0; p < PARTS; p++) here[p] = labels[u][p];
        for (int64_t arc = w.first[u], end = w.first[u + 1]; arc < end; arc++) {
            const int32_t v = w.head[arc], length = w.length[arc], state = w.state[v];
            if (state == UNSEEN) {
                for (int p = 0; p < PARTS; p++)
                    labels[v][p] = PATH(least)(here[p] + length, zero + FAR);
                w.state[v] = QUEUED;
                w.fresh[w.fresh_in++] = v;
                continue;
            }
            PATH(Ints) fallen = zero, least[PARTS];
            for (int p = 0; p < PARTS; p++) {
                least[p] = PATH(least)(here[p] + length, labels[v][p]);
                fallen |= least[p] ^ labels[v][p];
            }
            if (!(ANY(fallen))) continue;
            for (int p = 0; p < PARTS; p++) labels[v][p] = least[p];
            if (state == SCANNED) {
                w.state[v] = QUEUED;
                w.again[w.again_in++ & w.ring_mask] = v;
            }
        }
    }
    *wave = w;
    return done;
}

/* Rounds labels (stride, LANES) down into rows (LANES, stride). */
TARGET static void PATH(to_rows)(const int32_t *labels, uint16_t *rows, int64_t stride) {
    enum { TILE = LANES * LANES };
    uint16_t tiles[2][TILE] __attribute__((aligned(64)));
    for (int64_t start = 0; start < stride; start += LANES) {
        for (int i = 0; i < TILE; i++) tiles[0][i] = labels[start * LANES + i] >> FRACTION;
        /* Five perfect shuffles transpose a 32 x 32 tile, and each is a few vector instructions. */
        for (int round = 0; round < 5; round++) {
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

/* The sum of phi * min(x, y * ratio / WHOLE), where the product is rounded down. */
TARGET static double PATH(sum_of_min)(const uint16_t *x, const uint16_t *y, uint32_t ratio,
                                      const float *phi, int64_t stride) {
    double total = 0;
    for (int64_t start = 0; start < stride;) {
        float sums[LANES] = {0};
        for (int run = 0; run < FLOAT_RUN && start < stride; run++, start += LANES) {
            uint16_t least[LANES];
            if (ratio == WHOLE) {
#pragma GCC unroll 1
                for (int i = 0; i < LANES; i++)
                    least[i] = x[start + i] < y[start + i] ? x[start + i] : y[start + i];
            } else {
#pragma GCC unroll 1
                for (int i = 0; i < LANES; i++) {
                    const uint16_t scaled = (uint32_t)y[start + i] * (uint16_t)ratio >> 16;
                    least[i] = x[start + i] < scaled ? x[start + i] : scaled;
                }
            }
            for (int i = 0; i < LANES; i++) sums[i] += phi[start + i] * least[i];
        }
        for (int half = LANES / 2; half; half /= 2)
            for (int i = 0; i < half; i++) sums[i] += sums[half + i];
        total += sums[0];
    }
    return total;
}

#undef PARTS
#undef PATH
#undef TARGET
#undef BYTES
#undef ANY
