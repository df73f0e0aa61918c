/* A real DFT as a complex one of half the size, radix 4, and a last step that parts the two.
 *
 * A twiddle is in Q30 and only the top half of a product is kept, so each stage that has twiddles
 * divides by 4, which is just what it can grow by. The input is scaled to make up for that. */
#include "butterfly.h"
#include "fixed.h"
#include "inner_loops.h"
#include "ls_kernels.h"
#include "spectrum.h"
#include "tables.h"

#define QUARTER ((size_t)LS_MAX_FFT / 4)

/* The cosine and sine of point / LS_MAX_FFT turns, up to three quarters of a turn. */
static inline pair_t twiddle(size_t point) {
    const int32_t *sine = ls_quarter_sine_q30;
    if (point <= QUARTER) {
        return (pair_t){sine[QUARTER - point], sine[point]};
    }
    if (point <= 2 * QUARTER) {
        return (pair_t){-sine[point - QUARTER], sine[2 * QUARTER - point]};
    }
    return (pair_t){-sine[3 * QUARTER - point], -sine[point - 2 * QUARTER]};
}

static inline void swap(int32_t *a, int32_t *b) {
    const pair_t kept = get(a);
    put(a, b[0], b[1]);
    put(b, kept.re, kept.im);
}

/* Mirroring takes the lowest bit of a point's number to the highest, so a quarter of the numbers
 * give the swaps of all. Indices count values, two to a point. */
static void reverse_bits(int32_t *data, size_t size) {
    const size_t half = size / 2;
    size_t mirror = 0;
    for (size_t i = 0; i < half; i += 4) {
        swap(data + i + 2, data + mirror + half);
        if (i < mirror) {
            swap(data + i, data + mirror);
            swap(data + i + half + 2, data + mirror + half + 2);
        }
        size_t bit = half / 2;
        for (; (mirror & bit) != 0; bit /= 2) {
            mirror ^= bit;
        }
        mirror |= bit;
    }
}

/* The bits that the largest value needs, where a negative one counts as its complement. */
static inline int32_t peak_bits(const int32_t *data, size_t size) {
    int32_t bits = 0;
    for (const int32_t *at = data; at != data + size; at += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            bits |= at[i] ^ at[i] >> 31;
        }
    }
    return ls_bit_length((uint32_t)bits);
}

static inline pair_t scaled(const int32_t *at, int32_t up, int32_t down) {
    return (pair_t){(at[0] * (1 << up)) >> down, (at[1] * (1 << up)) >> down};
}

/* The stage without twiddles, which also scales the input. */
__attribute__((always_inline)) static inline void
first_stage(int32_t *data, size_t size, size_t radix, int32_t up, int32_t down) {
    for (int32_t *at = data; radix == 4 && at != data + size; at += 8) {
        butterfly(at, 2, scaled(at, up, down), scaled(at + 2, up, down), scaled(at + 4, up, down),
                  scaled(at + 6, up, down));
    }
    for (int32_t *at = data; radix == 2 && at != data + size; at += 4) {
        const pair_t a = scaled(at, up, down);
        const pair_t b = scaled(at + 2, up, down);
        put(at, a.re + b.re, a.im + b.im);
        put(at + 2, a.re - b.re, a.im - b.im);
    }
}

/* With a = Z[k] and b = Z[size/2 - k]: X[k] = (a + b*) / 2 - j W^k (a - b*) / 2. Z is doubled. */
static inline void part_real(int32_t *data, size_t size) {
    put(data, (data[0] + data[1]) >> 1, (data[0] - data[1]) >> 1);
    const size_t stride = LS_MAX_FFT / size;
    const int32_t *sine = ls_quarter_sine_q30;
    const int32_t *cosine = sine + QUARTER;
    for (int32_t *a = data + 2, *b = data + size - 2; a <= b; a += 2, b -= 2) {
        sine += stride;
        cosine -= stride;
        const pair_t even = {(a[0] + b[0]) >> 2, (a[1] - b[1]) >> 2};
        const pair_t odd = rotate((pair_t){a[1] + b[1], b[0] - a[0]}, (pair_t){*cosine, *sine});
        put(a, even.re + odd.re, even.im + odd.im);
        put(b, even.re - odd.re, odd.im - even.im);
    }
}

LS_VECTORISED
bool ls_rfft(int32_t *data, uint32_t size, int32_t *exponent) {
    if (!ls_is_fft_size(size)) {
        return false;
    }
    const int32_t bits = peak_bits(data, size);
    const bool odd_stage = ls_bit_length(size) % 2 != 0;
    *exponent = ls_fft_exponent(bits, size);
    reverse_bits(data, size);
    const int32_t shift = (odd_stage ? 28 : 27) - bits;
    if (shift >= 0) {
        first_stage(data, size, odd_stage ? 2 : 4, shift, 0);
    } else {
        first_stage(data, size, odd_stage ? 2 : 4, 0, -shift);
    }
    for (size_t span = odd_stage ? 4 : 8; span < size; span *= 4) {
        const size_t stride = QUARTER / span;
        for (size_t k = 0; k < span; k += 2) {
            const size_t point = k * stride;
            const int32_t *sine = ls_quarter_sine_q30;
            const pair_t by[3] = {
                twiddle(2 * point), {sine[QUARTER - point], sine[point]}, twiddle(3 * point)};
            ls_butterflies(data + k, data + size - 4 * span, span, by);
        }
    }
    part_real(data, size);
    return true;
}
