#include "fixed.h"
#include "ls_kernels.h"
#include "ls_math.h"

/* value * factor / 2^29, rounded, without a product beyond 64 bits. */
static int64_t times_q29(int64_t value, int32_t factor) {
    const int32_t low = (int32_t)(value & ((1 << 29) - 1));
    const int32_t high = (int32_t)(value >> 29);
    return (int64_t)high * factor + (int32_t)ls_round64((int64_t)low * factor, 29);
}

bool ls_goertzel(const int16_t *in, uint32_t count, uint32_t angle, ls_phasor_t *out) {
    if (count > LS_MAX_GOERTZEL) {
        return false;
    }
    const int32_t cosine = ls_cos(angle); /* Q30, which is 2 cos in Q29 */
    int64_t newer = 0;
    int64_t older = 0;
#pragma GCC unroll 2
    for (uint32_t n = 0; n < count; n++) {
        const int64_t sample = (int64_t)in[n] * (1 << LS_GOERTZEL_FRACTION);
        const int64_t next = sample + times_q29(newer, cosine) - older;
        older = newer;
        newer = next;
    }
    out->re = newer - ls_round64(times_q29(older, cosine), 1);
    out->im = ls_round64(times_q29(older, ls_sin(angle)), 1);
    return true;
}
