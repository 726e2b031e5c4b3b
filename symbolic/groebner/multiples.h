/* Long integers as 64-bit limbs, least first. Sums are in two's complement, factors magnitudes. */
#ifndef CONES_MULTIPLES_H
#define CONES_MULTIPLES_H

#include <stdint.h>

typedef unsigned __int128 Double;

/* sum += a * b, within `width` limbs. a is shorter than that. */
static inline void add_product(uint64_t *sum, int64_t width, const uint64_t *a, int64_t length,
                               uint64_t b) {
    uint64_t carry = 0;
    int64_t k = 0;
    for (; k < length; k++) {
        Double t = (Double)a[k] * b + sum[k] + carry;
        sum[k] = t, carry = t >> 64;
    }
    for (; carry && k < width; k++) carry = (sum[k] += carry) < carry;
}

/* sum -= a * b, likewise. Returns whether it borrowed past the end. */
static inline int subtract_product(uint64_t *sum, int64_t width, const uint64_t *a, int64_t length,
                                   uint64_t b) {
    uint64_t borrow = 0;
    int64_t k = 0;
    for (; k < length; k++) {
        Double t = (Double)a[k] * b + borrow;
        borrow = (t >> 64) + __builtin_sub_overflow(sum[k], (uint64_t)t, sum + k);
    }
    for (; borrow && k < width; k++) borrow = __builtin_sub_overflow(sum[k], borrow, sum + k);
    return borrow != 0;
}

static inline int64_t used_limbs(const uint64_t *a, int64_t length) {
    while (length && !a[length - 1]) length--;
    return length;
}

static inline int64_t bits_of(const uint64_t *a, int64_t length) {
    return length ? 64 * length - __builtin_clzll(a[length - 1]) : 0;
}

/* Writes the magnitude, and returns whether the sum is negative. */
static inline int magnitude_of(const uint64_t *sum, int64_t width, uint64_t *out) {
    uint64_t flip = -(sum[width - 1] >> 63), carry = flip & 1;
    for (int64_t k = 0; k < width; k++) carry = (out[k] = (sum[k] ^ flip) + carry) < carry;
    return flip & 1;
}

/* The limbs of a / (odd << twos) by Hensel's division, or -1 if that leaves a remainder.
   `inverse` is odd's modulo 2^64. a, which is not 0, is destroyed. */
static inline int64_t exact_quotient(uint64_t *a, int64_t length, const uint64_t *odd,
                                     int64_t odd_length, int64_t twos, uint64_t inverse,
                                     uint64_t *out) {
    int shift = twos % 64;
    if (length <= twos / 64 || used_limbs(a, twos / 64)) return -1;
    a += twos / 64, length -= twos / 64;
    if (shift) {
        if (a[0] << (64 - shift)) return -1;
        for (int64_t k = 0; k < length; k++)
            a[k] = a[k] >> shift | (k + 1 < length ? a[k + 1] << (64 - shift) : 0);
    }
    int64_t count = length - odd_length + 1;
    for (int64_t k = 0; k < count; k++)
        if (subtract_product(a + k, length - k, odd, odd_length, out[k] = a[k] * inverse)) return -1;
    return used_limbs(a, length) ? -1 : used_limbs(out, count);
}

#endif
