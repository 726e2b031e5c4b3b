"""The symbolic half of F4: supports, pairs and matrices. It never sees a coefficient."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from polling cimport Poll, poll, start_polling

from .batch cimport Batch
from .monomials cimport Buffer, Layout, Monomials, same, sort_descending
from .pairs cimport Pairs

import numpy as np

from sympy_cones.parallel import require_memory

from .steps import Matrix, Support


cdef struct Span:  # a polynomial or a row: the places of its monomials and of its coefficients
    int64_t start, length, offset


# What a column of the matrix has in place of the number of its reducer.
cdef enum:
    UNSEEN = -1
    FREE = -2


@cython.final
cdef class Basis:
    """A growing basis. ``select`` or ``rewrite`` gives a matrix, and its echelon form comes back
    through ``extend`` or ``supports``. Pairs are chosen by their degree under ``weights``."""

    cdef Layout layout
    cdef int words
    cdef Pairs pairs
    cdef Monomials known
    cdef Buffer spans, terms  # of the polynomials
    cdef int64_t count, term_count
    cdef list waiting  # (degree, number) of the generators that no matrix has held yet

    # The matrix at hand. Its entries are numbers in `seen` until the columns are sorted.
    cdef Monomials seen
    cdef Buffer rows, entries, reducers, targets, sorted_columns, spare
    cdef int64_t row_count, entry_count, target_count, marked, pivots
    cdef Batch batch

    def __cinit__(self, order, int bits, weights=()):
        self.layout = Layout(order, bits, weights)
        self.words = self.layout.packing.words
        self.pairs = Pairs(self.layout)
        self.known, self.seen = Monomials(self.layout), Monomials(self.layout)
        self.spans, self.terms, self.rows, self.entries = Buffer(), Buffer(), Buffer(), Buffer()
        self.reducers, self.targets, self.sorted_columns = Buffer(), Buffer(), Buffer()
        self.spare = Buffer()
        self.spare.reserve(16 * self.words)
        self.waiting = []
        self.batch = Batch(self.known, self.seen)

    cdef inline Span *span(self, int64_t polynomial) noexcept nogil:
        return <Span *> self.spans.data + polynomial

    cdef inline uint32_t *terms_of(self, int64_t polynomial) noexcept nogil:
        return <uint32_t *> self.terms.data + self.span(polynomial).start

    cdef inline uint64_t *lead(self, int64_t polynomial) noexcept nogil:
        return self.known.at(self.terms_of(polynomial)[0])

    cdef uint32_t *append(self, int64_t length, int64_t offset) except NULL nogil:
        """Make room for a polynomial, and return the place of its terms."""
        self.spans.reserve(sizeof(Span) * (self.count + 1))
        self.terms.reserve(4 * (self.term_count + length))
        self.span(self.count)[0] = Span(self.term_count, length, offset)
        self.term_count += length
        self.count += 1
        return self.terms_of(self.count - 1)

    cdef int64_t store(self, support) except -1:
        """Append a polynomial, and return its total degree."""
        cdef uint32_t *terms = self.append(len(support.monomials), support.offset)
        cdef uint64_t *packed = <uint64_t *> self.spare.data
        cdef int64_t k, degree = 0
        for k, monomial in enumerate(support.monomials):
            self.layout.pack(monomial, packed)
            terms[k] = self.known.number(packed)
            degree = max(degree, self.layout.degree(packed))
        return degree

    def add_generator(self, support):
        """Enlarge the ideal by a polynomial, whose terms may come in any order."""
        self.waiting.append((self.store(support), self.count - 1))

    def add_finished(self, support, bint paired=False):
        """Add a member, lead first, of a Gröbner basis. Its pairs serve only to prove that."""
        self.store(support)
        if self.pairs.divisor(self.lead(self.count - 1)) < 0:
            self.pairs.update(self.count - 1, self.lead(self.count - 1), paired)

    @property
    def pending(self):
        """How many pairs and generators are left."""
        return self.pairs.count + len(self.waiting)

    def leads(self):
        """The minimal leading monomials."""
        cdef const uint32_t *minimal = <uint32_t *> self.pairs.minimal.data
        return [self.layout.unpack(self.lead(minimal[k])) for k in range(self.pairs.minimal_count)]

    def select(self, job):
        """The matrix of the pairs and generators of least degree: the normal strategy."""
        cdef Poll clock = start_polling(job)
        cdef int64_t k, degree = min(self.waiting)[0] if self.waiting else INT64_MAX
        for k in range(self.pairs.count):
            degree = min(degree, self.pairs.pair(k).degree)
        self.begin(job)
        cdef uint64_t *multiple = <uint64_t *> self.spare.data + self.words
        cdef int64_t column
        halves = set()  # a column and a polynomial, in one number
        k = 0
        while k < self.pairs.count:
            if self.pairs.pair(k).degree > degree:
                k += 1
                continue
            memcpy(multiple, self.pairs.multiple(k), 8 * self.words)
            self.layout.fill_degrees(multiple)
            column = self.seen.number(multiple)
            halves.add(column << 32 | self.pairs.pair(k).first)
            halves.add(column << 32 | self.pairs.pair(k).second)
            self.pairs.count -= 1
            self.pairs.move(self.pairs.count, k)
        self.mark_new_columns()
        cdef int64_t at, polynomial, row
        cdef int64_t[::1] listed = np.array(sorted(halves), np.int64)
        with nogil:
            for k in range(listed.shape[0]):
                poll(&clock)
                at, polynomial = listed[k] >> 32, <uint32_t> listed[k]
                row = self.add_row(polynomial, self.seen.at(at))
                if self.reducer(at)[0] == UNSEEN:
                    self.reducer(at)[0] = row
                else:
                    self.add_target(row)
        for k, polynomial in self.waiting:
            if k == degree:
                self.add_target(self.add_row(polynomial, self.lead(polynomial)))
        self.waiting = [entry for entry in self.waiting if entry[0] != degree]
        return self.finish(&clock)

    def rewrite(self, job, monomials):
        """The matrix whose echelon form has m − NF(m) for each of these reducible monomials."""
        cdef Poll clock = start_polling(job)
        cdef uint64_t *packed = <uint64_t *> self.spare.data + self.words
        cdef int64_t polynomial, column
        self.begin(job)
        for monomial in monomials:
            poll(&clock)
            self.layout.pack(monomial, packed)
            polynomial = self.pairs.divisor(packed)
            if polynomial < 0:
                raise ValueError(f"{monomial} is a standard monomial")
            column = self.seen.number(packed)
            self.add_target(self.add_row(polynomial, packed))
            self.reducer(column)[0] = FREE
        return self.finish(&clock)

    cdef begin(self, job):
        self.batch.begin(job, self.entry_count)
        self.seen.clear()
        self.row_count = self.entry_count = self.target_count = self.marked = 0

    cdef inline int64_t *reducer(self, int64_t column) noexcept nogil:
        return <int64_t *> self.reducers.data + column

    cdef int mark_new_columns(self) except -1 nogil:
        self.reducers.reserve(8 * self.seen.table.count)
        while self.marked < self.seen.table.count:
            self.reducer(self.marked)[0] = UNSEEN
            self.marked += 1
        return 0

    cdef int64_t add_row(self, int64_t polynomial, const uint64_t *lead) except -1 nogil:
        """The multiple of the polynomial that begins with ``lead``."""
        cdef uint64_t *factor = <uint64_t *> self.spare.data
        cdef Span span = self.span(polynomial)[0]
        cdef int w
        for w in range(self.words):
            factor[w] = lead[w] - self.lead(polynomial)[w]
        cdef uint32_t *entries = <uint32_t *> self.entries.reserve(
            4 * (self.entry_count + span.length)
        )
        self.batch.add(factor, self.terms_of(polynomial), span.length, entries, self.entry_count)
        self.mark_new_columns()
        span.start = self.entry_count
        (<Span *> self.rows.reserve(sizeof(Span) * (self.row_count + 1)))[self.row_count] = span
        self.entry_count += span.length
        self.row_count += 1
        return self.row_count - 1

    cdef int add_target(self, int64_t row) except -1 nogil:
        (<int64_t *> self.targets.reserve(8 * (self.target_count + 1)))[self.target_count] = row
        self.target_count += 1
        return 0

    cdef int preprocess(self, Poll *clock) except -1 nogil:
        """Symbolic preprocessing: give a reducer to every column that a lead divides."""
        cdef int64_t column = 0, polynomial, row
        while True:
            if column == self.seen.table.count:
                self.batch.flush(<uint32_t *> self.entries.data)
                self.mark_new_columns()
            if column == self.seen.table.count:
                return 0
            if column % 64 == 0:
                poll(clock)
            if self.reducer(column)[0] == UNSEEN:
                polynomial = self.pairs.divisor(self.seen.at(column))
                row = FREE if polynomial < 0 else self.add_row(polynomial, self.seen.at(column))
                self.reducer(column)[0] = row
            column += 1

    cdef finish(self, Poll *clock):
        with nogil:
            self.preprocess(clock)
        cdef int64_t width = self.seen.table.count, j, k, pivot = 0
        require_memory(4 * self.entry_count, "a matrix of F4")
        arrays = np.empty((self.row_count, 3), np.int64), np.empty(self.entry_count, np.uint32)
        cdef int64_t[:, ::1] row_view = arrays[0]
        cdef uint32_t[::1] columns = arrays[1]
        cdef Span *rows = <Span *> &row_view[0, 0]
        cdef uint32_t *order = <uint32_t *> self.sorted_columns.reserve(8 * width)
        cdef uint32_t *place = order + width
        cdef const uint32_t *entries = <uint32_t *> self.entries.data
        cdef const uint64_t *monomials = self.seen.at(0)
        k = self.pivots = self.row_count - self.target_count
        with nogil:
            for j in range(width):
                if self.reducer(j)[0] == FREE:
                    order[k] = j
                    k += 1
                else:
                    order[pivot] = j
                    pivot += 1
            sort_descending(&self.layout.packing, monomials, order, place, pivot)
            sort_descending(&self.layout.packing, monomials, order + pivot, place, width - pivot)
            for j in range(width):
                place[order[j]] = j
            self.batch.renumber(entries, place, &columns[0], self.entry_count)
            for j in range(pivot):
                rows[j] = (<Span *> self.rows.data)[self.reducer(order[j])[0]]
            for j in range(self.target_count):
                rows[pivot + j] = (<Span *> self.rows.data)[(<int64_t *> self.targets.data)[j]]
        self.batch.end()
        # Rows that begin close together need the same reducers, so they should share a block.
        if self.target_count > 1:
            targets = arrays[0][pivot:]
            targets[:] = targets[arrays[1][targets[:, 0]].argsort(kind="stable")[::-1]]
        return Matrix(pivot, width, *arrays)

    def extend(self, job, shape):
        """Add the rows of the last matrix's echelon form to the basis."""
        cdef Poll clock = start_polling(job)
        cdef const int64_t[::1] starts = shape.starts
        cdef const uint32_t[::1] columns = shape.columns
        cdef const uint32_t *free_columns = <uint32_t *> self.sorted_columns.data + self.pivots
        cdef int64_t offset = shape.offset, i, k, length
        cdef uint32_t *terms
        with nogil:
            # Greatest lead first, so that none is a multiple of an earlier one.
            for i in range(starts.shape[0] - 1):
                poll(&clock)
                length = starts[i + 1] - starts[i]
                terms = self.append(length, offset + starts[i])
                for k in range(length):
                    terms[k] = free_columns[columns[starts[i] + k]]
                self.known.intern(self.layout.one, self.seen.at(0), terms, length, terms)
                self.pairs.update(self.count - 1, self.lead(self.count - 1), True)
        if starts.shape[0] > 1 and same(
            &self.layout.packing, self.lead(self.count - 1), self.layout.one
        ):
            self.pairs.count, self.waiting = 0, []

    def monomials(self, int64_t first=0):
        """Those of the last matrix's columns, from that one on."""
        cdef const uint32_t *order = <uint32_t *> self.sorted_columns.data
        cdef int64_t k
        return [
            self.layout.unpack(self.seen.at(order[k])) for k in range(first, self.seen.table.count)
        ]

    def supports(self, shape):
        """The rows of the last matrix's echelon form, greatest lead first."""
        cdef const int64_t[::1] starts = shape.starts
        cdef const uint32_t[::1] columns = shape.columns
        cdef int64_t i, k
        cdef list monomials = self.monomials(self.pivots)
        return [
            Support(
                shape.offset + starts[i],
                [monomials[columns[k]] for k in range(starts[i], starts[i + 1])],
            )
            for i in range(starts.shape[0] - 1)
        ]
