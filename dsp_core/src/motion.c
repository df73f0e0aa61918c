#include "motion.h"

#include "fixed.h"

#include <stddef.h>

#define MARGIN (5 * LS_ONE_Q16) /* 15 dB */
#define CLIMB (LS_ONE_Q16 / 3)  /* of the background, 1 dB a report */
#define LEARNING_REPORTS 5
/* The background does not sink in the rest between two slow breaths. */
#define REST_REPORTS 6
#define HOLD_REPORTS 2
/* Loudness that has lasted this long and has a rhythm is a chest that has come into view. */
#define SETTLED_REPORTS 7

void ls_motion_step(ls_motion_t *motion, int32_t slow_energy, int32_t fast_energy) {
    const int32_t energies[2] = {slow_energy, fast_energy};
    for (size_t band = 0; band < 2; band++) {
        int32_t *loudest = motion->loudest[band];
        loudest[1] = ls_max(loudest[1], ls_min(loudest[0], energies[band]));
        loudest[0] = ls_max(loudest[0], energies[band]);
    }
}

bool ls_motion_update(ls_motion_t *motion, bool rhythmic) {
    const bool learning = motion->reports < LEARNING_REPORTS;
    const bool settled = rhythmic && motion->lasted >= SETTLED_REPORTS;
    motion->reports += learning;
    motion->hold -= motion->hold > 0;
    for (size_t band = 0; band < 2; band++) {
        /* The second loudest step, so that a lone spike is no movement. */
        const int32_t excess = motion->loudest[band][1] - motion->background[band];
        uint32_t *quiet = &motion->quiet[band];
        *quiet = excess < 0 ? *quiet + (*quiet < REST_REPORTS) : 0;
        if (learning || settled) {
            motion->background[band] += ls_max(excess, 0);
        } else if (excess > 0 || *quiet == REST_REPORTS) {
            motion->background[band] += ls_min(excess / 4, CLIMB);
            motion->hold = excess > MARGIN ? HOLD_REPORTS : motion->hold;
        }
        motion->loudest[band][0] = motion->loudest[band][1] = 0;
    }
    motion->lasted = motion->hold > 0 ? (uint32_t)ls_min((int32_t)motion->lasted + 1, 100) : 0;
    return motion->hold > 0;
}
