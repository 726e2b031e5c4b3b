/* Exact arithmetic on rows of cells (integers/rows.py gives the layout), without the GIL.
   Words are tried first; wider cells go through the GMP that python-flint has loaded. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef __int128 int128;
typedef unsigned __int128 uint128;

/* GMP's mpz_t. */
typedef struct { int allocated, size; uint64_t *limbs; } big;
typedef void (*big_operation)(big *, const big *, const big *);

static struct {
    void (*init)(big *);
    void (*clear)(big *);
    big_operation mul, addmul, submul, gcd, divexact;
} gmp;

/* A read-only big that looks at a cell. */
typedef struct { big number; uint64_t limb; } view;

static inline const big *look(view *v, const int64_t *cell, long k) {
    v->number.allocated = 0;
    if (k == 1) {
        v->limb = llabs(*cell);
        v->number.size = (*cell > 0) - (*cell < 0);
        v->number.limbs = &v->limb;
    } else {
        v->number.size = (int)*cell;
        v->number.limbs = (uint64_t *)cell + 1;
    }
    return &v->number;
}

/* Like every writer below, returns 0, or the cell size that the result needs. */
static inline long store(int64_t *cell, long k, const big *x) {
    long size = abs(x->size);
    if (k == 1) {
        if (size > 1 || (size && x->limbs[0] > INT64_MAX)) return size + 1;
        *cell = size ? x->size * (int64_t)x->limbs[0] : 0;
        return 0;
    }
    if (size >= k) return size + 1;
    cell[0] = x->size;
    for (long i = 0; i < k - 1; i++) cell[i + 1] = i < size ? (int64_t)x->limbs[i] : 0;
    return 0;
}

static inline int is_word(int128 x) { return x == (int64_t)x && x != INT64_MIN; }

static inline long store128(int64_t *cell, long k, int128 x) {
    if (k == 1 && is_word(x)) {
        *cell = (int64_t)x;
        return 0;
    }
    uint128 size = x < 0 ? -(uint128)x : (uint128)x;
    uint64_t limbs[2] = {(uint64_t)size, (uint64_t)(size >> 64)};
    big number = {0, (limbs[1] ? 2 : limbs[0] != 0) * (x < 0 ? -1 : 1), limbs};
    return store(cell, k, &number);
}

static inline uint64_t gcd64(uint64_t a, uint64_t b) {
    if (!a || !b) return a | b;
    int shift = __builtin_ctzll(a | b);
    a >>= __builtin_ctzll(a);
    do {
        b >>= __builtin_ctzll(b);
        uint64_t low = a < b ? a : b;
        b = (a < b ? b : a) - low;
        a = low;
    } while (b);
    return a << shift;
}

/* gcd(g, x). A remainder comes first since g, the content so far, mostly divides x. */
static inline uint128 content_with(uint128 g, int128 x) {
    uint128 size = x < 0 ? -(uint128)x : (uint128)x;
    if (!g) return size;
    if (!((g | size) >> 64)) return gcd64((uint64_t)g, (uint64_t)size % (uint64_t)g);
    while (size && (g | size) >> 64) {
        uint128 rest = g % size;
        g = size;
        size = rest;
    }
    return size ? gcd64((uint64_t)g, (uint64_t)size) : g;
}

/* out = row · vector, over the vector's nonzero columns. */
static inline long dot(int64_t *out, long ko, const int64_t *row, long kr, const int64_t *vector,
                       long kv, const int32_t *columns, long count, big *sum) {
    if (kr == 1 && kv == 1) {
        int128 total = 0;
        int overflow = 0;
        for (long i = 0; i < count; i++) {
            int128 product = (int128)row[columns[i]] * vector[columns[i]];
            overflow |= __builtin_add_overflow(total, product, &total);
        }
        if (!overflow) return store128(out, ko, total);
    }
    view a, b;
    sum->size = 0;
    for (long i = 0; i < count; i++)
        gmp.addmul(sum, look(&a, row + columns[i] * kr, kr), look(&b, vector + columns[i] * kv, kv));
    return store(out, ko, sum);
}

/* out = p·a − q·b divided by its content, on words. */
static inline long cancel_words(int64_t *out, long ko, int64_t p, const int64_t *a, int64_t q,
                                const int64_t *b, long width) {
    uint128 g = 0;
    for (long j = width - 1; j >= 0 && g != 1; j--)
        g = content_with(g, (int128)p * a[j] - (int128)q * b[j]);
    for (long j = 0; j < width; j++) {
        int128 x = (int128)p * a[j] - (int128)q * b[j];
        if (g > 1 && x) x = is_word(x) ? (int64_t)x / (int64_t)g : x / (int128)g;
        long needed = store128(out + j * ko, ko, x);
        if (needed) return needed;
    }
    return 0;
}

/* The same on cells of any size. `scratch` holds width + 1 bigs. */
static inline long cancel_cells(int64_t *out, long ko, const int64_t *p, const int64_t *a,
                         const int64_t *q, const int64_t *b, long kv, long kr, long width,
                         big *scratch) {
    view vp, vq, cell;
    big *g = scratch + width;
    const big *bp = look(&vp, p, kv), *bq = look(&vq, q, kv);
    g->size = 0;
    for (long j = 0; j < width; j++) {
        gmp.mul(scratch + j, bp, look(&cell, a + j * kr, kr));
        gmp.submul(scratch + j, bq, look(&cell, b + j * kr, kr));
        if (scratch[j].size && !(g->size == 1 && g->limbs[0] == 1)) gmp.gcd(g, g, scratch + j);
    }
    int divide = g->size > 1 || (g->size == 1 && g->limbs[0] > 1);
    for (long j = 0; j < width; j++) {
        if (divide && scratch[j].size) gmp.divexact(scratch + j, scratch + j, g);
        long needed = store(out + j * ko, ko, scratch + j);
        if (needed) return needed;
    }
    return 0;
}

/* The sign of a·b − c·d; a and c have cells of size k1, b and d of size k2. */
static inline int cross_sign(const int64_t *a, const int64_t *b, const int64_t *c,
                             const int64_t *d, long k1, long k2, big *sum) {
    if (k1 == 1 && k2 == 1) {
        int128 x = (int128)*a * *b - (int128)*c * *d;
        return (x > 0) - (x < 0);
    }
    view u, v;
    gmp.mul(sum, look(&u, a, k1), look(&v, b, k2));
    gmp.submul(sum, look(&u, c, k1), look(&v, d, k2));
    return (sum->size > 0) - (sum->size < 0);
}

/* Lexicographic order of two rows. */
static inline int compare_rows(const int64_t *a, const int64_t *b, long width, long k) {
    for (long j = 0; j < width; j++, a += k, b += k) {
        if (*a != *b) return *a < *b ? -1 : 1;
        for (long i = k - 1; i > 0; i--)
            if (a[i] != b[i]) return ((uint64_t)a[i] < (uint64_t)b[i]) == (*a > 0) ? -1 : 1;
    }
    return 0;
}

/* Fraction-free elimination: out[i] = (p·a[i] − q·b[i]) / a[0] for 0 < i < count, the division
   being exact. Returns whether all of them fit in words. */
static inline int combine_words(int64_t *out, const int64_t *a, int64_t p, const int64_t *b,
                                int64_t q, long count) {
    int64_t divisor = a[0];
    int shift = __builtin_ctzll(divisor), overflow = 0;
    uint64_t odd = divisor >> shift, inverse = (3 * odd) ^ 2;
    for (int i = 0; i < 4; i++) inverse *= 2 - odd * inverse;
    for (long i = 1; i < count; i++) {
        int128 x = (int128)p * a[i] - (int128)q * b[i];
        int64_t y = (int64_t)((uint64_t)(x >> shift) * inverse);
        overflow |= ((int128)y * divisor != x) | (y == INT64_MIN);
        out[i] = y;
    }
    out[0] = p;
    return !overflow;
}

/* The same on any cells; q is one of a's, and k must suffice. Returns the least k that would. */
static inline long combine_cells(int64_t *out, long k, const int64_t *a, long ka, const int64_t *p, long kp,
                          const int64_t *b, long kb, const int64_t *q, long count, big *sum) {
    view vp, vq, vd, cell;
    const big *bp = look(&vp, p, kp), *bq = look(&vq, q, ka), *divisor = look(&vd, a, ka);
    long least = 1;
    for (long i = 0; i < count; i++) {
        const big *x = i ? sum : bp;
        if (i) {
            gmp.mul(sum, bp, look(&cell, a + i * ka, ka));
            gmp.submul(sum, bq, look(&cell, b + i * kb, kb));
            if (sum->size) gmp.divexact(sum, sum, divisor);
        }
        long size = abs(x->size);
        if (size >= least && (size > 1 || x->limbs[0] > INT64_MAX)) least = size + 1;
        store(out + i * k, k, x);
    }
    return least;
}

/* Copies cells into another size, which must hold them. Shrinking may happen in place. */
static inline void resize_cells(int64_t *out, long ko, const int64_t *in, long ki, long count) {
    view cell;
    for (long i = 0; i < count; i++) store(out + i * ko, ko, look(&cell, in + i * ki, ki));
}

/* Roughly |a / b|, for guidance. Neither is 0. */
static inline double quotient(const int64_t *a, const int64_t *b, long k) {
    if (k == 1) return fabs((double)*a / (double)*b);
    long la = llabs(*a), lb = llabs(*b), gap = la - lb > 8 ? 8 : lb - la > 8 ? -8 : la - lb;
    return ldexp((double)(uint64_t)a[la] / (double)(uint64_t)b[lb], 64 * gap);
}

static inline int64_t residue(const int64_t *cell, long k, int64_t prime) {
    if (k == 1) return (*cell % prime + prime) % prime;
    uint128 rest = 0;
    for (long i = k - 1; i > 0; i--) rest = (rest << 64 | (uint64_t)cell[i]) % prime;
    return *cell < 0 && rest ? prime - (int64_t)rest : (int64_t)rest;
}
