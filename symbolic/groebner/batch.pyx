"""The column numbers of a matrix's rows, found on several threads.

Nearly every product is a column already. So the threads look up a batch of rows in a table that
stands still, and the caller then enters the few new products, in the order that it would alone.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from polling cimport start_polling

from sympy_cones.parallel.shared_loop cimport spread
from .monomials cimport ABSENT, Buffer, Monomials, find_products


# The estimated seconds of one entry. A matrix is expected to be twice as large as the last.
cdef double ENTRY_SECONDS = 4e-9

cdef enum:
    # A batch is this share of the entries so far, so that few products are new to it.
    BATCH_SHARE = 8
    SMALLEST_BATCH = 4096
    LARGEST_BATCH = 131072
    RENUMBERED_TOGETHER = 4096


cdef struct Queued:
    const uint32_t *terms
    int64_t length, start
    bint is_complete


cdef struct Renumbering:
    const uint32_t *entries
    const uint32_t *place
    uint32_t *columns
    int64_t count


cdef int look_up_rows(void *context, long worker, long start, long stop) noexcept nogil:
    cdef long k
    for k in range(start, stop):
        (<Batch> context).look_up(k)
    return 0


cdef int renumber_blocks(void *context, long worker, long start, long stop) noexcept nogil:
    cdef Renumbering task = (<Renumbering *> context)[0]
    cdef int64_t k
    for k in range(start * RENUMBERED_TOGETHER, min(stop * RENUMBERED_TOGETHER, task.count)):
        task.columns[k] = task.place[task.entries[k]]
    return 0


@cython.final
cdef class Batch:
    def __cinit__(self, Monomials known, Monomials seen):
        self.known, self.seen, self.words = known, seen, known.layout.packing.words
        self.queue, self.factors = Buffer(), Buffer()

    cdef begin(self, job, int64_t last_entries):
        self.job, self.loop = job, job.shared_loop(2 * last_entries * ENTRY_SECONDS)
        self.clock = start_polling(job)
        self.is_alone = self.loop.size == 1
        self.count = self.length = 0

    cdef end(self):
        self.job = self.loop = None

    cdef inline uint64_t *factor(self, int64_t k) noexcept nogil:
        return <uint64_t *> self.factors.data + k * self.words

    cdef int add(
        self, const uint64_t *factor, const uint32_t *terms, int64_t length, uint32_t *entries,
        int64_t start,
    ) except -1 nogil:
        """By the next ``flush``, entries[start + k] is the number of factor · terms[k]."""
        if self.is_alone or start < BATCH_SHARE * SMALLEST_BATCH:
            return self.seen.intern(factor, self.known.at(0), terms, length, entries + start)
        cdef Queued *queue = <Queued *> self.queue.reserve(sizeof(Queued) * (self.count + 1))
        self.factors.reserve(8 * self.words * (self.count + 1))
        queue[self.count] = Queued(terms, length, start, False)
        memcpy(self.factor(self.count), factor, 8 * self.words)
        self.count += 1
        self.length += length
        if self.length > min(start // BATCH_SHARE, LARGEST_BATCH):
            self.flush(entries)
        return 0

    cdef void look_up(self, int64_t k) noexcept nogil:
        cdef Queued *row = <Queued *> self.queue.data + k
        row.is_complete = find_products(
            &self.seen.layout.packing, &self.seen.table, self.factor(k), self.known.at(0),
            row.terms, row.length, self.entries + row.start,
        )

    cdef int flush(self, uint32_t *entries) except -1 nogil:
        cdef Queued row
        cdef int64_t k, j
        self.entries = entries
        spread(self.loop, look_up_rows, <void *> self, self.count, &self.clock)
        for k in range(self.count):
            row = (<Queued *> self.queue.data)[k]
            for j in range(0 if row.is_complete else row.length):
                if entries[row.start + j] == ABSENT:
                    self.seen.intern(
                        self.factor(k), self.known.at(0), row.terms + j, 1, entries + row.start + j
                    )
        self.count = self.length = 0
        return 0

    cdef int renumber(
        self, const uint32_t *entries, const uint32_t *place, uint32_t *columns, int64_t count
    ) except -1 nogil:
        cdef Renumbering task = Renumbering(entries, place, columns, count)
        return spread(
            self.loop, renumber_blocks, &task, 1 + count // RENUMBERED_TOGETHER, &self.clock
        )
