#include "fixed.h"
#include "ls_kernels.h"

/* The gain times a sample, over 2^GAIN_FRACTION, is the change of a weight. */
#define GAIN_FRACTION 16
/* The error keeps 8 fractional bits, so that rounding the output does not steer the weights. */
#define ERROR_FRACTION 8

/* step * error / energy, in Q(28 + 16). The 32-bit division is good to 2^-14. */
static int64_t gain_for(uint32_t step, int32_t error, uint64_t energy) {
    const int32_t shift = ls_bit_length(energy) - 16;
    const uint32_t inverse =
        UINT32_MAX / (uint32_t)ls_max((int32_t)ls_scale((int64_t)energy, shift), 1);
    const int64_t product = (int64_t)error * step * inverse; /* below 2^(25 + 16 + 17) */
    const int32_t down = 32 + shift + 16 + ERROR_FRACTION - LS_NLMS_FRACTION - GAIN_FRACTION;
    return ls_scale(product, down); /* scaled up by 3 bits at most, as shift is -15 or more */
}

bool ls_nlms(ls_nlms_t *state, const int16_t *in, uint32_t count, int16_t *out) {
    const uint32_t taps = state->taps;
    if (taps < 1 || taps > LS_MAX_TAPS || state->delay < 1 || state->delay > LS_MAX_BLOCK ||
        state->step > LS_ONE_Q16 || state->floor < 1 || count > LS_MAX_BLOCK) {
        return false;
    }
    int32_t *weights = state->weights;
    uint32_t saturations = state->saturations;
    int64_t energy = state->floor + ls_dot(in, in, taps - 1);
    for (uint32_t n = 0; n < count; n++) {
        const int16_t *past = in + n;
        energy += (int64_t)past[taps - 1] * past[taps - 1];

        int64_t sum = 0; /* at most 2^(31 + 15 + 9) */
        for (uint32_t i = 0; i < taps; i++) {
            sum += (int64_t)weights[i] * past[i];
        }
        const int32_t prediction = ls_saturate(ls_round64(sum, LS_NLMS_FRACTION - ERROR_FRACTION),
                                               INT16_MAX << ERROR_FRACTION, &saturations);
        const int32_t error = past[taps - 1 + state->delay] * (1 << ERROR_FRACTION) - prediction;

        /* A gain too large for 32 bits gives up fractional bits, not its value. */
        const int64_t wide = gain_for(state->step, error, (uint64_t)energy);
        const int32_t spare = ls_clamp(ls_bit_length(ls_abs64(wide)) - 30, 0, GAIN_FRACTION - 1);
        const int32_t gain = ls_saturate(ls_scale(wide, spare), INT32_MAX, &saturations);
        for (uint32_t i = 0; i < taps; i++) {
            const int64_t change = ls_round64((int64_t)gain * past[i], GAIN_FRACTION - spare);
            weights[i] = ls_saturate(weights[i] + change, INT32_MAX, &saturations);
        }

        energy -= (int64_t)past[0] * past[0];
        out[n] = (int16_t)ls_round(prediction, ERROR_FRACTION);
    }
    state->saturations = saturations;
    return true;
}
