/* A real DFT as a complex one of half the size, radix 2, and a last step that parts the two. */
#include "fixed.h"
#include "ls_kernels.h"
#include "spectrum.h"
#include "tables.h"

#include <stddef.h>

#define QUARTER (LS_MAX_FFT / 4)

typedef struct {
    int32_t re;
    int32_t im;
} pair_t;

/* exp(-2 pi j point / LS_MAX_FFT), within the first quarter turn. */
static pair_t twiddle(size_t point) {
    return (pair_t){ls_quarter_sine_q30[QUARTER - point], -ls_quarter_sine_q30[point]};
}

static pair_t rotate(int32_t re, int32_t im, pair_t by) {
    return (pair_t){(int32_t)ls_round64((int64_t)re * by.re - (int64_t)im * by.im, 30),
                    (int32_t)ls_round64((int64_t)re * by.im + (int64_t)im * by.re, 30)};
}

static void butterfly(int32_t *top, int32_t *bottom, pair_t turned) {
    bottom[0] = top[0] - turned.re;
    bottom[1] = top[1] - turned.im;
    top[0] += turned.re;
    top[1] += turned.im;
}

static int32_t normalise(int32_t *data, uint32_t size) {
    uint32_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits |= ls_abs(data[i]);
    }
    const int32_t shift = ls_bit_length(bits) + ls_bit_length(size) - 31;
    if (shift > 0) {
        for (size_t i = 0; i < size; i++) {
            data[i] = ((data[i] >> (shift - 1)) >> 1) + ((data[i] >> (shift - 1)) & 1);
        }
    } else {
        for (size_t i = 0; i < size; i++) {
            data[i] *= 1 << -shift;
        }
    }
    return shift;
}

static void reverse_bits(int32_t *data, size_t size) {
    size_t mirror = 0;
    for (size_t i = 2; i < size; i += 2) {
        size_t bit = size / 2;
        for (; (mirror & bit) != 0; bit /= 2) {
            mirror ^= bit;
        }
        mirror |= bit;
        if (i < mirror) {
            const pair_t kept = {data[i], data[i + 1]};
            data[i] = data[mirror];
            data[i + 1] = data[mirror + 1];
            data[mirror] = kept.re;
            data[mirror + 1] = kept.im;
        }
    }
}

static void complex_fft(int32_t *data, size_t size) {
    reverse_bits(data, size);
    for (size_t i = 0; i < size; i += 4) {
        butterfly(data + i, data + i + 2, (pair_t){data[i + 2], data[i + 3]});
    }
    /* `span` counts values, two to a point. A quarter turn on, the twiddle is -j times itself. */
    for (size_t span = 4, stride = QUARTER / 2; span < size; span *= 2, stride /= 2) {
        for (size_t k = 0; k < span / 2; k += 2) {
            const pair_t by = twiddle(k * stride);
            for (size_t i = k; i < size; i += 2 * span) {
                int32_t *first = data + i;
                int32_t *second = first + span / 2;
                butterfly(first, first + span, rotate(first[span], first[span + 1], by));
                butterfly(second, second + span, rotate(second[span + 1], -second[span], by));
            }
        }
    }
}

/* With a = Z[k] and b = Z[size/2 - k]: X[k] = (a + b*) / 2 - j W^k (a - b*) / 2. */
static void part_real(int32_t *data, size_t size) {
    const int32_t first = data[0];
    data[0] = first + data[1];
    data[1] = first - data[1];
    const size_t stride = LS_MAX_FFT / size;
    for (size_t k = 1; k <= size / 4; k++) {
        int32_t *a = data + 2 * k;
        int32_t *b = data + size - 2 * k;
        const pair_t even = {a[0] + b[0], a[1] - b[1]};
        const pair_t odd = rotate(a[1] + b[1], b[0] - a[0], twiddle(k * stride));
        a[0] = (int32_t)ls_round64((int64_t)even.re + odd.re, 1);
        a[1] = (int32_t)ls_round64((int64_t)even.im + odd.im, 1);
        b[0] = (int32_t)ls_round64((int64_t)even.re - odd.re, 1);
        b[1] = (int32_t)ls_round64((int64_t)odd.im - even.im, 1);
    }
}

bool ls_rfft(int32_t *data, uint32_t size, int32_t *exponent) {
    if (!ls_is_fft_size(size)) {
        return false;
    }
    *exponent = normalise(data, size);
    complex_fft(data, size);
    part_real(data, size);
    return true;
}
