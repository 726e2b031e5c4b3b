"""Row reduction of F4's matrices modulo a prime below 2^31."""

import numpy as np

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset
from polling cimport Poll, poll, start_polling

from sympy_cones.parallel import require_memory


BLOCK_ROWS = LANES
cdef Subtract subtract = widest_subtract(512)


def limit_vector_bits(int bits):
    """Use no wider instructions than these, so that one machine can test every variant."""
    global subtract
    subtract = widest_subtract(bits)


cdef Task task_of(matrix, int64_t count):
    cdef const int64_t[:, ::1] rows = matrix.rows
    cdef const uint32_t[::1] columns = matrix.columns
    return Task(&rows[0, 0], &columns[0], matrix.pivots, matrix.width, count)


cdef Pattern pattern_of(shape):
    cdef const int64_t[::1] starts = shape.starts
    cdef const uint32_t[::1] columns = shape.columns
    return Pattern(&starts[0], &columns[0], starts.shape[0] - 1)


@cython.final
cdef class Block:
    """One worker's interleaved dense rows, all zero between uses."""

    def __cinit__(self, int64_t width):
        cdef size_t size = 8 * (LANES + 1) * width + 64
        require_memory(size, "a block of matrix rows")
        self.memory = calloc(size, 1)
        if not self.memory:
            raise MemoryError
        self.sums = <uint64_t *> ((<size_t> self.memory + 63) & ~(<size_t> 63))
        self.spare = <uint32_t *> (self.sums + LANES * width)

    def __dealloc__(self):
        free(self.memory)


@cython.final
cdef class Echelon:
    """The reduced echelon form of a Matrix's rows, after its pivot columns are cleared.

    Threads ``insert`` blocks of rows, then ``substitute`` blocks of the rows found. The form is
    unique, so the order in which they finish does not show in it.
    """

    def __cinit__(self, matrix, const uint32_t[::1] coefficients, uint64_t prime, int64_t count):
        self.owners, self.coefficients = (matrix, coefficients), &coefficients[0]
        self.begin(task_of(matrix, count))
        self.modulus = modulus_of(prime)
        self.idle = []
        self.found = <Row *> calloc(2 * count + 1, sizeof(Row))
        self.lock = PyThread_allocate_lock()
        if not self.found or not self.lock:
            raise MemoryError
        self.reduced = self.found + count

    cdef void begin(self, Task task) noexcept nogil:
        """Forget the rows found. No later task has more rows than the first."""
        cdef int64_t k
        for k in range(self.rank):
            free(self.found[k].columns)
            free(self.reduced[k].columns)
            self.reduced[k].columns = NULL
        self.rows, self.columns, self.rank = task.rows, task.columns, 0
        self.pivots, self.width, self.count = task.pivots, task.width, task.count
        self.free_width = task.width - task.pivots

    def __dealloc__(self):
        self.begin(Task(NULL, NULL, 0, 0, 0))
        free(self.found)
        if self.lock:
            PyThread_free_lock(self.lock)

    cdef Block borrow(self):
        try:
            return self.idle.pop()
        except IndexError:
            return Block(self.width)

    def insert(self, job, int64_t start, int64_t stop):
        """Add these blocks of rows to the span."""
        cdef Poll clock = start_polling(job)
        cdef Block block = self.borrow()
        with nogil:
            self.insert_blocks(block, start, stop, &clock)
        self.idle.append(block)

    cdef int insert_blocks(
        self, Block block, int64_t start, int64_t stop, Poll *clock
    ) except -1 nogil:
        cdef int64_t b, first, k
        cdef int lane, lanes
        cdef const int64_t *row
        for b in range(start, stop):
            first = b * LANES
            lanes = min(LANES, self.count - first)
            for lane in range(lanes):
                row = self.rows + 3 * (self.pivots + first + lane)
                for k in range(row[LENGTH]):
                    block.sums[<int64_t> self.columns[row[START] + k] * LANES + lane] = (
                        self.coefficients[row[OFFSET] + k]
                    )
            self.clear_pivots(block.sums, lanes, clock)
            self.harvest(block, first, lanes, clock)
        return 0

    def spans(self, job, const uint32_t[::1] weights):
        """Whether this combination of the rows after the first ``count`` lies in the span."""
        cdef Poll clock = start_polling(job)
        cdef Block block = self.borrow()
        cdef uint64_t *rest = block.sums + self.pivots * LANES
        cdef uint64_t *place
        cdef const int64_t *row
        cdef int64_t i, k
        cdef bint inside
        with nogil:
            for i in range(weights.shape[0]):
                row = self.rows + 3 * (self.pivots + self.count + i)
                for k in range(row[LENGTH]):
                    place = block.sums + <int64_t> self.columns[row[START] + k] * LANES
                    place[0] = lowered(
                        place[0],
                        <uint64_t> weights[i] * self.coefficients[row[OFFSET] + k],
                        self.modulus.wrap,
                    )
            self.clear_pivots(block.sums, 1, &clock)
            for k in range(self.rank):
                self.eliminate(rest, &self.found[k], 1)
            inside = self.vanishes(rest, 1)
        if inside:
            self.idle.append(block)
        return inside

    cdef int clear_pivots(self, uint64_t *sums, int lanes, Poll *clock) except -1 nogil:
        cdef uint64_t factors[LANES]
        cdef const int64_t *row
        cdef int64_t j
        for j in range(self.pivots):
            if j % 1024 == 0:
                poll(clock)
            if take_factors(sums + j * LANES, factors, lanes, &self.modulus):
                row = self.rows + 3 * j
                subtract(
                    sums,
                    &self.columns[row[START] + 1],
                    &self.coefficients[row[OFFSET] + 1],
                    row[LENGTH] - 1,
                    factors,
                    self.modulus.wrap,
                )
        return 0

    cdef inline void eliminate(self, uint64_t *rest, const Row *row, int lanes) noexcept nogil:
        cdef uint64_t factors[LANES]
        if take_factors(rest + <int64_t> row.columns[0] * LANES, factors, lanes, &self.modulus):
            subtract(
                rest, row.columns + 1, row.values + 1, row.length - 1, factors, self.modulus.wrap
            )

    cdef bint vanishes(self, uint64_t *rest, int lanes) noexcept nogil:
        cdef int64_t j
        cdef int lane
        for j in range(self.free_width):
            if not is_clear(rest + j * LANES):
                for lane in range(lanes):
                    if residue(rest[j * LANES + lane], &self.modulus):
                        return False
                    rest[j * LANES + lane] = 0
        return True

    cdef int harvest(self, Block block, int64_t first, int lanes, Poll *clock) except -1 nogil:
        """Reduce by the rows found so far, and append what is left to them."""
        cdef uint64_t *rest = block.sums + self.pivots * LANES
        cdef int64_t done = 0, k
        cdef int lane
        cdef Row *row
        while done < load_acquire(&self.rank):
            if done % 256 == 0:
                poll(clock)
            self.eliminate(rest, &self.found[done], lanes)
            done += 1
        if self.vanishes(rest, lanes):
            return 0
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            for k in range(done, self.rank):
                self.eliminate(rest, &self.found[k], lanes)
            for lane in range(lanes):
                row = &self.found[self.rank]
                if self.extract(block, lane, 0, row):
                    row.origin = first + lane
                    store_release(&self.rank, self.rank + 1)
                    self.eliminate(rest, row, lanes)
        finally:
            PyThread_release_lock(self.lock)
        return 0

    cdef int extract(self, Block block, int lane, int64_t start, Row *row) except -1 nogil:
        """Move a lane into a monic sparse row. Returns 0 if the lane is zero."""
        cdef uint64_t *sums = block.sums + self.pivots * LANES + lane
        cdef uint32_t *columns = block.spare
        cdef uint32_t *values = block.spare + self.width
        cdef Modulus modulus = self.modulus
        cdef int64_t j, length = 0
        cdef uint64_t value
        for j in range(start, self.free_width):
            if sums[j * LANES]:
                value = residue(sums[j * LANES], &modulus)
                sums[j * LANES] = 0
                columns[length], values[length] = j, value
                length += value != 0
        if not length:
            return 0
        row.columns = <uint32_t *> malloc(8 * length)
        if not row.columns:
            with gil:
                raise MemoryError
        row.values, row.length = row.columns + length, length
        memcpy(row.columns, columns, 4 * length)
        if values[0] == 1:
            memcpy(row.values, values, 4 * length)
        else:
            value = inverse_of(values[0], modulus.p)
            for j in range(length):
                row.values[j] = residue(value * values[j], &modulus)
        return 1

    def substitute(self, job, int64_t start, int64_t stop):
        """Clear the other rows' leading columns from these blocks of the rows found."""
        cdef Poll clock = start_polling(job)
        cdef Block block = self.borrow()
        with nogil:
            self.substitute_blocks(block, start, stop, &clock)
        self.idle.append(block)

    cdef int substitute_blocks(
        self, Block block, int64_t start, int64_t stop, Poll *clock
    ) except -1 nogil:
        cdef uint64_t *rest = block.sums + self.pivots * LANES
        cdef int64_t b, first, k
        cdef int lane, lanes
        cdef const Row *row
        for b in range(start, stop):
            poll(clock)
            first = b * LANES
            lanes = min(LANES, self.rank - first)
            for lane in range(lanes):
                row = &self.found[first + lane]
                for k in range(row.length):
                    rest[<int64_t> row.columns[k] * LANES + lane] = row.values[k]
            for k in range(first + 1, self.rank):
                self.eliminate(rest, &self.found[k], min(lanes, k - first))
            for lane in range(lanes):
                k = first + lane
                self.extract(block, lane, self.found[k].columns[0], &self.reduced[k])
        return 0

    def origins(self):
        """Rows of the matrix that span the others: the earliest such, if one thread inserted."""
        return sorted([self.found[k].origin for k in range(self.rank)])

    cdef list by_lead(self):
        return sorted([(self.found[k].columns[0], k) for k in range(self.rank)])

    def export(self):
        """(starts, columns, values) of the reduced rows, by leading column."""
        cdef int64_t k, i = 0, total = 0
        for k in range(self.rank):
            total += self.reduced[k].length
        arrays = (
            np.zeros(self.rank + 1, np.int64),
            np.empty(total, np.uint32),
            np.empty(total, np.uint32),
        )
        cdef int64_t[::1] starts = arrays[0]
        cdef uint32_t[::1] columns = arrays[1], values = arrays[2]
        for _, k in self.by_lead():
            memcpy(&columns[starts[i]], self.reduced[k].columns, 4 * self.reduced[k].length)
            memcpy(&values[starts[i]], self.reduced[k].values, 4 * self.reduced[k].length)
            starts[i + 1] = starts[i] + self.reduced[k].length
            i += 1
        return arrays

    def fit(self, shape, uint32_t[::1] values):
        """Write the rows out along the shape. False if a lead or a term has no place."""
        return self.fits(pattern_of(shape), &values[0])

    cdef bint fits(self, Pattern pattern, uint32_t *values) noexcept nogil:
        cdef int64_t i, j, k, used, high
        cdef const Row *row
        if self.rank != pattern.rank:
            return False
        for k in range(self.rank):
            row, used, i, high = &self.reduced[k], 0, 0, self.rank
            while high - i > 1:
                j = (i + high) // 2
                if pattern.columns[pattern.starts[j]] <= row.columns[0]:
                    i = j
                else:
                    high = j
            if row.columns[0] != pattern.columns[pattern.starts[i]]:
                return False
            for j in range(pattern.starts[i], pattern.starts[i + 1]):
                if used < row.length and row.columns[used] == pattern.columns[j]:
                    values[j] = row.values[used]
                    used += 1
                else:
                    values[j] = 0
            if used < row.length:
                return False
        return True


def prune(matrix, const int64_t[::1] kept):
    """(pivots, width, rows, columns) with the ``kept`` rows and just the reducers they reach."""
    cdef int64_t pivots = matrix.pivots, width = matrix.width
    cdef const int64_t[:, ::1] rows = matrix.rows
    cdef const uint32_t[::1] columns = matrix.columns
    cdef uint8_t[::1] reached = np.zeros(width, np.uint8)
    cdef uint32_t[::1] renamed = np.empty(width, np.uint32)
    cdef int64_t[::1] chosen = np.empty(pivots + kept.shape[0], np.int64)
    cdef int64_t i, j, k, used = 0, total = 0
    with nogil:
        for i in range(kept.shape[0] + pivots):
            j = pivots + kept[i] if i < kept.shape[0] else i - kept.shape[0]
            if j < pivots:
                if not reached[j]:
                    continue
                renamed[j], chosen[used] = used, j
                used += 1
            total += rows[j, LENGTH]
            for k in range(rows[j, START], rows[j, START] + rows[j, LENGTH]):
                reached[columns[k]] = True
        for j in range(pivots, width):
            renamed[j] = used + j - pivots
        for i in range(kept.shape[0]):
            chosen[used + i] = pivots + kept[i]
    require_memory(4 * total, "the trace of F4")
    arrays = np.empty((used + kept.shape[0], 3), np.int64), np.empty(total, np.uint32)
    cdef int64_t[:, ::1] new_rows = arrays[0]
    cdef uint32_t[::1] new_columns = arrays[1]
    with nogil:
        total = 0
        for i in range(new_rows.shape[0]):
            j = chosen[i]
            new_rows[i, START] = total
            new_rows[i, LENGTH], new_rows[i, OFFSET] = rows[j, LENGTH], rows[j, OFFSET]
            for k in range(rows[j, LENGTH]):
                new_columns[total + k] = renamed[columns[rows[j, START] + k]]
            total += rows[j, LENGTH]
    return used, used + width - pivots, *arrays


def multiply(job, products, uint32_t[::1] coefficients, int64_t offset, uint64_t prime):
    """Write the vectors of a Products step into the coefficients, from ``offset`` on."""
    cdef int64_t size = products.size, i, s, k
    cdef const int64_t[:, ::1] rows = products.rows, chain = products.chain
    cdef const uint32_t[::1] columns = products.columns
    cdef uint64_t[::1] sums = np.zeros(size, np.uint64)
    cdef Modulus modulus = modulus_of(prime)
    cdef Poll clock = start_polling(job)
    cdef uint64_t factor
    cdef uint64_t *place
    cdef const uint32_t *where
    cdef const uint32_t *values
    with nogil:
        for i in range(chain.shape[0]):
            poll(&clock)
            for s in range(chain[i, 2]):
                factor = coefficients[chain[i, 0] + s]
                if factor:
                    where = &columns[rows[chain[i, 1] + s, START]]
                    values = &coefficients[rows[chain[i, 1] + s, OFFSET]]
                    for k in range(rows[chain[i, 1] + s, LENGTH]):
                        place = &sums[where[k]]
                        place[0] = lowered(place[0], factor * values[k], modulus.wrap)
            for s in range(size):
                coefficients[offset + s] = residue(sums[s], &modulus)
            memset(&sums[0], 0, 8 * size)
            coefficients[offset + size] = 1
            offset += size + 1
