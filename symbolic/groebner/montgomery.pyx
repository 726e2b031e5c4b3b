"""Row reduction modulo a prime of one or more 64-bit words, in Montgomery's form."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from polling cimport Poll, poll, start_polling

from .monomials cimport Buffer

from sympy_cones.parallel import require_memory


cdef extern from "montgomery.h" nogil:
    enum: MOST_WORDS
    ctypedef struct WideModulus:
        int words
        uint64_t inverse
        uint64_t p[MOST_WORDS]
    void add_row(
        const WideModulus *, uint64_t *, const uint32_t *, const uint64_t *, int64_t,
        const uint64_t *,
    )
    int difference(int, uint64_t *, const uint64_t *, const uint64_t *)
    bint take(const WideModulus *, uint64_t *, uint64_t *)


cdef struct Span:  # a row among those that have been found
    int64_t start, length


cdef enum:
    START, LENGTH, OFFSET  # as in a row of a Matrix
    POLLED_COLUMNS = 64

WIDE_BITS = 64 * MOST_WORDS


@cython.final
cdef class Residues:
    """Converts between integers and rows of words."""

    cdef WideModulus modulus
    cdef readonly int words
    cdef object prime, radix
    cdef uint64_t one[MOST_WORDS]

    def __cinit__(self, prime):
        if prime % 2 == 0 or prime.bit_length() > WIDE_BITS:
            raise ValueError("the modulus is even or too long")
        self.words = self.modulus.words = (prime.bit_length() + 63) // 64
        self.prime, self.radix = prime, pow(2, 64 * (int(self.words) + 1), prime)
        self.modulus.inverse = pow(-prime, -1, 1 << 64)
        self.write(prime, self.modulus.p)
        self.write(self.radix, self.one)

    cdef write(self, number, uint64_t *out):
        cdef int w
        for w in range(self.words):
            out[w] = number >> 64 * w & 0xFFFFFFFFFFFFFFFF

    cdef read(self, const uint64_t *value):
        cdef int w
        cdef object number = value[self.words - 1]
        for w in reversed(range(self.words - 1)):
            number = number << 64 | <object> value[w]
        return number

    cdef int invert(self, const uint64_t *value, uint64_t *out) except -1 with gil:
        self.write(pow(self.read(value), -1, self.prime) * self.radix**2 % self.prime, out)
        return 0

    cdef inline void subtract(
        self, uint64_t *sums, const uint32_t *columns, const uint64_t *values, int64_t length,
        const uint64_t *factor,
    ) noexcept nogil:
        cdef uint64_t negated[MOST_WORDS]
        difference(self.words, negated, self.modulus.p, factor)
        add_row(&self.modulus, sums, columns, values, length, negated)

    def packed(self, numbers):
        array = np.empty((len(numbers), self.words), np.uint64)
        cdef uint64_t[:, ::1] values = array
        cdef int64_t k
        for k, number in enumerate(numbers):
            self.write(number * self.radix % self.prime, &values[k, 0])
        return array

    def integers(self, const uint64_t[:, ::1] values):
        cdef uint64_t total[2 * MOST_WORDS + 1]
        cdef uint64_t plain[MOST_WORDS]
        cdef int64_t k
        memset(total, 0, sizeof(total))
        numbers = []
        for k in range(values.shape[0]):
            memcpy(total, &values[k, 0], 8 * self.words)
            numbers.append(self.read(plain) if take(&self.modulus, total, plain) else 0)
        return numbers

    def multiply(self, job, products, uint64_t[:, ::1] values, int64_t offset):
        """Write the vectors of a Products step into the values, from ``offset`` on."""
        cdef int64_t size = products.size, i, s
        cdef const int64_t[:, ::1] rows = products.rows, chain = products.chain
        cdef const uint32_t[::1] columns = products.columns
        cdef uint64_t[:, ::1] sums = np.zeros((size, 2 * self.words + 1), np.uint64)
        cdef Poll clock = start_polling(job)
        cdef const int64_t *row
        with nogil:
            for i in range(chain.shape[0]):
                for s in range(chain[i, 2]):
                    if s % POLLED_COLUMNS == 0:
                        poll(&clock)
                    row = &rows[chain[i, 1] + s, 0]
                    self.subtract(
                        &sums[0, 0], &columns[row[START]], &values[row[OFFSET], 0], row[LENGTH],
                        &values[chain[i, 0] + s, 0],
                    )
                for s in range(size):
                    if not take(&self.modulus, &sums[s, 0], &values[offset + s, 0]):
                        memset(&values[offset + s, 0], 0, 8 * self.words)
                memcpy(&values[offset + size, 0], self.one, 8 * self.words)
                offset += size + 1


@cython.final
cdef class WideEchelon:
    """An echelon form of a Matrix's rows, after its pivot columns are cleared."""

    cdef Residues field
    cdef int words
    cdef const int64_t[:, ::1] rows
    cdef const uint32_t[::1] matrix_columns
    cdef const uint64_t[:, ::1] coefficients
    cdef int64_t pivots, width, used
    cdef uint64_t[:, ::1] sums  # all zero between rows
    cdef Buffer columns, values, spans  # of the rows found; a span for each leading column
    cdef readonly list origins

    def __cinit__(self, job, Residues field, matrix, coefficients):
        self.pivots, self.width, self.rows, self.matrix_columns = matrix
        self.field, self.words, self.coefficients = field, field.words, coefficients
        require_memory(8 * (2 * self.words + 1) * self.width, "a matrix row")
        self.sums = np.zeros((self.width, 2 * self.words + 1), np.uint64)
        self.columns, self.values, self.spans = Buffer(), Buffer(), Buffer()
        memset(self.spans.reserve(sizeof(Span) * self.width), 0, sizeof(Span) * self.width)
        self.origins = []
        cdef Poll clock = start_polling(job)
        cdef int64_t i
        with nogil:
            for i in range(self.pivots, self.rows.shape[0]):
                if self.insert(&self.rows[i, 0], &clock):
                    with gil:
                        self.origins.append(i - self.pivots)

    cdef inline Span *span(self, int64_t lead) noexcept nogil:
        return <Span *> self.spans.data + lead

    cdef inline uint32_t *columns_at(self, int64_t start) noexcept nogil:
        return <uint32_t *> self.columns.data + start

    cdef inline uint64_t *values_at(self, int64_t start) noexcept nogil:
        return <uint64_t *> self.values.data + start * self.words

    cdef inline void spread(self, Span row, const uint64_t *factor) noexcept nogil:
        add_row(
            &self.field.modulus, &self.sums[0, 0], self.columns_at(row.start),
            self.values_at(row.start), row.length, factor,
        )

    cdef int64_t remainder(self, int64_t first, Poll *clock) except -1 nogil:
        """Reduce the sums, which begin at ``first``, into a row after those found: its length."""
        cdef int64_t j, end = self.used
        cdef const int64_t *row
        cdef Span found
        self.columns.reserve(4 * (end + self.width + 1))
        self.values.reserve(8 * self.words * (end + self.width + 1))
        for j in range(first, self.width):
            if j % POLLED_COLUMNS == 0:
                poll(clock)
            if not take(&self.field.modulus, &self.sums[j, 0], self.values_at(end)):
                continue
            if j < self.pivots:
                row = &self.rows[j, 0]
                self.field.subtract(
                    &self.sums[0, 0], &self.matrix_columns[row[START] + 1],
                    &self.coefficients[row[OFFSET] + 1, 0], row[LENGTH] - 1, self.values_at(end),
                )
            elif self.span(j).length:
                found = self.span(j)[0]
                self.field.subtract(
                    &self.sums[0, 0], self.columns_at(found.start + 1),
                    self.values_at(found.start + 1), found.length - 1, self.values_at(end),
                )
            else:
                self.columns_at(end)[0] = j
                end += 1
        return end - self.used

    cdef int insert(self, const int64_t *row, Poll *clock) except -1 nogil:
        """Keep the row's monic remainder. Returns 0 if there is none."""
        cdef uint64_t scale[MOST_WORDS]
        cdef int64_t k
        add_row(
            &self.field.modulus, &self.sums[0, 0], &self.matrix_columns[row[START]],
            &self.coefficients[row[OFFSET], 0], row[LENGTH], self.field.one,
        )
        cdef Span rest = Span(self.used, self.remainder(0, clock))
        if not rest.length:
            return 0
        self.field.invert(self.values_at(rest.start), scale)
        self.spread(rest, scale)
        for k in range(rest.start, rest.start + rest.length):
            take(&self.field.modulus, &self.sums[self.columns_at(k)[0], 0], self.values_at(k))
        self.span(self.columns_at(rest.start)[0])[0] = rest
        self.used += rest.length
        return 1

    def reduced(self, job):
        """(starts, columns, values) of the reduced form, by leading column."""
        cdef Poll clock = start_polling(job)
        cdef int64_t j, i = 0, first = self.used
        cdef Span row
        with nogil:
            for j in reversed(range(self.pivots, self.width)):
                if self.span(j).length:
                    self.spread(self.span(j)[0], self.field.one)
                    self.span(j).length = 0
                    self.span(j)[0] = Span(self.used, self.remainder(j, &clock))
                    self.used += self.span(j).length
        arrays = (
            np.zeros(len(self.origins) + 1, np.int64),
            np.empty(self.used - first, np.uint32),
            np.empty((self.used - first, self.words), np.uint64),
        )
        cdef int64_t[::1] starts = arrays[0]
        cdef uint32_t[::1] columns = arrays[1]
        cdef uint64_t[:, ::1] values = arrays[2]
        for j in range(self.pivots, self.width):
            row = self.span(j)[0]
            if row.length:
                memcpy(&columns[starts[i]], self.columns_at(row.start), 4 * row.length)
                memcpy(
                    &values[starts[i], 0], self.values_at(row.start), 8 * self.words * row.length
                )
                starts[i + 1] = starts[i] + row.length
                i += 1
        return arrays[0], arrays[1] - np.uint32(self.pivots), arrays[2]
