cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from .monomials cimport Buffer, Layout, Packing


cdef struct Pair:
    int64_t degree
    uint32_t first, second
    bint coprime


@cython.final
cdef class Pairs:
    cdef Layout layout
    cdef Packing *packing
    cdef int words
    cdef Buffer lead_words  # per polynomial
    cdef Buffer minimal  # the polynomials whose lead no other divides, oldest first
    cdef Buffer pair_list, multiples  # per pair
    cdef Buffer spare
    cdef int64_t minimal_count, count

    cdef int64_t divisor(self, const uint64_t *monomial) noexcept nogil
    cdef int update(self, uint32_t new, const uint64_t *lead, bint paired) except -1 nogil
    cdef bint meets_at(self, uint32_t a, uint32_t b, const uint64_t *at) noexcept nogil
    cdef void drop_chains(self, uint32_t new) noexcept nogil
    cdef int pair_with(self, uint32_t new) except -1 nogil

    cdef inline uint64_t *lead(self, int64_t polynomial) noexcept nogil:
        return <uint64_t *> self.lead_words.data + polynomial * self.words

    cdef inline uint64_t *multiple(self, int64_t pair) noexcept nogil:
        return <uint64_t *> self.multiples.data + pair * self.words

    cdef inline Pair *pair(self, int64_t pair) noexcept nogil:
        return <Pair *> self.pair_list.data + pair

    cdef inline void move(self, int64_t source, int64_t target) noexcept nogil:
        cdef int w
        self.pair(target)[0] = self.pair(source)[0]
        for w in range(self.words):
            self.multiple(target)[w] = self.multiple(source)[w]
