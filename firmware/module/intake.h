/* The way from the sampling interrupt to the main loop: decimators and a ring of 40 Hz frames.
 * One side puts and the other takes, and neither ever waits for the other. */
#ifndef INTAKE_H
#define INTAKE_H

#include "ls_decimator.h"

#define INTAKE_FRAMES 512 /* 12.8 s; a power of two, since the counters wrap */

typedef struct {
    uint32_t channels;
    ls_decimator_t decimators[2];
    volatile uint32_t put;   /* frames; written by the interrupt alone, like `lost` */
    volatile uint32_t lost;  /* frames for which there was no room */
    volatile uint32_t taken; /* written by the main loop alone, like `reported` */
    volatile uint32_t reported;
    volatile int16_t ring[INTAKE_FRAMES][2];
} intake_t;

/* One conversion of each channel, at 1280 Hz. With one channel, `q` is ignored. */
void intake_put(intake_t *intake, uint32_t i, uint32_t q);

/* Copies out `frames` frames and returns that number, or 0 if there are not yet as many. After an
 * overrun it gives out all that came before the gap, and then the gap's length as a negative. */
int32_t intake_take(intake_t *intake, int16_t *out, uint32_t frames);

#endif
