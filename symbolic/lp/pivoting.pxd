from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from cells cimport big
from polling cimport Poll, poll


cdef enum:
    NONE = -1
    POLL_WORK = 100_000


cdef enum Goal:
    EXTREME     # as far as it goes
    TO_ZERO
    PAST_ZERO


cdef enum Outcome:
    STUCK       # at its extreme value
    ZERO
    OPEN        # the edge `entering` goes on for ever, or takes the row past zero


cdef struct Column:
    int64_t *cells
    long k, room
    long row    # the constraint that this edge leaves, or NONE for a line


cdef inline int64_t *cell(const Column *column, long row) noexcept nogil:
    return column.cells + row * column.k


cdef inline int sign(const Column *column, long row) noexcept nogil:
    return (cell(column, row)[0] > 0) - (cell(column, row)[0] < 0)


cdef void *resized(void *block, size_t size) except NULL nogil


cdef inline int reserve(Column *column, long words) except -1 nogil:
    if words > column.room:
        column.cells = <int64_t *> resized(column.cells, 8 * (words + words // 2))
        column.room = words + words // 2
    return 0


cdef inline int copy_column(Column *target, const Column *source, long height) except -1 nogil:
    reserve(target, height * source.k)
    memcpy(target.cells, source.cells, 8 * height * source.k)
    target.k, target.row = source.k, source.row
    return 0


cdef class Simplex:
    cdef Column *columns
    cdef Column spare, denominator
    cdef uint8_t *binding
    cdef long width, height, column_room, row_room, entering
    cdef long work, polled
    cdef Poll clock
    cdef big sum

    cdef int make_room(self, long width, long height) except -1 nogil
    cdef int become(self, Simplex other) except -1 nogil
    cdef void flip(self, long j) noexcept nogil
    cdef void drop(self, long j) noexcept nogil
    cdef int combine(self, Column *a, const Column *scale, long at, const Column *b,
                     long row) except -1 nogil
    cdef int pivot(self, long row, long j) except -1 nogil
    cdef int sooner(self, long j, long row, long other) noexcept nogil
    cdef long blocker(self, long j, long exempt) noexcept nogil
    cdef long improving(self, long row, int direction, bint bland) noexcept nogil
    cdef int push(self, long row, int direction, Goal goal) except -1 nogil
    cdef long crossing(self, long row, bint line) noexcept nogil
    cdef int bind(self, long row) except -1 nogil
    cdef int hold(self, long row) except -1 nogil
    cdef int settle(self, uint8_t *tight) except -1 nogil
    cdef int release(self, long row) except -1 nogil
    cdef int is_needed(self, long row) except -1 nogil

    cdef inline int spend(self, long work) except -1 nogil:
        self.work += work
        if self.work > self.polled + POLL_WORK:
            self.polled = self.work
            poll(&self.clock)
        return 0
