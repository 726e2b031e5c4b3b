/* Integer arithmetic in doubles, which is exact while every value stays below 2^53.

   Primes are below 2^24 and residues lie within p/2 + 4 of zero, so DEPTH products can be added
   before a reduction. The product is ours, not BLAS's: it reduces as it goes, and starts no
   threads. */
#ifndef CONES_LINEAR_ARITHMETIC_H
#define CONES_LINEAR_ARITHMETIC_H

#include <float.h>
#include <stddef.h>
#include "dispatch.h"

#if defined(__FAST_MATH__) || FLT_EVAL_METHOD == 2
#error "these kernels need plain IEEE doubles: compile without -ffast-math and x87 arithmetic"
#endif

/* Not every kernel uses every loop. */
#define LOOP VECTORISED __attribute__((unused)) static

#define DEPTH 120
/* Up to this many columns, dot products beat a padded tile. */
#define NARROW 3

typedef ptrdiff_t index_t;
typedef struct { double *at; index_t stride; } Block;
/* The modulus {0, 0} reduces nothing. */
typedef struct { double p, reciprocal; } Modulus;

/* Adding 1.5 * 2^52 leaves no bits for the fraction. */
#define NEAREST(x) (((x) + 6755399441055744.0) - 6755399441055744.0)
#define REDUCED(x, m) ((x) - NEAREST((x) * (m).reciprocal) * (m).p)

static inline double reduced(double x, Modulus m) { return REDUCED(x, m); }
static inline index_t smaller(index_t a, index_t b) { return a < b ? a : b; }
static inline Modulus modulo(double p) { return (Modulus){p, p ? 1 / p : 0}; }
static inline Block block(const double *at, index_t stride) { return (Block){(double *)at, stride}; }
static inline Block from_entry(Block a, index_t i, index_t j)
{
    return block(a.at + i * a.stride + j, a.stride);
}

#define NAME(name) name##_plain
#define TARGET
#define LANES 2
#define TILE_ROWS 4
#define TILE_VECTORS 3
#include "product.h"

#if defined(__x86_64__)
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
#define TILE_ROWS 4
#define TILE_VECTORS 3
#include "product.h"

#define NAME(name) name##_avx512
#define TARGET __attribute__((target("avx512f,fma")))
#define LANES 8
#define TILE_ROWS 8
#define TILE_VECTORS 2
#include "product.h"
#endif

static inline int widest_lanes(void)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f"))
        return 8;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return 4;
#endif
    return 2;
}

/* C += sign A B modulo m, on vectors of the given width. */
static inline void product(int lanes, index_t rows, index_t columns, index_t depth, double sign,
                           Block a, Block b, Block c, Modulus m)
{
#if defined(__x86_64__)
    if (lanes == 8)
        product_avx512(rows, columns, depth, sign, a, b, c, m);
    else if (lanes == 4)
        product_avx2(rows, columns, depth, sign, a, b, c, m);
    else
#endif
        product_plain(rows, columns, depth, sign, a, b, c, m);
}

LOOP void reduce_all(double *x, index_t count, Modulus m)
{
    for (index_t i = 0; i < count; i++)
        x[i] = reduced(x[i], m);
}

LOOP void scale_all(double *x, index_t count, double factor, Modulus m)
{
    for (index_t i = 0; i < count; i++)
        x[i] = reduced(reduced(x[i], m) * factor, m);
}

/* x += factor y, unreduced. */
LOOP void add_multiple(double *restrict x, const double *restrict y, index_t count,
                       double factor)
{
    for (index_t i = 0; i < count; i++)
        x[i] += factor * y[i];
}

/* One step of long division by p, for many numbers at once. */
LOOP void divide_limb(double *restrict limb, double *restrict remainder,
                      index_t count, double radix, Modulus m)
{
    for (index_t i = 0; i < count; i++) {
        double x = remainder[i] * radix + limb[i];
        limb[i] = NEAREST(x * m.reciprocal);
        remainder[i] = x - limb[i] * m.p;
    }
}

#endif
