#include "fixed.h"
#include "inner_loops.h"
#include "ls_kernels.h"

#define TILE 128

static inline int16_t finish(int64_t sum, uint32_t fraction, uint32_t *saturations) {
    const int64_t value = sum >> (fraction & 31U); /* the mask spares a test for longer shifts */
    if ((uint64_t)(value + INT16_MAX) <= UINT16_MAX - 1) {
        return (int16_t)value;
    }
    return (int16_t)ls_saturate(value, INT16_MAX, saturations);
}

/* Even and odd outputs are summed apart, each from an aligned copy of the input. */
bool ls_fir(ls_fir_t *state, const int16_t *in, uint32_t count, int16_t *out) {
    const size_t taps = state->taps;
    const uint32_t fraction = state->fraction;
    if (taps < 1 || taps > LS_MAX_TAPS || fraction > 30 || count > LS_MAX_BLOCK) {
        return false;
    }
    const size_t groups = (taps + LS_SLIDE_GROUP - 1) / LS_SLIDE_GROUP;
    int16_t coefficients[LS_MAX_TAPS] LS_WORD_ALIGNED;
    int16_t window[LS_MAX_TAPS + TILE] LS_WORD_ALIGNED;
    int64_t sums[2][TILE / 2];
    ls_stage(coefficients, state->coefficients, taps, groups * LS_SLIDE_GROUP);
    for (size_t done = 0; done < count; done += TILE) {
        const size_t outputs = count - done < TILE ? count - done : TILE;
        const size_t pairs = (outputs + 3) / 4;
        for (size_t j = 0; j < 2 * pairs; j++) {
            sums[0][j] = sums[1][j] = (1 << fraction) >> 1;
        }
        for (size_t odd = 0; odd < 2; odd++) {
            ls_stage(window, in + done + odd, taps - 1 + outputs - odd,
                     groups * LS_SLIDE_GROUP + 4 * pairs);
            ls_slide(coefficients, window, groups, pairs, sums[odd]);
        }
        for (size_t odd = 0; odd < 2; odd++) {
            const int64_t *sum = sums[odd];
            for (size_t n = done + odd; n < done + outputs; n += 2) {
                out[n] = finish(*sum++, fraction, &state->saturations);
            }
        }
    }
    return true;
}
