"""Division in the Boolean ring, without the GIL.

A row of words is a monomial, highest word first. Terms wait in a heap, where equal ones cancel.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from polling cimport Poll, poll, start_polling

import numpy as np

cdef extern from *:
    int bit_count "__builtin_popcountll"(uint64_t) nogil


cdef class Keys:
    """Each key is a degree and then a monomial, flipped if need be, so that words compare."""

    cdef uint64_t *data
    cdef long count, room, width

    def __cinit__(self, long width):
        self.width = width

    def __dealloc__(self):
        free(self.data)

    cdef int reserve(self, long more) except -1 nogil:
        cdef void *larger
        if self.count + more >= self.room:
            larger = realloc(self.data, 16 * self.width * (self.count + more + 1))
            if larger == NULL:
                with gil:
                    raise MemoryError
            self.data, self.room = <uint64_t *> larger, 2 * (self.count + more + 1)
        return 0

    cdef inline uint64_t *at(self, long i) noexcept nogil:
        return self.data + i * self.width

    cdef inline int compare(self, const uint64_t *a, const uint64_t *b) noexcept nogil:
        cdef long w
        for w in range(self.width):
            if a[w] != b[w]:
                return 1 if a[w] > b[w] else -1
        return 0

    cdef inline void put(self, long i, const uint64_t *key) noexcept nogil:
        cdef long w
        for w in range(self.width):
            self.at(i)[w] = key[w]

    cdef void push(self, const uint64_t *key) noexcept nogil:
        cdef long i = self.count
        self.count += 1
        while i and self.compare(key, self.at((i - 1) >> 1)) > 0:
            self.put(i, self.at((i - 1) >> 1))
            i = (i - 1) >> 1
        self.put(i, key)

    cdef void pop(self) noexcept nogil:
        cdef long i = 0, child
        self.count -= 1
        while 2 * i + 1 < self.count:
            child = 2 * i + 1
            child += child + 1 < self.count and self.compare(self.at(child + 1), self.at(child)) > 0
            if self.compare(self.at(child), self.at(self.count)) <= 0:
                break
            self.put(i, self.at(child))
            i = child
        self.put(i, self.at(self.count))


cdef class Division:
    cdef Keys heap
    cdef object space
    cdef uint64_t *key
    cdef uint64_t *top
    cdef uint64_t *factor
    cdef long words
    cdef uint64_t flip
    cdef bint graded

    def __cinit__(self, long words, bint graded, bint flipped):
        cdef uint64_t[::1] space = np.zeros(3 * (words + 1), np.uint64)
        self.space, self.heap = space, Keys(words + 1)
        self.key, self.top, self.factor = &space[0], &space[words + 1], &space[2 * words + 2]
        self.words, self.graded, self.flip = words, graded, -(<uint64_t> flipped)

    cdef int add_multiple(self, const uint64_t *terms, long count) except -1 nogil:
        cdef long i, w
        cdef uint64_t word
        self.heap.reserve(count)
        for i in range(count):
            self.key[0] = 0
            for w in range(self.words):
                word = terms[i * self.words + w] | self.factor[w]
                self.key[0] += bit_count(word) if self.graded else 0
                self.key[w + 1] = word ^ self.flip
            self.heap.push(self.key)
        return 0

    cdef bint take_top(self) noexcept nogil:
        """Remove the greatest monomial's copies, and tell whether their number was odd."""
        cdef bint odd = False
        memcpy(self.top, self.heap.data, 8 * (self.words + 1))
        while self.heap.count and not self.heap.compare(self.heap.data, self.top):
            self.heap.pop()
            odd = not odd
        return odd

    cdef long divisor(self, const uint64_t *leads, long count) noexcept nogil:
        """The first lead that divides the top, with the quotient left in `factor`; or −1."""
        cdef long i, w
        for w in range(self.words):
            self.factor[w] = self.top[w + 1] ^ self.flip
        for i in range(count):
            w = 0
            while w < self.words and not leads[i * self.words + w] & ~self.factor[w]:
                w += 1
            if w == self.words:
                for w in range(self.words):
                    self.factor[w] &= ~leads[i * self.words + w]
                return i
        return -1


def divide(job, bint graded, bint flipped, const uint64_t[:, ::1] terms,
           const uint64_t[:, ::1] leads, const int64_t[:, ::1] tails,
           const uint64_t[:, ::1] factors, const int64_t[:, ::1] spans, const int64_t[::1] ends):
    """The remainders of sums, greatest term first, and where each ends.

    Sum k is that of factors[i] · terms[spans[i]] for i from ends[k − 1] to ends[k]. Divisor j is
    leads[j] plus terms[tails[j]].
    """
    cdef long k, j, i = 0, words = terms.shape[1]
    cdef Division work = Division(words, graded, flipped)
    cdef Keys out = Keys(words)
    cdef Poll clock = start_polling(job)
    stops = np.empty(ends.shape[0], np.int64)
    cdef int64_t[::1] stop = stops
    with nogil:
        for k in range(ends.shape[0]):
            while i < ends[k]:
                memcpy(work.factor, &factors[i, 0], 8 * words)
                work.add_multiple(&terms[spans[i, 0], 0], spans[i, 1] - spans[i, 0])
                i += 1
            while work.heap.count:
                if not work.take_top():
                    continue
                j = work.divisor(&leads[0, 0], leads.shape[0])
                if j >= 0:
                    work.add_multiple(&terms[tails[j, 0], 0], tails[j, 1] - tails[j, 0])
                    poll(&clock)
                else:
                    out.reserve(1)
                    out.put(out.count, work.factor)
                    out.count += 1
            stop[k] = out.count
    array = np.empty((out.count, words), np.uint64)
    cdef uint64_t[:, ::1] result = array
    if out.count:
        memcpy(&result[0, 0], out.data, 8 * words * out.count)
    return array, stops
