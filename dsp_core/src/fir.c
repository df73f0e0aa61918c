#include "fixed.h"
#include "ls_kernels.h"

bool ls_fir(ls_fir_t *state, const int16_t *in, uint32_t count, int16_t *out) {
    if (state->taps < 1 || state->taps > LS_MAX_TAPS || state->fraction > 30 ||
        count > LS_MAX_BLOCK) {
        return false;
    }
    for (uint32_t n = 0; n < count; n++) {
        const int64_t sum = ls_dot(state->coefficients, in + n, state->taps);
        const int64_t value = ls_scale(sum, (int32_t)state->fraction);
        out[n] = (int16_t)ls_saturate(value, INT16_MAX, &state->saturations);
    }
    return true;
}
