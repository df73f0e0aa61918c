#include "intake.h"

#include <stddef.h>

void intake_put(intake_t *intake, uint32_t i, uint32_t q) {
    int16_t frame[2] = {0, 0};
    if (intake->channels == 2) {
        (void)ls_decimate(&intake->decimators[1], q, &frame[1]);
    }
    if (!ls_decimate(&intake->decimators[0], i, &frame[0])) {
        return;
    }
    /* Nothing follows a gap into the ring until the gap is reported, so its place is known. */
    const uint32_t put = intake->put;
    if (put - intake->taken == INTAKE_FRAMES || intake->lost != intake->reported) {
        intake->lost++;
        return;
    }
    intake->ring[put % INTAKE_FRAMES][0] = frame[0];
    intake->ring[put % INTAKE_FRAMES][1] = frame[1];
    intake->put = put + 1;
}

int32_t intake_take(intake_t *intake, int16_t *out, uint32_t frames) {
    const uint32_t lost = intake->lost; /* read first: while it is unreported, `put` stands still */
    const uint32_t gap = lost - intake->reported;
    const uint32_t taken = intake->taken;
    const uint32_t ready = intake->put - taken;
    if (ready < frames) {
        if (gap == 0) {
            return 0;
        }
        if (ready == 0) {
            intake->reported = lost;
            return -(int32_t)(gap & INT32_MAX);
        }
        frames = ready;
    }
    for (uint32_t n = 0; n < frames; n++) {
        for (size_t channel = 0; channel < intake->channels; channel++) {
            *out++ = intake->ring[(taken + n) % INTAKE_FRAMES][channel];
        }
    }
    intake->taken = taken + frames;
    return (int32_t)frames;
}
