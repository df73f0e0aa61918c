/* Brings up the board, runs the frozen glue, and offers a REPL when that is interrupted. */
#include "drivers.h"
#include "memory_map.h"
#include "modboard.h"

#include "py/builtin.h"
#include "py/gc.h"
#include "py/lexer.h"
#include "py/mperrno.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stackctrl.h"
#include "shared/readline/readline.h"
#include "shared/runtime/gchelper.h"
#include "shared/runtime/pyexec.h"

/* Kept back from Python for the core's own frames and for interrupts. */
#define STACK_RESERVE 6144
/* A stray Ctrl-C on the line must not leave a rescue sensor at a prompt for good. */
#define IDLE_PROMPT_MS (5 * 60 * 1000)

static void run_python(void) {
    gc_init(heap_start, heap_end);
    mp_init();
    readline_init0();
    if (pyexec_mode_kind == PYEXEC_MODE_FRIENDLY_REPL) {
        watchdog_watch(true);
        (void)pyexec_frozen_module("main.py", false);
    }
    board_release();
    while ((pyexec_mode_kind == PYEXEC_MODE_RAW_REPL ? pyexec_raw_repl()
                                                     : pyexec_friendly_repl()) == 0) {
    }
    board_release();
    mp_hal_stdout_tx_str("MPY: soft reboot\r\n");
    mp_deinit();
}

int main(void) {
    const reset_cause_t cause = reset_cause();
    watchdog_init();
    const clocks_t clocks = clock_init();
    pins_init();
    serial_init(clocks.apb1_hz);
    sampler_init(clocks.core_hz);
    board_describe(clocks, cause);

    mp_stack_set_top(stack_top);
    mp_stack_set_limit((uintptr_t)stack_top - (uintptr_t)stack_bottom - STACK_RESERVE);
    for (;;) {
        run_python();
    }
}

int mp_hal_stdin_rx_chr(void) {
    const uint32_t since = sampler_ms();
    while (!serial_any()) {
        if (sampler_ms() - since > IDLE_PROMPT_MS) {
            reset_chip(RESET_SOFTWARE);
        }
        __asm__ volatile("wfi");
    }
    return serial_read();
}

mp_uint_t mp_hal_stdout_tx_strn(const char *str, size_t len) {
    serial_write(str, len);
    return len;
}

bool serial_intercept(int byte) {
    if (byte == mp_interrupt_char) {
        mp_sched_keyboard_interrupt();
    }
    return byte == mp_interrupt_char;
}

void gc_collect(void) {
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    gc_collect_end();
}

mp_import_stat_t mp_import_stat(const char *path) {
    (void)path;
    return MP_IMPORT_STAT_NO_EXIST;
}

mp_lexer_t *mp_lexer_new_from_file(qstr filename) {
    (void)filename;
    mp_raise_OSError(MP_ENOENT);
}

void nlr_jump_fail(void *val) {
    (void)val;
    reset_chip(RESET_FAULT);
}
