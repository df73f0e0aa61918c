#include "fixed.h"
#include "ls_health.h"

#define WHOLE (1 << 24)

static uint16_t count_up(uint16_t run) { return (uint16_t)ls_min(run + 1, LS_STUCK_SAMPLES); }

void ls_health_push(ls_health_t *health, int16_t sample) {
    if (sample == health->last) {
        health->same_run = count_up(health->same_run);
        health->pair_run = count_up(health->pair_run);
    } else {
        health->pair_run = count_up(sample == health->other ? health->pair_run : health->same_run);
        health->same_run = 1;
        health->other = health->last;
        health->last = sample;
    }
    health->seen = count_up(health->seen);

    const int32_t target = ls_abs(sample) >= LS_CLIP_LEVEL ? WHOLE : 0;
    const int32_t share = (int32_t)health->clipped;
    health->clipped = (uint32_t)(share + (target - share) / ls_min(health->seen, LS_CLIP_MEMORY));
}

ls_sight_t ls_health_sight(const ls_health_t *health) {
    if (health->pair_run == health->seen || health->clipped > WHOLE / 2) {
        return LS_SIGHT_NONE;
    }
    if (health->pair_run >= LS_STUCK_SAMPLES / 5 || health->clipped > WHOLE / 8) {
        return LS_SIGHT_POOR;
    }
    return LS_SIGHT_CLEAR;
}
