/* Bit-sliced counting: one pass over a set's members compares it with 512 others at a time. */
#include "dispatch.h"

typedef uint64_t lane __attribute__((vector_size(64), aligned(8), may_alias));

#define INLINE static inline __attribute__((always_inline))
#define ANY(v) ((v)[0] | (v)[1] | (v)[2] | (v)[3] | (v)[4] | (v)[5] | (v)[6] | (v)[7])

/* Clears from *open the slots at which `threshold` of the lanes, each XORed with `flip`, are set.
   The counters have `bits` bits and start so that they overflow exactly then. */
INLINE void close_at(lane *open, const uint64_t *block, const int64_t *offsets, long count,
                     uint64_t flip, long threshold, const int bits) {
    lane counter[32], left = *open;
    for (int i = 0; i < bits; i++)
        counter[i] = (lane){0} - (uint64_t)((((1L << bits) - threshold) >> i) & 1);
    for (long j = 0; j < count; j++) {
        lane carry = *(const lane *)(block + offsets[j]) ^ flip;
        for (int i = 0; i < bits; i++) {
            lane next = counter[i] & carry;
            counter[i] ^= carry;
            carry = next;
        }
        left &= ~carry;
        if ((j & 7) == 7 && !ANY(left)) break;
    }
    *open = left;
}

/* Lists the slots of `mask` that lie in at least `need` of the `count` lanes at `offsets`. */
VECTORISED static long sharing(int32_t *out, const uint64_t *lanes, const int64_t *offsets,
                               long count, long need, const uint64_t *mask, long blocks) {
    if (need > count) return 0;
    /* Counting misses ends early for most blocks; counting hits needs fewer bits when few do. */
    int misses = count - need < 4 * need;
    long threshold = misses ? count - need + 1 : need, found = 0;
    int bits = threshold <= 1 ? 0 : 64 - __builtin_clzll(threshold - 1);
    uint64_t flip = misses ? ~(uint64_t)0 : 0;
    for (long b = 0; b < blocks; b++) {
        lane live = *(const lane *)(mask + 8 * b), open = live;
        if (!ANY(live)) continue;
        if (need > 0) {
            switch (bits) {
#define CASE(n) case n: close_at(&open, lanes + 8 * b, offsets, count, flip, threshold, n); break;
            CASE(0) CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6)
            default: close_at(&open, lanes + 8 * b, offsets, count, flip, threshold, bits);
            }
            if (!misses) open ^= live;
            if (!ANY(open)) continue;
        }
        for (int w = 0; w < 8; w++)
            for (uint64_t word = open[w]; word; word &= word - 1)
                out[found++] = (int32_t)(512 * b + 64 * w + __builtin_ctzll(word));
    }
    return found;
}

/* sizes[i] = the number of members that `set` shares with the set in slots[i]. */
VECTORISED static void shared_sizes(int32_t *sizes, const int32_t *slots, long count,
                                    const uint64_t *sets, long stride, const uint64_t *set,
                                    const int32_t *words, long used) {
    for (long i = 0; i < count; i++) {
        const uint64_t *other = sets + slots[i] * stride;
        int size = 0;
        for (long w = 0; w < used; w++) size += __builtin_popcountll(set[words[w]] & other[words[w]]);
        sizes[i] = size;
    }
}

/* Transposes a 64 × 64 block of bits in place. */
VECTORISED static void transpose64(uint64_t *block) {
    uint64_t mask = 0xffffffffu;
#pragma GCC unroll 6
    for (int shift = 32; shift; shift >>= 1, mask ^= mask << shift)
        for (int base = 0; base < 64; base += 2 * shift)
            for (int i = base; i < base + shift; i++) {
                uint64_t swap = ((block[i] >> shift) ^ block[i + shift]) & mask;
                block[i] ^= swap << shift;
                block[i + shift] ^= swap;
            }
}
