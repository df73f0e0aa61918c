#include "cortex.h"
#include "drivers.h"

#define NOTE_MARK 0x4C534E00U

/* Survives a reset, to say why software asked for it. */
__attribute__((section(".noinit"))) static volatile uint32_t note;

void reset_chip(reset_cause_t cause) {
    note = NOTE_MARK | cause;
    __asm__ volatile("dsb" ::: "memory");
    AIRCR = AIRCR_RESET;
    for (;;) { /* if that should fail, the watchdog ends this */
        __asm__ volatile("cpsid i");
    }
}

/* Every reset sets the pin's flag too, and power-on sets the brown-out's. */
static reset_cause_t cause_of(uint32_t flags, uint32_t noted) {
    if (flags & RCC_CSR_PORRSTF) {
        return RESET_POWER;
    }
    if (flags & RCC_CSR_BORRSTF) {
        return RESET_BROWNOUT;
    }
    if (noted - NOTE_MARK <= RESET_ERRORS) {
        return (reset_cause_t)(noted - NOTE_MARK);
    }
    if (flags & RCC_CSR_WDGRSTF) {
        return RESET_WATCHDOG;
    }
    if (flags & RCC_CSR_SFTRSTF) {
        return RESET_SOFTWARE;
    }
    return flags & RCC_CSR_PADRSTF ? RESET_PIN : RESET_UNKNOWN;
}

reset_cause_t reset_cause(void) {
    const reset_cause_t cause = cause_of(RCC_CSR, note);
    RCC_CSR |= RCC_CSR_RMVF;
    note = 0;
    return cause;
}
