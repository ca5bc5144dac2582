/* Included by vectors.h once for each instruction set, with PATH, TARGET, BYTES and ANY set. */

#define NAME(name) PATH(narrow_##name)
#define LABEL uint16_t
#define FAR UINT16_MAX
#define SHIFT 0
#include "wave_loops.h"

#define NAME(name) PATH(wide_##name)
#define LABEL int32_t
#define FAR INT32_MAX
#define SHIFT FRACTION
#include "wave_loops.h"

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

#undef PATH
#undef TARGET
#undef BYTES
#undef ANY
