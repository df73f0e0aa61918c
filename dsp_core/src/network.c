/* The same small network weighs each candidate rate, from the clues at that rate and at fixed
 * multiples of it. The script that writes the weights checks that no sum can overflow. */
#include "detector_tables.h"
#include "evidence.h"

#include <stddef.h>

#define LOG2_E_Q14 23637

static int32_t neuron(const int16_t *weights, const int16_t *in, size_t count, int32_t bias) {
    int32_t sum = bias * (1 << LS_CLUE_FRACTION);
    for (size_t i = 0; i < count; i++) {
        sum += weights[i] * in[i];
    }
    return ls_round(sum, LS_WEIGHT_FRACTION);
}

static int16_t rectify(int32_t value) {
    return (int16_t)ls_clamp(value, 0, LS_ACTIVATION_LIMIT << LS_CLUE_FRACTION);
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

void ls_network(const ls_clues_t *clues, int32_t *odds) {
    for (int32_t rate = 0; rate < LS_RATES; rate++) {
        int16_t in[LS_INPUTS];
        int16_t first[LS_FIRST];
        int16_t second[LS_SECOND];
        gather(clues, rate, in);
        for (size_t i = 0; i < LS_FIRST; i++) {
            first[i] = rectify(neuron(ls_weights_1[i], in, LS_INPUTS, ls_biases_1[i]));
        }
        for (size_t i = 0; i < LS_SECOND; i++) {
            second[i] = rectify(neuron(ls_weights_2[i], first, LS_FIRST, ls_biases_2[i]));
        }
        const int32_t nats = neuron(ls_weights_3[0], second, LS_SECOND, ls_biases_3[0]);
        odds[rate] = ls_round(ls_clamp(nats, -INT16_MAX, INT16_MAX) * LOG2_E_Q14, 6);
    }
}
