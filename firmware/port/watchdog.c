#include "drivers.h"
#include "registers.h"

#define KEY_START 0xCCCCU
#define KEY_UNLOCK 0x5555U
#define KEY_FEED 0xAAAAU
#define DIVIDE_BY_64 4
/* 8.2 s at the oscillator's nominal 32 kHz, and 5.6 s at its fastest. */
#define RELOAD 4095

static volatile bool is_watched = true;

void watchdog_init(void) {
    IWDG_KR = KEY_START;
    IWDG_KR = KEY_UNLOCK;
    IWDG_PR = DIVIDE_BY_64;
    IWDG_RLR = RELOAD;
    (void)wait_for(&IWDG_SR, IWDG_SR_PVU | IWDG_SR_RVU, 0, 200000);
    watchdog_feed();
}

void watchdog_feed(void) { IWDG_KR = KEY_FEED; }

void watchdog_watch(bool watched) {
    watchdog_feed();
    is_watched = watched;
}

void watchdog_tick(void) {
    if (!is_watched) {
        watchdog_feed();
    }
}
