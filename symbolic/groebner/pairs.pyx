"""Leading monomials and critical pairs, under the criteria of Gebauer and Möller.

Monomials here have their degree fields zero, so that a least common multiple is a maximum.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from .monomials cimport Buffer, Layout, divides, least_multiple, same


@cython.final
cdef class Pairs:
    def __cinit__(self, Layout layout):
        self.layout, self.packing, self.words = layout, &layout.packing, layout.packing.words
        self.lead_words, self.minimal, self.spare = Buffer(), Buffer(), Buffer()
        self.pair_list, self.multiples = Buffer(), Buffer()
        self.spare.reserve(8 * self.words)

    cdef int64_t divisor(self, const uint64_t *monomial) noexcept nogil:
        """A polynomial whose lead divides the monomial, or -1."""
        cdef const uint32_t *minimal = <uint32_t *> self.minimal.data
        cdef int64_t k
        for k in range(self.minimal_count):
            if divides(self.packing, self.lead(minimal[k]), monomial):
                return minimal[k]
        return -1

    cdef int update(self, uint32_t new, const uint64_t *lead, bint paired) except -1 nogil:
        """Take in a polynomial whose lead is a multiple of no earlier one."""
        cdef int64_t k, kept = 0
        self.lead_words.reserve(8 * (new + 1) * self.words)
        for k in range(self.words):
            self.lead(new)[k] = lead[k] & self.layout.exponents[k]
        if paired:
            self.drop_chains(new)
            self.pair_with(new)
        cdef uint32_t *minimal = <uint32_t *> self.minimal.reserve(4 * (self.minimal_count + 1))
        for k in range(self.minimal_count):
            if not divides(self.packing, self.lead(new), self.lead(minimal[k])):
                minimal[kept] = minimal[k]
                kept += 1
        minimal[kept] = new
        self.minimal_count = kept + 1
        return 0

    cdef inline bint meets_at(self, uint32_t a, uint32_t b, const uint64_t *at) noexcept nogil:
        least_multiple(self.packing, self.lead(a), self.lead(b), <uint64_t *> self.spare.data)
        return same(self.packing, <uint64_t *> self.spare.data, at)

    cdef void drop_chains(self, uint32_t new) noexcept nogil:
        """Criterion B: an old pair follows from two pairs with the new polynomial."""
        cdef int64_t k = 0
        while k < self.count:
            if (
                divides(self.packing, self.lead(new), self.multiple(k))
                and not self.meets_at(self.pair(k).first, new, self.multiple(k))
                and not self.meets_at(self.pair(k).second, new, self.multiple(k))
            ):
                self.count -= 1
                self.move(self.count, k)
            else:
                k += 1

    cdef int pair_with(self, uint32_t new) except -1 nogil:
        """Criteria M and F keep one pair per minimal multiple; Buchberger's drops coprime ones."""
        cdef int64_t start = self.count, stop = start, k, j, kept
        cdef uint32_t old
        cdef bint coprime
        self.pair_list.reserve(sizeof(Pair) * (start + self.minimal_count))
        self.multiples.reserve(8 * self.words * (start + self.minimal_count))
        for k in range(self.minimal_count):
            old = (<uint32_t *> self.minimal.data)[k]
            coprime = least_multiple(
                self.packing, self.lead(old), self.lead(new), self.multiple(stop)
            )
            for j in range(start, stop):
                if divides(self.packing, self.multiple(j), self.multiple(stop)):
                    if coprime and same(self.packing, self.multiple(j), self.multiple(stop)):
                        self.pair(j).coprime = True
                    break
            else:
                self.pair(stop)[0] = Pair(0, old, new, coprime)
                kept = start
                for j in range(start, stop + 1):
                    if j == stop or not divides(
                        self.packing, self.multiple(stop), self.multiple(j)
                    ):
                        self.move(j, kept)
                        kept += 1
                stop = kept
        for j in range(start, stop):
            if not self.pair(j).coprime:
                self.pair(j).degree = self.layout.degree(self.multiple(j))
                self.move(j, self.count)
                self.count += 1
        return 0
