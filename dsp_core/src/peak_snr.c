#include "fixed.h"
#include "ls_kernels.h"
#include "ls_math.h"

bool ls_peak_snr(const uint64_t *power, uint32_t bins, uint32_t low, uint32_t high, uint32_t reach,
                 ls_peak_t *peak) {
    if (low > high || high >= bins) {
        return false;
    }
    uint32_t best = low;
    for (uint32_t bin = low + 1; bin <= high; bin++) {
        if (power[bin] > power[best]) {
            best = bin;
        }
    }
    uint64_t near = 0;
    uint64_t far = 0;
    for (uint32_t bin = 0; bin < bins; bin++) {
        uint64_t *sum = (bin > best ? bin - best : best - bin) <= reach ? &near : &far;
        *sum = *sum > UINT64_MAX - power[bin] ? UINT64_MAX : *sum + power[bin];
    }
    peak->bin = best;
    peak->snr_db = ls_decibels(ls_log2(near) - ls_log2(far));
    return true;
}
