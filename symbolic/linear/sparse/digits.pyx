"""Dixon's lifting on sparse factors. A and b are written in base p too, so words are enough."""

from libc.stdint cimport int32_t, int64_t

from polling cimport Poll, poll, start_polling

from .factors cimport Factors
from .residues cimport SAFE_TERMS, Prime, nearest_quotient

import numpy as np


cdef class Digits:
    cdef Factors lu
    cdef Py_ssize_t step, given
    # Of A: the digits of weight 1 by rows, then from row `size` on the others.
    cdef const Py_ssize_t[::1] starts, columns, powers
    cdef const int64_t[::1] values
    cdef const Py_ssize_t[::1] side_rows, side_powers
    cdef const int64_t[::1] side_values
    # Each unknown keeps as many digits as its column is long, in a ring of mask + 1 places.
    cdef Py_ssize_t[::1] rings, masks
    cdef int32_t[::1] recent, x
    # What is left of b is high·p + low.
    cdef int64_t[::1] high, total
    cdef int32_t[::1] low

    def __init__(self, Factors lu, a, b):
        self.lu = lu
        self.starts, self.columns, self.powers, self.values = a
        self.side_rows, self.side_powers, self.side_values = b
        longest = np.zeros(lu.width, np.intp)
        np.maximum.at(longest, a[1], a[2])
        lengths = np.intp(1) << np.frexp(longest)[1].astype(np.intp)
        self.rings, self.masks = np.cumsum(lengths) - lengths, lengths - 1
        self.recent = np.zeros(lengths.sum(), np.int32)
        self.high, self.total = np.zeros((2, lu.width), np.int64)
        self.low, self.x = np.zeros((2, lu.width), np.int32)

    cdef inline int32_t less_row(self, int64_t total, Py_ssize_t row, int64_t *high,
                                 bint is_late) noexcept nogil:
        cdef Py_ssize_t start = self.starts[row], stop = self.starts[row + 1], k, j
        cdef Prime m = self.lu.m
        cdef int64_t quotient
        while True:
            for k in range(start, min(stop, start + SAFE_TERMS)):
                j = self.columns[k]
                total -= self.values[k] * (
                    self.recent[self.rings[j] + ((self.step - self.powers[k]) & self.masks[j])]
                    if is_late else self.x[j]
                )
            quotient = nearest_quotient(total, m)
            high[0] += quotient
            total, start = total - quotient * m.p, start + SAFE_TERMS
            if start >= stop:
                return <int32_t> total

    cdef int advance(self) except -1 nogil:
        cdef Py_ssize_t size = self.x.shape[0], i
        while self.given < self.side_rows.shape[0] and self.side_powers[self.given] == self.step:
            self.total[self.side_rows[self.given]] += self.side_values[self.given]
            self.given += 1
        for i in range(size):
            self.high[i] = 0
            self.low[i] = self.less_row(self.total[i], size + i, &self.high[i], True)
        self.lu.substitute(&self.low[0], &self.x[0])
        for i in range(size):
            self.less_row(self.low[i], i, &self.high[i], False)  # leaves no remainder
            self.total[i] = self.high[i]
        if self.starts[size] < self.starts[2 * size]:
            for i in range(size):
                self.recent[self.rings[i] + (self.step & self.masks[i])] = self.x[i]
        self.step += 1
        return 0

    def take(self, job, Py_ssize_t count, const Py_ssize_t[::1] watched):
        cdef Poll clock = start_polling(job)
        cdef Py_ssize_t t, k
        result = np.empty((count, watched.shape[0]))
        cdef double[:, ::1] out = result
        with nogil:
            for t in range(count):
                self.advance()
                for k in range(watched.shape[0]):
                    out[t, k] = self.x[watched[k]]
                poll(&clock)
        return result
