#include "shared/runtime/interrupt_char.h"

/* Without this, py/mphal.h asks for a header of extmod/. */
#define mp_hal_pin_obj_t int
