/* Large movement: a second or more that is far louder than the scene has lately been. */
#ifndef LS_MOTION_H
#define LS_MOTION_H

#include "ls_detector.h"

/* Takes one step's energies, as log2 in Q16, below and above 4 Hz. */
void ls_motion_step(ls_motion_t *motion, int32_t slow_energy, int32_t fast_energy);

/* Once a report. `rhythmic` says that the evidence for breathing is over its threshold. */
bool ls_motion_update(ls_motion_t *motion, bool rhythmic);

#endif
