/* The detector's constant tables. tools/make_tables.py writes them. */
#ifndef LS_DETECTOR_TABLES_H
#define LS_DETECTOR_TABLES_H

#include "ls_evidence.h"
#include "simd.h"

#define LS_TAPS 91
#define LS_INPUTS (LS_TAPS + LS_CONTEXT + 1)
#define LS_FIRST 40
#define LS_SECOND 24
#define LS_WEIGHT_FRACTION 11
#define LS_ACTIVATION_LIMIT 32

extern const int16_t ls_anti_alias_q15[41];

/* For each point of the grid: where its band and its floor begin and end, in bins from the lower
 * edge of bin 0; and its first and last lag, which are 0 if it is too slow to have any. */
extern const uint16_t ls_band_edges_q8[LS_GRID][2];
extern const uint16_t ls_floor_edges_q8[LS_GRID][2];
extern const uint8_t ls_grid_lags[LS_GRID][2];

/* The network's inputs: a row of clues, and the point in it for the lowest rate. */
extern const uint8_t ls_taps[LS_TAPS][2];
extern const int16_t ls_weights_1[LS_FIRST][LS_INPUTS] LS_WORD_ALIGNED;
extern const int32_t ls_biases_1[LS_FIRST];
extern const int16_t ls_weights_2[LS_SECOND][LS_FIRST] LS_WORD_ALIGNED;
extern const int32_t ls_biases_2[LS_SECOND];
extern const int16_t ls_weights_3[1][LS_SECOND];
extern const int32_t ls_biases_3[1];

/* By the number of channels less one, and by ls_alarm_rate_t. */
extern const int32_t ls_thresholds_q8[2][3];

#endif
