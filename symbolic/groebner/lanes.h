/* Arithmetic modulo a prime below 2^31 on LANES dense rows at once.

   The rows are interleaved: a column is LANES consecutive 64-bit sums, each below 2^63 and
   reduced only when it is read. Adding multiples of one sparse row to all of them then takes
   whole vector loads and stores, and no gather or scatter. */
#ifndef CONES_LANES_H
#define CONES_LANES_H

#include <stdint.h>

#define LANES 16

typedef struct {
    uint64_t p;
    uint64_t reciprocal; /* floor((2^64 - 1) / p) */
    uint64_t wrap;       /* a multiple of p between 2^62 and 2^63 */
} Modulus;

static inline Modulus modulus_of(uint64_t p) {
    Modulus m = {p, UINT64_MAX / p, INT64_MAX / p * p};
    return m;
}

static inline uint64_t residue(uint64_t x, const Modulus *m) {
#ifdef __SIZEOF_INT128__
    uint64_t r = x - (uint64_t)(((unsigned __int128)x * m->reciprocal) >> 64) * m->p;
    return r >= m->p ? r - m->p : r;
#else
    return x % m->p;
#endif
}

static inline uint64_t inverse_of(int64_t a, int64_t p) {
    int64_t b = p, x = 1, y = 0;
    while (b) {
        int64_t q = (uint32_t)a / (uint32_t)b, rest = a - q * b, next = x - q * y;
        a = b, b = rest, x = y, y = next;
    }
    return x < 0 ? x + p : x;
}

/* sum - product, for a product below 2^62, kept in [0, 2^63). */
static inline uint64_t lowered(uint64_t sum, uint64_t product, uint64_t wrap) {
    uint64_t t = sum - product;
    return t + (-(t >> 63) & wrap);
}

/* sums[columns[k]][lane] -= factors[lane] * values[k]. The sums are aligned to 64 bytes. */
#define SUBTRACT_ARGUMENTS \
    uint64_t *restrict sums, const uint32_t *columns, const uint32_t *values, int64_t length, \
    const uint64_t *factors, uint64_t wrap
typedef void (*Subtract)(SUBTRACT_ARGUMENTS);

static void subtract_plain(SUBTRACT_ARGUMENTS) {
    uint32_t f[LANES];
    for (int lane = 0; lane < LANES; lane++) f[lane] = (uint32_t)factors[lane];
    for (int64_t k = 0; k < length; k++) {
        uint64_t *column = sums + (uint64_t)columns[k] * LANES;
        for (int lane = 0; lane < LANES; lane++)
            column[lane] = lowered(column[lane], (uint64_t)f[lane] * values[k], wrap);
    }
}

/* Intrinsics, because compilers turn the plain loop into full 64-bit multiplications. */
#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

__attribute__((target("avx2"))) static void subtract_avx2(SUBTRACT_ARGUMENTS) {
    const __m256i w = _mm256_set1_epi64x(wrap), zero = _mm256_setzero_si256();
    __m256i f[LANES / 4];
    for (int v = 0; v < LANES / 4; v++) f[v] = _mm256_loadu_si256((const __m256i *)factors + v);
    for (int64_t k = 0; k < length; k++) {
        __m256i *column = (__m256i *)(sums + (uint64_t)columns[k] * LANES);
        const __m256i value = _mm256_set1_epi32(values[k]);
        for (int v = 0; v < LANES / 4; v++) {
            __m256i t = _mm256_sub_epi64(column[v], _mm256_mul_epu32(f[v], value));
            column[v] = _mm256_add_epi64(t, _mm256_and_si256(_mm256_cmpgt_epi64(zero, t), w));
        }
    }
}

__attribute__((target("avx512f"))) static void subtract_avx512(SUBTRACT_ARGUMENTS) {
    const __m512i w = _mm512_set1_epi64(wrap);
    __m512i f[LANES / 8];
    for (int v = 0; v < LANES / 8; v++) f[v] = _mm512_loadu_si512(factors + 8 * v);
    for (int64_t k = 0; k < length; k++) {
        __m512i *column = (__m512i *)(sums + (uint64_t)columns[k] * LANES);
        const __m512i value = _mm512_set1_epi32(values[k]);
        for (int v = 0; v < LANES / 8; v++) {
            __m512i t = _mm512_sub_epi64(column[v], _mm512_mul_epu32(f[v], value));
            column[v] = _mm512_min_epu64(t, _mm512_add_epi64(t, w));
        }
    }
}

static inline Subtract widest_subtract(int bits) {
    if (bits >= 512 && __builtin_cpu_supports("avx512f")) return subtract_avx512;
    if (bits >= 256 && __builtin_cpu_supports("avx2")) return subtract_avx2;
    return subtract_plain;
}
#else
static inline Subtract widest_subtract(int bits) { return subtract_plain; }
#endif

static inline int is_clear(const uint64_t *column) {
    uint64_t any = 0;
    for (int lane = 0; lane < LANES; lane++) any |= column[lane];
    return !any;
}

/* Moves the residues of the first `lanes` sums of a column into `factors`; 0 if all vanish. */
static inline int take_factors(uint64_t *column, uint64_t *factors, int lanes, const Modulus *m) {
    uint64_t any = 0;
    if (is_clear(column)) return 0;
    for (int lane = 0; lane < lanes; lane++) {
        any |= factors[lane] = residue(column[lane], m);
        column[lane] = 0;
    }
    for (int lane = lanes; lane < LANES; lane++) factors[lane] = 0;
    return any != 0;
}

#define load_acquire(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
#define store_release(place, value) __atomic_store_n(place, value, __ATOMIC_RELEASE)

#endif
