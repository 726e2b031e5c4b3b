/* Sums of products modulo an odd number p of n words, least significant word first.

   A residue x is held as xR mod p, for R = 2^(64(n + 1)). A sum has 2n + 1 words, so it takes
   2^64 products before it must be reduced. */
#ifndef CONES_MONTGOMERY_H
#define CONES_MONTGOMERY_H

#include <stdint.h>

enum { MOST_WORDS = 16 };

typedef unsigned __int128 Double;

typedef struct {
    int words;
    uint64_t inverse; /* -1/p modulo 2^64 */
    uint64_t p[MOST_WORDS];
} WideModulus;

#define UNROLLED static inline __attribute__((always_inline))

/* sum += a * b, for a sum of `length` words and an `a` of n. */
UNROLLED void add_scaled(int n, uint64_t *sum, int length, const uint64_t *a, uint64_t b) {
    uint64_t carry = 0;
    for (int w = 0; w < n; w++) {
        Double total = (Double)a[w] * b + sum[w] + carry;
        sum[w] = (uint64_t)total, carry = total >> 64;
    }
    for (int w = n; w < length && (n <= 2 || carry); w++)
        carry = __builtin_add_overflow(sum[w], carry, &sum[w]);
}

UNROLLED void add_row_of(int n, uint64_t *restrict sums, const uint32_t *columns,
                         const uint64_t *values, int64_t length, const uint64_t *factor) {
    for (int64_t k = 0; k < length; k++) {
        uint64_t *sum = sums + (int64_t)columns[k] * (2 * n + 1);
        for (int w = 0; w < n; w++)
            add_scaled(n, sum + w, 2 * n + 1 - w, values + k * n, factor[w]);
    }
}

/* Add a multiple of a sparse row to dense sums. */
static void add_row(const WideModulus *m, uint64_t *sums, const uint32_t *columns,
                    const uint64_t *values, int64_t length, const uint64_t *factor) {
    switch (m->words) {
    case 1: add_row_of(1, sums, columns, values, length, factor); break;
    case 2: add_row_of(2, sums, columns, values, length, factor); break;
    case 4: add_row_of(4, sums, columns, values, length, factor); break;
    default: add_row_of(m->words, sums, columns, values, length, factor);
    }
}

/* out = a - b. Returns the borrow. */
UNROLLED int difference(int n, uint64_t *out, const uint64_t *a, const uint64_t *b) {
    int borrow = 0;
    for (int w = 0; w < n; w++) {
        Double rest = (Double)a[w] - b[w] - borrow;
        out[w] = (uint64_t)rest, borrow = (rest >> 64) & 1;
    }
    return borrow;
}

UNROLLED int take_of(int n, const WideModulus *m, uint64_t *sum, uint64_t *out) {
    uint64_t t[2 * MOST_WORDS + 2], any = 0;
    for (int w = 0; w <= 2 * n; w++) any |= sum[w];
    if (!any) return 0;
    for (int w = 0; w <= 2 * n; w++) t[w] = sum[w], sum[w] = 0;
    t[2 * n + 1] = any = 0;
    for (int w = 0; w <= n; w++) add_scaled(n, t + w, 2 * n + 2 - w, m->p, t[w] * m->inverse);
    int is_below = difference(n, out, t + n + 1, m->p) && !t[2 * n + 1];
    for (int w = 0; w < n; w++) any |= out[w] = is_below ? t[n + 1 + w] : out[w];
    return any != 0;
}

/* Clear a sum. Unless it was 0 modulo p, write its residue and return 1. */
static inline int take(const WideModulus *m, uint64_t *sum, uint64_t *out) {
    return m->words == 1 ? take_of(1, m, sum, out) : take_of(m->words, m, sum, out);
}

#endif
