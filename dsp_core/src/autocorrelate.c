#include "fixed.h"
#include "ls_kernels.h"

bool ls_autocorrelate(const int16_t *in, uint32_t count, uint32_t first_lag, int16_t *out,
                      int32_t *exponent) {
    if (count > LS_MAX_BLOCK || first_lag > count) {
        return false;
    }
    /* There is no room to keep 64-bit sums until the peak is known, and lag 0 can overstate it
     * a hundredfold. So the scale grows when it must, and the earlier lags are rounded again. */
    int32_t shift = 0;
    for (uint32_t k = 0; k < count - first_lag; k++) {
        const int64_t sum = ls_dot(in, in + first_lag + k, count - first_lag - k);
        const int32_t needed = ls_bit_length(ls_abs64(sum)) - LS_BLOCK_BITS;
        if (needed > shift) {
            for (uint32_t earlier = 0; earlier < k; earlier++) {
                out[earlier] = (int16_t)ls_scale(out[earlier], needed - shift);
            }
            shift = needed;
        }
        out[k] = (int16_t)ls_scale(sum, shift);
    }
    *exponent = shift;
    return true;
}
