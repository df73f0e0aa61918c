#include "drivers.h"
#include "registers.h"

#ifndef CRYSTAL_MHZ
#define CRYSTAL_MHZ 8 /* the STM32F4DISCOVERY's */
#endif
#define INTERNAL_MHZ 16
#define TRIES 400000 /* 100 ms or more at 16 MHz, which is what ST's drivers give the crystal */
#define SOURCE_PLL 2
#define DIVIDE_BY_2 4
#define DIVIDE_BY_4 5
#define WAIT_STATES 5 /* for 168 MHz at 2.7 V or more */

bool wait_for(const volatile uint32_t *target, uint32_t bits, uint32_t value, uint32_t tries) {
    while ((*target & bits) != value) {
        if (tries-- == 0) {
            return false;
        }
    }
    return true;
}

/* Divides the source to 1 MHz, multiplies that to 336 MHz, and halves it. The regulator
 * is at scale 1 from reset, which allows that. */
static bool start_pll(bool crystal) {
    modify(&RCC_PLLCFGR,
           RCC_PLLCFGR_PLLM | RCC_PLLCFGR_PLLN | RCC_PLLCFGR_PLLP | RCC_PLLCFGR_PLLSRC |
               RCC_PLLCFGR_PLLQ,
           PUT(RCC_PLLCFGR_PLLM, crystal ? CRYSTAL_MHZ : INTERNAL_MHZ) |
               PUT(RCC_PLLCFGR_PLLN, 336) | PUT(RCC_PLLCFGR_PLLSRC, crystal) |
               PUT(RCC_PLLCFGR_PLLQ, 7));
    RCC_CR |= RCC_CR_PLLON;
    if (wait_for(&RCC_CR, RCC_CR_PLLRDY, RCC_CR_PLLRDY, TRIES)) {
        return true;
    }
    RCC_CR &= ~RCC_CR_PLLON;
    return false;
}

static bool switch_to_pll(void) {
    /* No prefetch: revision A of the chip does not support it, and it adds noise to the ADC. */
    const uint32_t latency = PUT(FLASH_ACR_LATENCY, WAIT_STATES);
    FLASH_ACR = latency | FLASH_ACR_ICEN | FLASH_ACR_DCEN;
    if (!wait_for(&FLASH_ACR, FLASH_ACR_LATENCY, latency, TRIES)) {
        return false;
    }
    RCC_CFGR = PUT(RCC_CFGR_PPRE1, DIVIDE_BY_4) | PUT(RCC_CFGR_PPRE2, DIVIDE_BY_2);
    RCC_CFGR |= PUT(RCC_CFGR_SW, SOURCE_PLL);
    if (wait_for(&RCC_CFGR, RCC_CFGR_SWS, PUT(RCC_CFGR_SWS, SOURCE_PLL), TRIES)) {
        return true;
    }
    RCC_CFGR = 0;
    return false;
}

clocks_t clock_init(void) {
    RCC_CR |= RCC_CR_HSEON;
    const bool crystal = wait_for(&RCC_CR, RCC_CR_HSERDY, RCC_CR_HSERDY, TRIES) && start_pll(true);
    if (crystal) {
        RCC_CR |= RCC_CR_CSSON; /* should the crystal stop later, the NMI restarts the chip */
    } else {
        RCC_CR &= ~RCC_CR_HSEON;
    }
    if ((crystal || start_pll(false)) && switch_to_pll()) {
        return (clocks_t){.core_hz = 168000000, .apb1_hz = 42000000, .crystal = crystal};
    }
    return (clocks_t){.core_hz = INTERNAL_MHZ * 1000000, .apb1_hz = INTERNAL_MHZ * 1000000};
}
