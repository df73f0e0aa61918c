/* What main needs of the module `_board`. */
#ifndef MODBOARD_H
#define MODBOARD_H

#include "drivers.h"

void board_describe(clocks_t clocks, reset_cause_t cause);

/* Stops sampling, shows red, and lets the tick feed the watchdog. */
void board_release(void);

#endif
