#include "fixed.h"
#include "ls_kernels.h"

#define FRACTION 14

/* Moves the window on to sample n, and gives that sample less the window's mean, in Q14. The sum
 * stays within 2^30, and so does the result. */
static inline int32_t residual(const int16_t *in, uint32_t n, uint32_t span, int32_t *sum) {
    if (n > span) {
        *sum -= in[n - span - 1];
    }
    *sum += in[n];
    const int32_t length = (int32_t)(n < span ? n : span) + 1;
    const int32_t rest = (*sum % length) * (1 << FRACTION);
    const int32_t fraction = (rest + (rest < 0 ? -length : length) / 2) / length;
    return (in[n] - *sum / length) * (1 << FRACTION) - fraction;
}

bool ls_baseline(const int16_t *in, uint32_t count, uint32_t span, int16_t *out,
                 int32_t *exponent) {
    if (count > LS_MAX_BLOCK || span >= LS_MAX_BLOCK) {
        return false;
    }
    int32_t peak = 0;
    int32_t sum = 0;
    for (uint32_t n = 0; n < count; n++) {
        peak = ls_max(peak, (int32_t)ls_abs(residual(in, n, span, &sum)));
    }
    int32_t shift = ls_clamp(ls_bit_length((uint32_t)peak), 0, 31) - LS_BLOCK_BITS;
    shift += shift > 0 &&
             ls_round(peak, shift) == 1 << LS_BLOCK_BITS; /* rounding must not take the last bit */
    sum = 0;
    for (uint32_t n = 0; n < count; n++) {
        const int32_t value = residual(in, n, span, &sum);
        out[n] = (int16_t)(shift > 0 ? ls_round(value, shift) : value * (1 << -shift));
    }
    *exponent = shift - FRACTION;
    return true;
}
