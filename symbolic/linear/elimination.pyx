"""Gaussian elimination modulo primes below 2^24, recursive so that products do most of it."""

from libc.string cimport memcpy, memset

from polling cimport Poll, poll, start_polling

from .arithmetic cimport (
    EXACT_TERMS, RADIX, Block, Modulus, add_multiple, add_product, block, from_entry, modulo,
    reduce_all, reduced, scale_all,
)

import numpy as np

cdef enum:
    # The recursion ends at this many columns.
    PANEL = 16
    # Long entries are reduced modulo this many primes by one product: the height of a tile.
    GROUP = 8


cdef double inverse(double residue, Modulus m) noexcept nogil:
    cdef unsigned int a = <unsigned int> m.p, quotient
    cdef unsigned int b = <unsigned int> (residue + m.p if residue < 0 else residue)
    cdef int s = 0, t = 1
    while b > 1:
        quotient = a // b
        a, b = b, a - quotient * b
        s, t = t, s - <int> quotient * t
    return reduced(t, m)


cdef inline void swap(double *x, double *y, Py_ssize_t count, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        x[i * step], y[i * step] = y[i * step], x[i * step]


cdef int reduce_limbs(const double[:, ::1] limbs, const double *primes, Py_ssize_t count,
                      double[:, ::1] powers, double *out, Poll *clock) except -1 nogil:
    """Row i of out becomes the numbers modulo primes[i]."""
    cdef Py_ssize_t length = limbs.shape[0], size = limbs.shape[1], i, t, start = 0
    cdef Modulus m
    memset(out, 0, count * size * sizeof(double))
    for i in range(count):
        m = modulo(primes[i])
        powers[i, 0] = 1
        for t in range(1, length):
            powers[i, t] = reduced(powers[i, t - 1] * RADIX, m)
    while start < length:
        if count == 1:
            for t in range(start, min(length, start + EXACT_TERMS)):
                add_multiple(out, &limbs[t, 0], size, powers[0, t])
        else:
            add_product(count, size, min(EXACT_TERMS, length - start), 1,
                        block(&powers[0, start], powers.shape[1]), block(&limbs[start, 0], size),
                        block(out, size), modulo(0), clock)
        for i in range(count):
            reduce_all(out + i * size, size, modulo(primes[i]))
        start += EXACT_TERMS
    return 0


cdef class Factors:
    """P A = L U in place. Column t holds the multipliers of pivot t, wherever that pivot was."""

    cdef Block a
    cdef Modulus m
    cdef Poll clock
    cdef Py_ssize_t rows, columns, rank
    cdef double determinant
    cdef double[:, ::1] panel
    cdef double[::1] inverses
    # For each pivot: its column, and the row that was exchanged with its own.
    cdef Py_ssize_t[::1] pivots, exchanged

    def __init__(self, job, Py_ssize_t rows, Py_ssize_t columns):
        self.rows, self.columns = rows, columns
        self.clock = start_polling(job)
        self.panel = np.empty((PANEL, rows))
        self.inverses = np.empty(rows)
        self.pivots = np.empty(rows, np.intp)
        self.exchanged = np.empty(rows, np.intp)

    cdef int factor(self, double *entries, double prime) except -1 nogil:
        self.a, self.m = block(entries, self.columns), modulo(prime)
        self.rank, self.determinant = 0, 1
        return self.eliminate(0, self.columns)

    cdef int eliminate(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        cdef Py_ssize_t top = self.rank, middle = start + half(stop - start)
        if top == self.rows:
            return 0
        if stop - start <= PANEL:
            return self.eliminate_panel(start, stop - start)
        self.eliminate(start, middle)
        cdef Block right = from_entry(self.a, 0, middle)
        self.forward(top, self.rank, right, stop - middle)
        self.substitute(self.rank, self.rows, top, self.rank, right, stop - middle)
        return self.eliminate(middle, stop)

    cdef int eliminate_panel(self, Py_ssize_t start, Py_ssize_t width) except -1 nogil:
        """Plain elimination on a transposed copy, so that the vectors are long."""
        cdef Py_ssize_t top = self.rank, rows = self.rows, i, j, later, r
        cdef double *column
        cdef double *other
        for i in range(top, rows):
            for j in range(width):
                self.panel[j, i] = self.a.at[i * self.a.stride + start + j]
        for j in range(width):
            column, r = &self.panel[j, 0], self.rank
            i = r
            while i < rows and reduced(column[i], self.m) == 0:
                i += 1
            if i == rows:
                continue
            if i != r:
                swap(from_entry(self.a, r, 0).at, from_entry(self.a, i, 0).at, self.columns, 1)
                swap(&self.panel[0, r], &self.panel[0, i], width, rows)
                self.determinant = -self.determinant
            column[r] = reduced(column[r], self.m)
            self.determinant = reduced(self.determinant * column[r], self.m)
            self.inverses[r] = inverse(column[r], self.m)
            self.pivots[r], self.exchanged[r] = start + j, i
            self.rank += 1
            scale_all(column + r + 1, rows - r - 1, self.inverses[r], self.m)
            for later in range(j + 1, width):
                other = &self.panel[later, 0]
                other[r] = reduced(other[r], self.m)
                add_multiple(other + r + 1, column + r + 1, rows - r - 1, -other[r])
        for i in range(top, rows):
            for r in range(top, self.rank):
                self.a.at[i * self.a.stride + r] = self.panel[self.pivots[r] - start, i]
        return poll(&self.clock)

    cdef int substitute(self, Py_ssize_t top, Py_ssize_t bottom, Py_ssize_t start,
                        Py_ssize_t stop, Block b, Py_ssize_t width) except -1 nogil:
        """Take the solved rows start:stop of B out of its rows top:bottom."""
        return add_product(bottom - top, width, stop - start, -1, from_entry(self.a, top, start),
                           from_entry(b, start, 0), from_entry(b, top, 0), self.m, &self.clock)

    cdef inline void substitute_row(self, Py_ssize_t i, Py_ssize_t start, Py_ssize_t stop,
                                    Block b, Py_ssize_t width) noexcept nogil:
        cdef double *row = from_entry(b, i, 0).at
        cdef double *factors = from_entry(self.a, i, 0).at
        cdef Py_ssize_t t
        for t in range(start, stop):
            if width == 1:
                row[0] -= factors[t] * b.at[t * b.stride]
            else:
                add_multiple(row, from_entry(b, t, 0).at, width, -factors[t])

    cdef int forward(self, Py_ssize_t start, Py_ssize_t stop, Block b,
                     Py_ssize_t width) except -1 nogil:
        """Solve with L in the rows start:stop of B."""
        cdef Py_ssize_t i, middle = start + half(stop - start)
        if stop - start > PANEL:
            self.forward(start, middle, b, width)
            self.substitute(middle, stop, start, middle, b, width)
            return self.forward(middle, stop, b, width)
        for i in range(start + 1, stop):
            self.substitute_row(i, start, i, b, width)
            reduce_all(from_entry(b, i, 0).at, width, self.m)
        return 0

    cdef int backward(self, Py_ssize_t start, Py_ssize_t stop, Block b,
                      Py_ssize_t width) except -1 nogil:
        """Solve with U in the rows start:stop of B."""
        cdef Py_ssize_t i, middle = start + half(stop - start)
        if stop - start > PANEL:
            self.backward(middle, stop, b, width)
            self.substitute(start, middle, middle, stop, b, width)
            return self.backward(start, middle, b, width)
        for i in range(stop - 1, start - 1, -1):
            self.substitute_row(i, i + 1, stop, b, width)
            scale_all(from_entry(b, i, 0).at, width, self.inverses[i], self.m)
        return 0

    cdef int solve(self, double *entries, Py_ssize_t width) except -1 nogil:
        """Replace B by A⁻¹ B. The matrix is square and has full rank."""
        cdef Py_ssize_t i
        for i in range(self.rows):
            if self.exchanged[i] != i:
                swap(entries + i * width, entries + self.exchanged[i] * width, width, 1)
        self.forward(0, self.rows, block(entries, width), width)
        return self.backward(0, self.rows, block(entries, width), width)


cdef inline Py_ssize_t half(Py_ssize_t size) noexcept nogil:
    """About half, in whole panels."""
    return (size + 2 * PANEL - 1) // (2 * PANEL) * PANEL


cdef object factor_once(Factors lu, const double[:, ::1] a, double prime):
    """Factor a fresh image of A, and return the array that holds the factors."""
    cdef double[::1] entries = np.empty(a.shape[1])
    cdef double[:, ::1] powers = np.empty((1, a.shape[0]))
    with nogil:
        reduce_limbs(a, &prime, 1, powers, &entries[0], &lu.clock)
        lu.factor(&entries[0], prime)
    return entries


def find_pivots(job, const double[:, ::1] a, Py_ssize_t rows, Py_ssize_t columns, double prime):
    cdef Factors lu = Factors(job, rows, columns)
    factor_once(lu, a, prime)
    return minor_of(lu)


cdef tuple minor_of(Factors lu):
    order = list(range(lu.rows))
    for i in range(lu.rank):
        other = lu.exchanged[i]
        order[i], order[other] = order[other], order[i]
    return sorted(order[: lu.rank]), [lu.pivots[i] for i in range(lu.rank)]


cdef class DenseFactors:
    cdef Factors lu
    cdef object job, entries  # lu points into both

    def __init__(self, job, a, double prime):
        self.job, self.lu = job, Factors(job, a.shape[0], a.shape[1])
        self.entries = factor_once(self.lu, a.reshape(1, -1), prime)

    @property
    def determinant(self):
        return int(self.lu.determinant)

    def minor(self):
        return minor_of(self.lu)

    def solve(self, double[::1] b):
        with nogil:
            self.lu.solve(&b[0], 1)


def invert(job, const double[:, ::1] a, Py_ssize_t size, double prime):
    cdef Factors lu = Factors(job, size, size)
    entries = factor_once(lu, a, prime)  # lu points into it
    if lu.rank < size:
        return None
    result = np.eye(size)
    cdef double[:, ::1] b = result
    with nogil:
        lu.solve(&b[0, 0], size)
    return result


def solve_modulo(job, const double[:, ::1] a, const double[:, ::1] b, Py_ssize_t size,
                 const double[::1] primes):
    cdef Py_ssize_t count = primes.shape[0], unknowns = b.shape[1], start = 0, i, taken
    cdef Py_ssize_t length = max(a.shape[0], b.shape[0])
    cdef Py_ssize_t group = GROUP if a.shape[0] >= GROUP else 1
    cdef Factors lu = Factors(job, size, size)
    result = np.zeros((count, 1 + unknowns))
    cdef double[:, ::1] out = result, powers = np.empty((group, length))
    cdef double[:, ::1] left = np.empty((group, a.shape[1])), right = np.empty((group, unknowns))
    with nogil:
        while start < count:
            taken = min(group, count - start)
            reduce_limbs(a, &primes[start], taken, powers, &left[0, 0], &lu.clock)
            if unknowns:
                reduce_limbs(b, &primes[start], taken, powers, &right[0, 0], &lu.clock)
            for i in range(taken):
                lu.factor(&left[i, 0], primes[start + i])
                if lu.rank < size:
                    continue
                out[start + i, 0] = lu.determinant
                if unknowns:
                    lu.solve(&right[i, 0], unknowns // size)
                    scale_all(&right[i, 0], unknowns, lu.determinant, lu.m)
                    memcpy(&out[start + i, 1], &right[i, 0], unknowns * sizeof(double))
            start += taken
    return result


def is_product_modulo(job, const double[:, ::1] a, const double[:, ::1] x, const double[:, ::1] b,
                      Py_ssize_t size, const double[::1] primes, const double[::1] factors):
    cdef Py_ssize_t count = primes.shape[0], unknowns = x.shape[1], width = unknowns // size
    cdef Py_ssize_t group = min(GROUP, count, a.shape[0]), start = 0, i, j, taken
    cdef double[:, ::1] powers = np.empty((group, max(a.shape[0], x.shape[0], b.shape[0])))
    cdef double[:, ::1] left = np.empty((group, a.shape[1]))
    cdef double[:, ::1] middle = np.empty((group, unknowns)), right = np.empty((group, unknowns))
    cdef Poll clock = start_polling(job)
    cdef Modulus m
    cdef bint is_equal = True
    with nogil:
        while is_equal and start < count:
            taken = min(group, count - start)
            reduce_limbs(a, &primes[start], taken, powers, &left[0, 0], &clock)
            reduce_limbs(x, &primes[start], taken, powers, &middle[0, 0], &clock)
            reduce_limbs(b, &primes[start], taken, powers, &right[0, 0], &clock)
            for i in range(taken):
                m = modulo(primes[start + i])
                scale_all(&right[i, 0], unknowns, reduced(factors[start + i], m), m)
                add_product(size, width, size, -1, block(&left[i, 0], size),
                            block(&middle[i, 0], width), block(&right[i, 0], width), m, &clock)
                for j in range(unknowns):
                    is_equal &= right[i, j] == 0
            start += taken
    return is_equal
