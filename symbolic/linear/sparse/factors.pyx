"""Sparse LU modulo a prime. Once the rest has filled up, the dense kernel takes it over."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy

from polling cimport Poll, poll, start_polling

from .buckets cimport Buckets, open_buckets, set_count, smallest
from .residues cimport SAFE_TERMS, Entry, Prime, prime_of, residue

import numpy as np

from sympy_cones.parallel import require_memory

from ..elimination import DenseFactors

cdef enum:
    # The dense kernel is the quicker one from a nonzero in this many places on, at this size.
    DENSE_PLACES = 2
    DENSE_SIZE = 48
    # A row of this many times √width entries would be scanned at most steps, so it waits.
    LONG_ROW = 8

cdef struct Entries:
    Entry *at
    int32_t size, room


cdef inline int append(Entries *them, Py_ssize_t at, int32_t value) except -1 nogil:
    cdef void *larger
    if them.size == them.room:
        larger = realloc(them.at, (them.room + them.room // 2 + 3) * sizeof(Entry))
        if larger == NULL:
            raise MemoryError
        them.at, them.room = <Entry *> larger, them.room + them.room // 2 + 3
    them.at[them.size].at, them.at[them.size].value = <int32_t> at, value
    them.size += 1
    return 0


cdef inline Py_ssize_t place_of(const Entries *row, Py_ssize_t column) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(row.size):
        if row.at[k].at == column:
            return k
    return -1


cdef int32_t inverse(int32_t value, Prime m) noexcept nogil:
    cdef int32_t a = <int32_t> m.p, b = value + a if value < 0 else value, s = 0, t = 1, quotient
    while b > 1:
        quotient = a // b
        a, b = b, a - quotient * b
        s, t = t, s - quotient * t
    return residue(t, m)


cdef inline int32_t less_products(int64_t total, const Entry *entries, Py_ssize_t start,
                                  Py_ssize_t stop, const int32_t *x, Prime m) noexcept nogil:
    cdef Py_ssize_t k
    while True:
        for k in range(start, min(stop, start + SAFE_TERMS)):
            total -= <int64_t> entries[k].value * x[entries[k].at]
        total, start = residue(total, m), start + SAFE_TERMS
        if start >= stop:
            return <int32_t> total


cdef class Elimination:
    """The rows as they stand. A pivot's row stays, without the pivot, as a row of U."""

    cdef Prime m
    cdef Poll clock
    cdef Py_ssize_t height, width, steps, updates, active, leftmost
    cdef int64_t determinant
    cdef Entries *rows
    cdef Entries *multipliers  # by step
    cdef Entries *holders  # the rows that have had an entry in each column
    # Both count the entries of the rows that may yet be pivots.
    cdef Buckets by_row, by_column
    cdef object rooms
    cdef Py_ssize_t[::1] row_at, column_at, waiting
    cdef int32_t[::1] inverses
    # By column: the pivot's row, the change of count, and the last update that had an entry there.
    cdef int32_t[::1] spread, change
    cdef Py_ssize_t[::1] met

    def __cinit__(self, job, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] columns,
                  const int64_t[::1] values, Py_ssize_t width, int64_t prime):
        cdef Py_ssize_t height = starts.shape[0] - 1, i, k, j
        self.rows = <Entries *> calloc(2 * height + width + 1, sizeof(Entries))
        if self.rows == NULL:
            raise MemoryError
        self.multipliers, self.holders = self.rows + height, self.rows + 2 * height
        self.height, self.width, self.determinant = height, width, 1
        self.m, self.clock = prime_of(prime), start_polling(job)
        self.rooms = (open_buckets(&self.by_row, height, width),
                      open_buckets(&self.by_column, width, height))
        self.row_at, self.column_at = np.empty((2, min(height, width)), np.intp)
        self.inverses = np.empty(min(height, width), np.int32)
        self.spread, self.change = np.zeros((2, width), np.int32)
        self.met = np.zeros(width, np.intp)
        cdef double longest = LONG_ROW * sqrt(width + 64)
        waiting = []
        for i in range(height - 1, -1, -1):
            for k in range(starts[i], starts[i + 1]):
                if values[k]:
                    append(&self.rows[i], columns[k], residue(values[k], self.m))
            if self.rows[i].size > longest:
                waiting.append(i)
                continue
            for k in range(self.rows[i].size):
                append(&self.holders[self.rows[i].at[k].at], i, 0)
            set_count(&self.by_row, i, self.rows[i].size)
            self.active += self.rows[i].size
        for j in range(width - 1, -1, -1):
            set_count(&self.by_column, j, self.holders[j].size)
        self.waiting = np.array(waiting, np.intp)

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(2 * self.height + self.width):
            free(self.rows[i].at)
        free(self.rows)

    cdef Py_ssize_t shortest_row(self, Py_ssize_t j) noexcept nogil:
        """On a tie the diagonal, which keeps a symmetric pattern so."""
        cdef Py_ssize_t k, i, best = -1, least = 2 * self.width + 2, cost
        for k in range(self.holders[j].size):
            i = self.holders[j].at[k].at
            cost = 2 * self.by_row.count[i] - (i == j)
            if 0 < cost < least and place_of(&self.rows[i], j) >= 0:
                best, least = i, cost
        return best

    cdef Py_ssize_t shortest_column(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t k, j, best = -1, least = 2 * self.height + 2, cost
        for k in range(self.rows[i].size):
            j = self.rows[i].at[k].at
            cost = 2 * self.by_column.count[j] - (i == j)
            if cost < least:
                best, least = j, cost
        return best

    cdef inline Py_ssize_t fill(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
        """Markowitz's bound."""
        return (self.by_row.count[i] - 1) * (self.by_column.count[j] - 1)

    cdef int run(self, bint in_order) except -1 nogil:
        cdef Py_ssize_t i, j, other
        while self.by_row.size:
            if (min(self.by_row.size, self.by_column.size) >= DENSE_SIZE
                    and DENSE_PLACES * self.active >= self.by_row.size * self.by_column.size):
                break
            while not self.by_column.count[self.leftmost]:
                self.leftmost += 1
            j = self.leftmost if in_order else smallest(&self.by_column)
            i = self.shortest_row(j)
            if not in_order:
                other = smallest(&self.by_row)
                if self.fill(other, self.shortest_column(other)) < self.fill(i, j):
                    i, j = other, self.shortest_column(other)
            self.pivot(i, j)
            poll(&self.clock)
        return 0

    cdef int pivot(self, Py_ssize_t i, Py_ssize_t j) except -1 nogil:
        cdef Entries *top = &self.rows[i]
        cdef Py_ssize_t k = place_of(top, j), other
        self.determinant = residue(self.determinant * top.at[k].value, self.m)
        self.row_at[self.steps], self.column_at[self.steps] = i, j
        self.inverses[self.steps] = inverse(top.at[k].value, self.m)
        self.active -= top.size
        top.size -= 1
        top.at[k] = top.at[top.size]
        set_count(&self.by_row, i, 0)
        set_count(&self.by_column, j, 0)
        for k in range(top.size):
            self.spread[top.at[k].at], self.change[top.at[k].at] = top.at[k].value, -1
        for k in range(self.holders[j].size):
            if self.by_row.count[self.holders[j].at[k].at]:
                self.update(self.holders[j].at[k].at, j, top)
        for k in range(top.size):
            other = top.at[k].at
            set_count(&self.by_column, other, self.by_column.count[other] + self.change[other])
            self.spread[other] = 0
        self.steps += 1
        return 0

    cdef inline int32_t multiplier(self, Py_ssize_t i, Py_ssize_t step,
                                   int64_t entry) except 0 nogil:
        cdef int32_t factor = residue(entry * self.inverses[step], self.m)
        append(&self.multipliers[i], step, factor)
        return factor

    cdef int update(self, Py_ssize_t i, Py_ssize_t j, const Entries *top) except -1 nogil:
        cdef Entries *row = &self.rows[i]
        cdef Py_ssize_t k = place_of(row, j), kept = 0
        cdef Entry entry
        if k < 0:
            return 0
        cdef int64_t factor = self.multiplier(i, self.steps, row.at[k].value)
        self.active -= row.size
        self.updates += 1
        row.at[k] = row.at[row.size - 1]
        for k in range(row.size - 1):
            entry = row.at[k]
            if self.spread[entry.at]:
                self.met[entry.at] = self.updates
                entry.value = residue(entry.value - factor * self.spread[entry.at], self.m)
                if not entry.value:
                    self.change[entry.at] -= 1
                    continue
            row.at[kept], kept = entry, kept + 1
        row.size = <int32_t> kept
        for k in range(top.size):
            entry = top.at[k]
            if self.met[entry.at] != self.updates:
                append(row, entry.at, residue(-factor * entry.value, self.m))
                append(&self.holders[entry.at], i, 0)
                self.change[entry.at] += 1
        self.active += row.size
        set_count(&self.by_row, i, row.size)
        return 0

    cdef int catch_up(self, Py_ssize_t i) except -1 nogil:
        """All the steps so far, on a row that has waited."""
        cdef Entries *row = &self.rows[i]
        cdef Entries *top
        cdef Py_ssize_t k, step, j
        cdef int64_t factor
        for k in range(row.size):
            self.spread[row.at[k].at] = row.at[k].value
        for step in range(self.steps):
            if self.spread[self.column_at[step]]:
                factor = self.multiplier(i, step, self.spread[self.column_at[step]])
                self.spread[self.column_at[step]], top = 0, &self.rows[self.row_at[step]]
                for k in range(top.size):
                    j = top.at[k].at
                    self.spread[j] = residue(self.spread[j] - factor * top.at[k].value, self.m)
        row.size = 0
        for j in range(self.width):
            if self.spread[j]:
                append(row, j, self.spread[j])
                self.spread[j] = 0
        return poll(&self.clock)

    cdef tuple rest(self):
        """The rows and the columns that are neither pivots nor zero, and their dense matrix."""
        cdef Py_ssize_t i, k, at = 0
        cdef unsigned char[::1] has_row = np.zeros(self.height, np.uint8)
        cdef unsigned char[::1] has_column = np.zeros(self.width, np.uint8)
        for i in self.waiting:
            self.catch_up(i)
            has_row[i] = self.rows[i].size > 0
        for i in range(self.height):
            has_row[i] |= self.by_row.count[i] > 0
            for k in range(self.rows[i].size * has_row[i]):
                has_column[self.rows[i].at[k].at] = True
        rows, columns = np.flatnonzero(has_row), np.flatnonzero(has_column)
        require_memory(16 * len(rows) * len(columns),
                       f"the {len(rows):,}×{len(columns):,} part of the matrix that fills up")
        matrix = np.zeros((len(rows), len(columns)))
        cdef double[:, ::1] entries = matrix
        cdef Py_ssize_t[::1] places = np.cumsum(has_column, dtype=np.intp) - 1
        for i in rows:
            for k in range(self.rows[i].size):
                entries[at, places[self.rows[i].at[k].at]] = self.rows[i].at[k].value
            at += 1
        return rows, columns, matrix


cdef Entry *joined(const Entries *lists, const Py_ssize_t[::1] chosen,
                   Py_ssize_t[::1] starts) except NULL:
    cdef Py_ssize_t k
    starts[0] = 0
    for k in range(chosen.shape[0]):
        starts[k + 1] = starts[k] + lists[chosen[k]].size
    cdef Entry *result = <Entry *> malloc((starts[chosen.shape[0]] + 1) * sizeof(Entry))
    if result == NULL:
        raise MemoryError
    for k in range(chosen.shape[0]):
        if lists[chosen[k]].size:
            memcpy(result + starts[k], lists[chosen[k]].at, lists[chosen[k]].size * sizeof(Entry))
    return result


def sign_of(permutation):
    cdef Py_ssize_t[::1] rest = np.array(permutation, np.intp)
    cdef Py_ssize_t i, j, sign = 1
    for i in range(rest.shape[0]):
        while rest[i] != i:
            j = rest[i]
            rest[i], rest[j], sign = rest[j], j, -sign
    return sign


cdef class Factors:
    def __init__(self, job, matrix, prime, bint in_order=False):
        cdef Elimination work = Elimination(
            job, matrix.starts, matrix.columns, matrix.residues(prime), matrix.width, prime
        )
        with nogil:
            work.run(in_order)
        rows, columns, rest = work.rest()
        determinant = work.determinant
        if len(rows):
            self.dense = DenseFactors(job, rest, prime)
            down, across = self.dense.minor()
            if rest.shape != (len(down), len(across)):
                self.dense = None  # frees its memory first
                self.dense = DenseFactors(job, rest[np.ix_(down, across)], prime)
            rows, columns = rows[down], columns[across]
            determinant *= self.dense.determinant
        self.rows = np.concatenate([work.row_at[: work.steps], rows])
        self.columns = np.concatenate([work.column_at[: work.steps], columns])
        self.row_at, self.column_at, self.inverses = self.rows, self.columns, work.inverses
        self.m, self.width = work.m, work.width
        self.steps, self.sparse_steps = len(self.rows), work.steps
        self.lower_starts, self.upper_starts = np.empty((2, self.steps + 1), np.intp)
        self.lower = joined(work.multipliers, self.row_at, self.lower_starts)
        self.upper = joined(work.rows, self.row_at[: work.steps], self.upper_starts)
        self.reduced, self.dense_side = np.empty(self.steps, np.int32), np.empty(len(rows))
        self.size = self.lower_starts[self.steps] + self.upper_starts[work.steps] + len(rows) ** 2
        is_regular = self.steps == work.height == work.width
        sign = sign_of(self.rows) * sign_of(self.columns) if is_regular else 0
        self.determinant = sign * determinant % prime

    def __dealloc__(self):
        free(self.lower)
        free(self.upper)

    cdef int substitute(self, const int32_t *b, int32_t *x) except -1 nogil:
        """Sets the pivots' entries of x, whose others are 0."""
        cdef Py_ssize_t k
        cdef int32_t *y = &self.reduced[0]
        cdef int64_t total
        for k in range(self.steps):
            y[k] = less_products(b[self.row_at[k]], self.lower, self.lower_starts[k],
                                 self.lower_starts[k + 1], y, self.m)
        if self.sparse_steps < self.steps:
            for k in range(self.sparse_steps, self.steps):
                self.dense_side[k - self.sparse_steps] = y[k]
            with gil:
                self.dense.solve(self.dense_side)
            for k in range(self.sparse_steps, self.steps):
                x[self.column_at[k]] = <int32_t> self.dense_side[k - self.sparse_steps]
        for k in range(self.sparse_steps - 1, -1, -1):
            total = less_products(y[k], self.upper, self.upper_starts[k],
                                  self.upper_starts[k + 1], x, self.m)
            x[self.column_at[k]] = residue(total * self.inverses[k], self.m)
        return 0

    def solve(self, b):
        result = np.zeros(self.width, np.int32)
        cdef int32_t[::1] x = result, side = (b % self.m.p).astype(np.int32)
        if self.steps:
            self.substitute(&side[0], &x[0])
        return result
