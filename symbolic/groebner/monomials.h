/* Packed monomials and the table that interns them.

   A monomial is a few 64-bit words of equal fields: exponents, and the degree of each block,
   in the sequence in which the order looks at them. The top bit of each field is a guard that
   stays clear, so products, quotients and divisibility take one operation per word. */
#ifndef CONES_MONOMIALS_H
#define CONES_MONOMIALS_H

#include <stdint.h>

typedef struct {
    int words, bits;
    uint64_t guards;
    uint64_t *reversed; /* per word: the fields in which less is greater */
} Packing;

typedef struct {
    uint64_t *monomials;
    uint32_t *slots; /* 1 + a monomial's number, or 0 */
    int64_t count, slot_count;
} Table;

static inline int divides(const Packing *p, const uint64_t *a, const uint64_t *b) {
    for (int w = 0; w < p->words; w++)
        if ((b[w] - a[w]) & p->guards) return 0;
    return 1;
}

static inline int same(const Packing *p, const uint64_t *a, const uint64_t *b) {
    for (int w = 0; w < p->words; w++)
        if (a[w] != b[w]) return 0;
    return 1;
}

static inline int greater(const Packing *p, const uint64_t *a, const uint64_t *b) {
    for (int w = 0; w < p->words; w++)
        if (a[w] != b[w]) return (a[w] ^ p->reversed[w]) > (b[w] ^ p->reversed[w]);
    return 0;
}

/* The larger of each field. Returns whether no field is positive in both. */
static inline int least_multiple(const Packing *p, const uint64_t *a, const uint64_t *b,
                                 uint64_t *out) {
    int coprime = 1;
    for (int w = 0; w < p->words; w++) {
        uint64_t wins = ((a[w] | p->guards) - b[w]) & p->guards;
        uint64_t from_a = wins - (wins >> (p->bits - 1));
        out[w] = (a[w] & from_a) | (b[w] & ~from_a);
        coprime &= out[w] == a[w] + b[w];
    }
    return coprime;
}

static inline uint64_t stir(uint64_t hash, uint64_t word) {
    hash ^= word;
    return (hash ^ hash >> 29) * 0x9E3779B97F4A7C15u;
}

/* Linear probing for factor * term. Returns what its slot holds, which is 0 if it is new. */
static inline __attribute__((always_inline)) uint64_t probe(
    const int words, const Table *table, const uint64_t *factor, const uint64_t *term,
    uint64_t *slot) {
    const uint64_t mask = table->slot_count - 1;
    uint64_t hash = 0, entry;
    for (int w = 0; w < words; w++) hash = stir(hash, factor[w] + term[w]);
    *slot = hash >> __builtin_clzll(mask);
    for (; (entry = table->slots[*slot]); *slot = (*slot + 1) & mask) {
        uint64_t differ = 0;
        for (int w = 0; w < words; w++)
            differ |= table->monomials[(entry - 1) * words + w] ^ (factor[w] + term[w]);
        if (!differ) break;
    }
    return entry;
}

static inline __attribute__((always_inline)) uint64_t intern_with(
    const int words, Table *table, const uint64_t *factor, const uint64_t *source,
    const uint32_t *terms, int64_t length, uint32_t *out) {
    Table own = *table; /* no store can change a copy, so it stays in registers */
    uint64_t seen = 0;
    for (int64_t k = 0; k < length; k++) {
        const uint64_t *term = source + (uint64_t)terms[k] * words;
        uint64_t slot, entry = probe(words, &own, factor, term, &slot);
        if (!entry) {
            for (int w = 0; w < words; w++)
                seen |= own.monomials[own.count * words + w] = factor[w] + term[w];
            own.slots[slot] = entry = ++own.count;
        }
        out[k] = entry - 1;
    }
    table->count = own.count;
    return seen;
}

/* out[k] = the number of factor * source[terms[k]] in a table that has room for them all.
   Returns 0 if a field overflowed. */
static inline int intern_products(const Packing *p, Table *table, const uint64_t *factor,
                                  const uint64_t *source, const uint32_t *terms, int64_t length,
                                  uint32_t *out) {
#define INTERN(words) !(intern_with(words, table, factor, source, terms, length, out) & p->guards)
    switch (p->words) {
    case 1: return INTERN(1);
    case 2: return INTERN(2);
    case 3: return INTERN(3);
    default: return INTERN(p->words);
    }
#undef INTERN
}

#define ABSENT UINT32_MAX

static inline __attribute__((always_inline)) int find_with(
    const int words, const Table *table, const uint64_t *factor, const uint64_t *source,
    const uint32_t *terms, int64_t length, uint32_t *out) {
    const Table own = *table;
    int all = 1;
    for (int64_t k = 0; k < length; k++) {
        const uint64_t *term = source + (uint64_t)terms[k] * words;
        uint64_t slot, entry = probe(words, &own, factor, term, &slot);
        out[k] = entry - 1;
        all &= entry != 0;
    }
    return all;
}

/* The same without a change to the table, so threads can share it: a new product gets ABSENT.
   Returns whether there was none. */
static inline int find_products(const Packing *p, const Table *table, const uint64_t *factor,
                                const uint64_t *source, const uint32_t *terms, int64_t length,
                                uint32_t *out) {
    switch (p->words) {
    case 1: return find_with(1, table, factor, source, terms, length, out);
    case 2: return find_with(2, table, factor, source, terms, length, out);
    case 3: return find_with(3, table, factor, source, terms, length, out);
    default: return find_with(p->words, table, factor, source, terms, length, out);
    }
}

/* Enters the table's monomials into its slots, which are empty. `one` is the monomial 1. */
static inline void rehash(const Packing *p, Table *table, const uint64_t *one) {
    const Table own = *table;
    const int words = p->words;
    for (int64_t i = 0; i < own.count; i++) {
        uint64_t slot;
        probe(words, &own, one, own.monomials + i * words, &slot);
        own.slots[slot] = i + 1;
    }
}

/* Merge sort of monomials' numbers, greatest first. */
static inline void sort_descending(const Packing *p, const uint64_t *monomials, uint32_t *items,
                                   uint32_t *spare, int64_t count) {
    if (count < 2) return;
    int64_t half = count / 2, i = 0, j = half, k = 0;
    sort_descending(p, monomials, items, spare, half);
    sort_descending(p, monomials, items + half, spare, count - half);
    for (int64_t n = 0; n < half; n++) spare[n] = items[n];
    while (i < half) {
        int right = j < count && greater(p, monomials + (uint64_t)items[j] * p->words,
                                         monomials + (uint64_t)spare[i] * p->words);
        items[k++] = right ? items[j++] : spare[i++];
    }
}

#endif
