/* The same small network weighs each candidate rate, from the clues at that rate and at fixed
 * multiples of it. The script that writes the weights checks that no sum can overflow. */
#include "detector_tables.h"
#include "evidence.h"
#include "inner_loops.h"

#include <stddef.h>

#define LOG2_E_Q14 23637

/* A hidden layer: weighted sums, rounded to Q8 and kept from 0 to the limit. */
static inline void layer(const int16_t *weights, const int32_t *biases, const int16_t *in,
                         size_t inputs, size_t outputs, int16_t *out) {
    int32_t sums[LS_FIRST];
    for (size_t n = 0; n < outputs; n++) {
        sums[n] = biases[n] * (1 << LS_CLUE_FRACTION);
    }
    ls_dense(weights, in, inputs, outputs, sums);
    for (size_t n = 0; n < outputs; n++) {
        out[n] = (int16_t)ls_clamp(ls_round(sums[n], LS_WEIGHT_FRACTION), 0,
                                   LS_ACTIVATION_LIMIT << LS_CLUE_FRACTION);
    }
}

static void gather(const ls_clues_t *clues, int32_t rate, int16_t *in) {
    for (size_t tap = 0; tap < LS_TAPS; tap++) {
        const int32_t point = rate + ls_taps[tap][1];
        in[tap] = point < LS_GRID ? clues->rows[ls_taps[tap][0]][point] : (int16_t)0;
    }
    for (size_t i = 0; i < LS_CONTEXT; i++) {
        in[LS_TAPS + i] = clues->context[i];
    }
    in[LS_TAPS + LS_CONTEXT] = (int16_t)((rate - LS_RATES / 2) * (1 << LS_CLUE_FRACTION) / 32);
}

LS_VECTORISED
void ls_network(const ls_clues_t *clues, int32_t *odds) {
    for (int32_t rate = 0; rate < LS_RATES; rate++) {
        int16_t in[LS_INPUTS] LS_WORD_ALIGNED;
        int16_t first[LS_FIRST] LS_WORD_ALIGNED;
        int16_t second[LS_SECOND];
        gather(clues, rate, in);
        layer((const int16_t *)ls_weights_1, ls_biases_1, in, LS_INPUTS, LS_FIRST, first);
        layer((const int16_t *)ls_weights_2, ls_biases_2, first, LS_FIRST, LS_SECOND, second);
        const int32_t sum = (int32_t)ls_dot(ls_weights_3[0], second, LS_SECOND);
        const int32_t nats =
            ls_round(sum + ls_biases_3[0] * (1 << LS_CLUE_FRACTION), LS_WEIGHT_FRACTION);
        odds[rate] = ls_round(ls_clamp(nats, -INT16_MAX, INT16_MAX) * LOG2_E_Q14, 6);
    }
}
