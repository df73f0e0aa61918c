#include "fixed.h"
#include "ls_math.h"
#include "tables.h"

#define TWO_PI_Q28 1686629713

/* A table of 128 equal segments, read at a 23-bit position. Its entries differ by under 2^16. */
static uint32_t interpolate(const uint32_t *table, uint32_t position) {
    const uint32_t segment = position >> 16;
    const uint32_t rise = table[segment + 1] - table[segment];
    return table[segment] + ((rise * (position & 0xFFFFU) + 0x8000U) >> 16);
}

int32_t ls_log2(uint64_t value) {
    if (value == 0) {
        return 0;
    }
    const int32_t whole = ls_bit_length(value) - 1;
    const uint32_t position = (uint32_t)((value << (63 - whole)) >> 40) & 0x7FFFFFU;
    return whole * LS_ONE_Q16 + ls_round((int32_t)interpolate(ls_log2_q22, position), 6);
}

uint32_t ls_exp2(int32_t exponent) {
    const int32_t whole = exponent >> 16;
    if (whole >= 32) {
        return UINT32_MAX;
    }
    const uint32_t mantissa = interpolate(ls_exp2_q22, ((uint32_t)exponent & 0xFFFFU) << 7);
    return (uint32_t)ls_scale(mantissa, 22 - whole);
}

/* The sine at one of 2048 points of a turn. */
static int32_t table_sine(uint32_t point) {
    const uint32_t within = point & 1023U;
    const int32_t size = ls_quarter_sine_q30[within <= 512 ? within : 1024 - within];
    return (point & 1024U) != 0 ? -size : size;
}

int32_t ls_sin(uint32_t angle) {
    /* sin(a + d) = sin a + d cos a - (d^2 / 2) sin a, from the nearest table point a. */
    const uint32_t shifted = angle + (1U << 20);
    const int32_t rest = (int32_t)(shifted & 0x1FFFFFU) - (1 << 20);
    const int32_t d = ls_mul_q30(rest, TWO_PI_Q28);
    const int32_t sine = table_sine(shifted >> 21);
    const int32_t slope = table_sine((shifted >> 21) + 512) - ls_mul_q30(d, sine / 2);
    return ls_clamp(sine + ls_mul_q30(d, slope), -(1 << 30), 1 << 30);
}

int32_t ls_cos(uint32_t angle) { return ls_sin(angle + (1U << 30)); }

uint64_t ls_divide(uint64_t numerator, uint32_t denominator) {
    if (denominator == 0) {
        return 0;
    }
    uint64_t remainder = 0;
    for (int i = 0; i < 64; i++) {
        remainder = (remainder << 1) | (numerator >> 63);
        numerator <<= 1;
        if (remainder >= denominator) {
            remainder -= denominator;
            numerator |= 1U;
        }
    }
    return 2 * remainder >= denominator ? numerator + 1 : numerator;
}
