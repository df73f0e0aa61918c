/* The stages from samples to evidence, in the order in which they run. */
#ifndef LS_EVIDENCE_STAGES_H
#define LS_EVIDENCE_STAGES_H

#include "fixed.h"
#include "ls_evidence.h"

#define LS_VIEW_FRACTION 11
#define LS_CLUE_FRACTION 8
#define LS_CLUE_LIMIT (4 << LS_CLUE_FRACTION)
/* A step's energy is in Q24 of the input's units. */
#define LS_ENERGY_FRACTION 24
#define LS_LOG2_5_Q16 152170

/* Takes the step in views->input. The filter's delay is one step, so step 0 gives no output. */
void ls_views_step(ls_views_t *views, uint32_t channels, uint32_t step, ls_view_step_t *out);

/* Clues from spectral lines: LS_LINE_ROWS rows. */
void ls_lines_push(ls_lines_t *lines, const ls_view_step_t *step);
void ls_lines_read(ls_lines_t *lines, uint32_t channels, ls_line_work_t *work,
                   int16_t (*rows)[LS_GRID]);

/* Clues from each breath's likeness to the one before: LS_LAG_TRACKS rows. */
void ls_repeats_push(ls_repeats_t *repeats, uint32_t channels, const ls_view_step_t *step);
void ls_repeats_read(const ls_repeats_t *repeats, int16_t (*rows)[LS_GRID]);

/* The log odds of breathing at each rate against none, in bits, Q16. */
void ls_network(const ls_clues_t *clues, int32_t *odds);

/* Adds up the odds of all rates, in nats, Q8, and folds them into the belief about the rate. */
int32_t ls_belief_update(uint32_t *belief, const int32_t *odds);
uint32_t ls_belief_rate_mbpm(const uint32_t *belief);

static inline int16_t ls_clue(int32_t value_q8) {
    return (int16_t)ls_clamp(value_q8, -LS_CLUE_LIMIT, LS_CLUE_LIMIT);
}

#endif
