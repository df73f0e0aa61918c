/* The 1280 Hz tick: it reads the conversions that the last tick started, and starts the next.
 * A conversion takes 47 us (246 us at 16 MHz), far less than a tick, so nothing is ever waited for.
 */
#include "cortex.h"
#include "drivers.h"

#define I_CHANNEL 1         /* PA1, on ADC1 */
#define Q_CHANNEL 8         /* PB0, on ADC2 */
#define LONGEST_SAMPLING 7U /* 480 cycles; each channel has three bits in SMPR2 */
#define DIVIDE_BY_8 3       /* 10.5 MHz from 84 MHz, and 2 MHz from 16: both within 0.6-36 MHz */
#define FEED_EVERY_MS 128

static intake_t *volatile target;
static volatile uint32_t milliseconds;
static uint32_t fraction;
static bool converting;

void sampler_init(uint32_t core_hz) {
    RCC_APB2ENR |= RCC_APB2ENR_ADC1EN | RCC_APB2ENR_ADC2EN;
    (void)RCC_APB2ENR;
    C_ADC_CCR = PUT(C_ADC_CCR_ADCPRE, DIVIDE_BY_8);
    ADC1_SMPR2 = LONGEST_SAMPLING << (3 * I_CHANNEL);
    ADC2_SMPR2 = LONGEST_SAMPLING << (3 * Q_CHANNEL);
    ADC1_SQR3 = PUT(ADC1_SQR3_SQ1, I_CHANNEL);
    ADC2_SQR3 = PUT(ADC2_SQR3_SQ1, Q_CHANNEL);
    ADC1_CR2 = ADC1_CR2_ADON; /* they settle long before the first tick */
    ADC2_CR2 = ADC2_CR2_ADON;

    SYST_RVR = core_hz / LS_ADC_RATE_HZ - 1; /* exact at both clock rates */
    SYST_CVR = 0;
    SYST_CSR = SYST_CSR_RUN;
}

void sampler_feed(intake_t *intake) { target = intake; }

uint32_t sampler_ms(void) { return milliseconds; }

void sampler_interrupt(void) {
    intake_t *intake = target;
    if (intake != NULL) {
        const uint32_t i = ADC1_DR;
        const uint32_t q = ADC2_DR;
        ADC1_CR2 = ADC1_CR2_ADON | ADC1_CR2_SWSTART;
        ADC2_CR2 = ADC2_CR2_ADON | ADC2_CR2_SWSTART;
        if (converting) {
            intake_put(intake, i, q);
        }
    }
    converting = intake != NULL;

    fraction += 1000;
    if (fraction >= LS_ADC_RATE_HZ) {
        fraction -= LS_ADC_RATE_HZ;
        if (++milliseconds % FEED_EVERY_MS == 0) {
            watchdog_tick();
        }
    }
}
