/* Each benchmark's work, done with CMSIS-DSP. */
#include "arm_math.h"
#include "ls_kernels.h"

#define COUNT 7200
#define TAPS 300
#define DELAY 50
#define SKIPPED 200
#define SIZE 2048

void peer_autocorrelation(const q15_t *in, q15_t *out) {
    arm_correlate_q15(in, COUNT, in, COUNT, out);
}

/* `work` holds the weights, then the state, then the errors. */
void peer_nlms(const q15_t *in, uint32_t count, q15_t *out, q15_t *work, int32_t step) {
    arm_lms_norm_instance_q15 lms;
    q15_t *state = work + TAPS;
    arm_lms_norm_init_q15(&lms, TAPS, work, state, (q15_t)step, count, 0);
    arm_lms_norm_q15(&lms, in, (q15_t *)in + DELAY, out, state + TAPS + count, count);
}

void peer_fft(q31_t *in, q31_t *out) {
    arm_rfft_instance_q31 fft;
    arm_rfft_init_2048_q31(&fft, 0, 1);
    arm_rfft_q31(&fft, in, out);
}

/* It needs an even number of taps, so there are 102. */
void peer_fir(const q15_t *coefficients, const q15_t *in, q15_t *out, q15_t *state,
              uint32_t blocks) {
    arm_fir_instance_q15 fir;
    arm_fir_init_q15(&fir, 102, coefficients, state, 256);
    for (uint32_t block = 0; block < blocks; block++) {
        arm_fir_q15(&fir, in + 256 * block, out + 256 * block, 256);
    }
}

/* CMSIS-DSP has no slip average, so that is ours. The shifts keep its kernels from saturating. */
void peer_ale_chain(const q15_t *in, q31_t *power, q15_t *work, q31_t *wide) {
    q15_t *lags = work + COUNT;
    int32_t exponent;
    ls_baseline(in, COUNT, 300, work, &exponent);
    arm_shift_q15(work, -5, work, COUNT);
    peer_autocorrelation(work, lags);
    q15_t *kept = lags + COUNT - 1 + SKIPPED;
    arm_shift_q15(kept, -2, kept, COUNT - SKIPPED);
    const uint32_t count = COUNT - SKIPPED - DELAY;
    peer_nlms(kept, count, work, lags + 2 * COUNT, 3277);
    for (uint32_t start = 0; start + SIZE <= count; start += SIZE / 2) {
        arm_q15_to_q31(work + start, wide, SIZE);
        peer_fft(wide, wide + SIZE);
        arm_cmplx_mag_squared_q31(wide + SIZE, wide, SIZE / 2 + 1);
        arm_add_q31(power, wide, power, SIZE / 2 + 1);
    }
}
