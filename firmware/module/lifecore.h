/* What the port needs of the module `lifecore`. */
#ifndef LIFECORE_H
#define LIFECORE_H

#include "intake.h"
#include "py/obj.h"

/* The intake in a bytearray that lifecore.intake_init has set up. Raises if it is anything else. */
intake_t *lifecore_intake(mp_obj_t memory);

#endif
