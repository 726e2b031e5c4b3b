"""Which pairs of faces meet. A face is the bitset of the constraints that are tight on it."""

cimport cython
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from cells cimport residue
from polling cimport start_polling

from sympy_cones.symbolic.lp.pivoting cimport Simplex, cell, resized
from sympy_cones.symbolic.lp.tableau cimport Tableau

import numpy as np

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t) nogil
    int bit_count "__builtin_popcountll"(uint64_t) nogil

cdef enum:
    # Ranks are bounded from below modulo this prime, on so many random mixtures of the columns.
    PRIME = 2147483647
    MIXTURES = 6


@cython.final
cdef class Search:
    """One thread's search: one face is held, and others are tried against it."""

    cdef Simplex whole, face, common
    cdef long base, words
    cdef object arrays
    cdef uint64_t *extra        # the constraints that the other face adds
    cdef uint64_t *remote       # those known not to touch the held face
    cdef uint64_t *mixed
    cdef uint8_t *tight
    cdef bint is_mixed
    cdef int64_t *found
    cdef long size, room

    def __cinit__(self, job, Simplex whole, long base, long words):
        self.whole, self.face, self.common = whole, Simplex(), Simplex()
        self.face.clock = self.common.clock = start_polling(job)
        self.base, self.words = base, words
        cdef uint64_t[::1] space = np.empty(2 * words + (MIXTURES + 1) * whole.height, np.uint64)
        self.arrays = space
        self.extra = &space[0]
        self.remote = self.extra + words
        self.mixed = self.remote + words
        self.tight = <uint8_t *> (self.mixed + MIXTURES * whole.height)

    def __dealloc__(self):
        free(self.found)

    cdef long hold_all(self, Simplex simplex, const uint64_t *rows) except -1 nogil:
        """Returns 0, or how many rows had been tried when one could not be held."""
        cdef long w, tried = 0
        cdef uint64_t word
        for w in range(self.words):
            word = rows[w]
            while word:
                tried += 1
                if not simplex.hold(self.base + 64 * w + lowest_bit(word)):
                    if tried == 1:
                        self.remote[w] |= word & -word
                    return tried
                word &= word - 1
        return 0

    cdef int start(self, const uint64_t *rows) except -1 nogil:
        self.face.become(self.whole)
        self.hold_all(self.face, rows)
        memset(self.remote, 0, 8 * self.words)
        self.is_mixed = False
        return 0

    cdef void mix(self) noexcept nogil:
        cdef long i, j, t
        cdef uint64_t entry, state = 1
        cdef uint64_t weights[MIXTURES]
        memset(self.mixed, 0, 8 * MIXTURES * self.face.height)
        for j in range(self.face.width):
            for t in range(MIXTURES):
                state = state * 6364136223846793005ULL + 1442695040888963407ULL
                weights[t] = state >> 52
            for i in range(self.face.height):
                entry = residue(cell(self.face.columns + j, i), self.face.columns[j].k, PRIME)
                for t in range(MIXTURES):
                    self.mixed[i * MIXTURES + t] += entry * weights[t]
        for i in range(MIXTURES * self.face.height):
            self.mixed[i] %= PRIME
        self.is_mixed = True

    cdef bint rank_exceeds(self, long bound) noexcept nogil:
        """Whether the extra rows are proved to have a higher rank on the held face."""
        cdef uint64_t basis[MIXTURES][MIXTURES]
        cdef long leads[MIXTURES]
        cdef uint64_t word, p, q
        cdef long w, b, t, rank = 0
        if not self.is_mixed:
            self.mix()
        for w in range(self.words):
            word = self.extra[w]
            while word:
                memcpy(basis[rank], self.mixed + MIXTURES * (self.base + 64 * w + lowest_bit(word)),
                       8 * MIXTURES)
                word &= word - 1
                for b in range(rank):
                    p, q = basis[b][leads[b]], PRIME - basis[rank][leads[b]]
                    for t in range(bound + 1):
                        basis[rank][t] = (p * basis[rank][t] + q * basis[b][t]) % PRIME
                for t in range(bound + 1):
                    if basis[rank][t]:
                        leads[rank] = t
                        rank += 1
                        break
                if rank > bound:
                    return True
        return False

    cdef int attempt(self, long first, long second, const uint64_t *own, const uint64_t *other,
                     long rank) except -1 nogil:
        """Record the pair and its common face, unless there is none or it exceeds the rank."""
        cdef long w, i, count = 0
        cdef int64_t *record
        for w in range(self.words):
            self.extra[w] = other[w] & ~own[w]
            if self.extra[w] & self.remote[w]:
                return 0
            count += bit_count(self.extra[w])
        rank -= self.whole.width - self.face.width
        if rank < min(count, MIXTURES, self.face.width) and self.rank_exceeds(max(rank, 0)):
            return 0
        self.common.become(self.face)
        if self.hold_all(self.common, self.extra):
            return 0
        self.common.settle(self.tight)
        if self.size + self.words + 2 > self.room:
            self.room = 2 * (self.size + self.words + 2)
            self.found = <int64_t *> resized(self.found, 8 * self.room)
        record = self.found + self.size
        self.size += self.words + 2
        record[0], record[1] = first, second
        memset(record + 2, 0, 8 * self.words)
        for i in range(self.whole.height - self.base):
            record[2 + (i >> 6)] |= <uint64_t> self.tight[self.base + i] << (i & 63)
        return 0

    cdef object search(self, long start, long stop, const uint64_t[:, ::1] first,
                       const uint64_t[:, ::1] second, long rank):
        cdef long i, j, w, allowed
        with nogil:
            for i in range(start, stop):
                self.start(&first[i, 0])
                for j in range(second.shape[0]):
                    allowed = rank
                    for w in range(self.words, first.shape[1]):
                        allowed += bit_count(first[i, w] | second[j, w])
                    self.attempt(i, j, &first[i, 0], &second[j, 0], allowed)
                self.face.spend(8 * second.shape[0])
        array = np.empty((self.size // (self.words + 2), self.words + 2), np.int64)
        cdef int64_t[:, ::1] out = array
        if self.size:
            memcpy(&out[0, 0], self.found, 8 * self.size)
        return array, self.face.work + self.common.work


def intersections(job, long start, long stop, Tableau tableau not None,
                  const uint64_t[:, ::1] first, const uint64_t[:, ::1] second, long rank):
    """The faces in which one of first[start:stop] meets one of second, and the work done.

    Each result is the two indices, then the bitset of tight rows. Words after a face's bitset
    are its credits: a pair may be skipped if its rows' rank exceeds ``rank`` plus the number
    of credits that either has. Threads may call this together.
    """
    cdef Search search = Search(job, tableau, tableau.base, (len(tableau) + 63) >> 6)
    return search.search(start, stop, first, second, rank)
