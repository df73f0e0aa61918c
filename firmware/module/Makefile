# lifecore.mpy, for stock MicroPython. `lifesign firmware` runs this with MPY_DIR, ARCH and BUILD.
MOD = lifecore
CORE = ../../dsp_core
vpath %.c $(CORE)/src
SRC = lifecore.c intake.c $(notdir $(wildcard $(CORE)/src/*.c))

# Hidden symbols are called directly, and not through a table.
CFLAGS_EXTRA = -I$(CORE)/include -isystem $(MPY_DIR) -O2 -Wextra -Wconversion -fvisibility=hidden \
               -fno-asynchronous-unwind-tables -fcf-protection=none

include $(MPY_DIR)/py/dynruntime.mk
