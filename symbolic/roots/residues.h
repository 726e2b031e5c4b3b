/* Vectors of residues modulo a prime below 2^31. */
#ifndef CONES_RESIDUES_H
#define CONES_RESIDUES_H

#include "../groebner/lanes.h"
#include "dispatch.h"

/* A sum of products, from that sum modulo 2^64 and the sum of their upper halves. */
static inline uint32_t joined(uint64_t wrapped, uint64_t high, const Modulus *m) {
    uint64_t low = wrapped - (high << 32);
    return residue((residue(high, m) << 32) + residue(low, m), m);
}

#define DOT_ARGUMENTS const uint32_t *a, const uint32_t *b, int64_t length, const Modulus *m
typedef uint32_t (*Dot)(DOT_ARGUMENTS);

static inline uint32_t dot_after(DOT_ARGUMENTS, int64_t k, uint64_t wrapped, uint64_t high) {
    for (; k < length; k++) {
        uint64_t product = (uint64_t)a[k] * b[k];
        wrapped += product;
        high += product >> 32;
    }
    return joined(wrapped, high, m);
}

static uint32_t dot_plain(DOT_ARGUMENTS) { return dot_after(a, b, length, m, 0, 0, 0); }

#if defined(__x86_64__) && defined(__GNUC__)
__attribute__((target("avx2"))) static uint32_t dot_avx2(DOT_ARGUMENTS) {
    __m256i wrapped = _mm256_setzero_si256(), high = wrapped;
    int64_t k = 0;
    for (; k + 8 <= length; k += 8) {
        __m256i x = _mm256_loadu_si256((const __m256i *)(a + k));
        __m256i y = _mm256_loadu_si256((const __m256i *)(b + k));
        __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64(x, 32), _mm256_srli_epi64(y, 32));
        __m256i both = _mm256_add_epi64(_mm256_mul_epu32(x, y), odd);
        wrapped = _mm256_add_epi64(wrapped, both);
        high = _mm256_add_epi64(high, _mm256_srli_epi64(both, 32));
    }
    uint64_t w[4], h[4];
    _mm256_storeu_si256((__m256i *)w, wrapped);
    _mm256_storeu_si256((__m256i *)h, high);
    return dot_after(a, b, length, m, k, w[0] + w[1] + w[2] + w[3], h[0] + h[1] + h[2] + h[3]);
}

__attribute__((target("avx512f"))) static uint32_t dot_avx512(DOT_ARGUMENTS) {
    __m512i wrapped = _mm512_setzero_si512(), high = wrapped;
    for (int64_t k = 0; k < length; k += 16) {
        __m512i x, y;
        if (k + 16 <= length) {
            x = _mm512_loadu_si512(a + k), y = _mm512_loadu_si512(b + k);
        } else {
            __mmask16 rest = (1u << (length - k)) - 1;
            x = _mm512_maskz_loadu_epi32(rest, a + k), y = _mm512_maskz_loadu_epi32(rest, b + k);
        }
        __m512i odd = _mm512_mul_epu32(_mm512_srli_epi64(x, 32), _mm512_srli_epi64(y, 32));
        __m512i both = _mm512_add_epi64(_mm512_mul_epu32(x, y), odd);
        wrapped = _mm512_add_epi64(wrapped, both);
        high = _mm512_add_epi64(high, _mm512_srli_epi64(both, 32));
    }
    uint64_t w[8], h[8], w_all = 0, h_all = 0;
    _mm512_storeu_si512(w, wrapped);
    _mm512_storeu_si512(h, high);
    for (int lane = 0; lane < 8; lane++) w_all += w[lane], h_all += h[lane];
    return joined(w_all, h_all, m);
}

static inline Dot widest_dot(int bits) {
    if (bits >= 512 && __builtin_cpu_supports("avx512f")) return dot_avx512;
    if (bits >= 256 && __builtin_cpu_supports("avx2")) return dot_avx2;
    return dot_plain;
}
#else
static inline Dot widest_dot(int bits) { return dot_plain; }
#endif

/* The sum of a[k] * b[places[k]]. */
static inline uint32_t sparse_dot(DOT_ARGUMENTS, const uint32_t *places) {
    uint64_t wrapped = 0, high = 0;
    for (int64_t k = 0; k < length; k++) {
        uint64_t product = (uint64_t)a[k] * b[places[k]];
        wrapped += product;
        high += product >> 32;
    }
    return joined(wrapped, high, m);
}

/* y -= factor * x, by Shoup's multiplication. */
VECTORISED static void subtract_multiple(uint32_t *restrict y, const uint32_t *restrict x,
                                         int64_t length, uint32_t factor, uint32_t p) {
    const uint32_t share = ((uint64_t)factor << 32) / p;
    for (int64_t k = 0; k < length; k++) {
        uint32_t product = factor * x[k] - (uint32_t)((uint64_t)share * x[k] >> 32) * p;
        product = product - p < product ? product - p : product;
        uint32_t gap = y[k] - product;
        y[k] = gap + p < gap ? gap + p : gap;
    }
}

#endif
