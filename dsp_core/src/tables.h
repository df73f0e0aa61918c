/* Constant tables for ls_math.h and the FFT. */
#ifndef LS_TABLES_H
#define LS_TABLES_H

#include <stdint.h>

extern const int32_t ls_quarter_sine_q30[513]; /* sin(2 pi i / 2048) */
extern const uint32_t ls_log2_q22[129];        /* log2(1 + i / 128) */
extern const uint32_t ls_exp2_q22[129];        /* 2^(i / 128) */

#endif
