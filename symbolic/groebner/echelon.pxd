cimport cython
from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int64_t, uint32_t, uint64_t
from polling cimport Poll


cdef extern from "lanes.h" nogil:
    enum: LANES
    ctypedef struct Modulus:
        uint64_t p
        uint64_t wrap
    ctypedef void (*Subtract)(
        uint64_t *, const uint32_t *, const uint32_t *, int64_t, const uint64_t *, uint64_t
    ) noexcept nogil
    Modulus modulus_of(uint64_t p)
    uint64_t residue(uint64_t x, const Modulus *m)
    uint64_t inverse_of(int64_t a, int64_t p)
    uint64_t lowered(uint64_t total, uint64_t product, uint64_t wrap)
    Subtract widest_subtract(int bits)
    bint is_clear(const uint64_t *column)
    bint take_factors(uint64_t *column, uint64_t *factors, int lanes, const Modulus *m)
    int64_t load_acquire(int64_t *place)
    void store_release(int64_t *place, int64_t value)


# The three numbers that describe a row of a Matrix.
cdef enum:
    START, LENGTH, OFFSET


cdef struct Row:  # monic, over the free columns; one allocation holds both arrays
    uint32_t *columns
    uint32_t *values
    int64_t length
    int64_t origin


cdef struct Task:  # a Matrix, of which the first `count` rows are to be reduced
    const int64_t *rows
    const uint32_t *columns
    int64_t pivots, width, count


cdef struct Pattern:  # a Shape
    const int64_t *starts
    const uint32_t *columns
    int64_t rank


cdef Task task_of(matrix, int64_t count)
cdef Pattern pattern_of(shape)


@cython.final
cdef class Block:
    cdef void *memory
    cdef uint64_t *sums
    cdef uint32_t *spare


@cython.final
cdef class Echelon:
    cdef object owners  # of the memory behind the pointers
    cdef const int64_t *rows
    cdef const uint32_t *columns
    cdef const uint32_t *coefficients
    cdef int64_t pivots, width, free_width, count
    cdef readonly int64_t rank
    cdef Modulus modulus
    cdef Row *found  # each is zero in the leading columns of those before it
    cdef Row *reduced
    cdef PyThread_type_lock lock
    cdef list idle

    cdef void begin(self, Task task) noexcept nogil
    cdef Block borrow(self)
    cdef int insert_blocks(
        self, Block block, int64_t start, int64_t stop, Poll *clock
    ) except -1 nogil
    cdef int clear_pivots(self, uint64_t *sums, int lanes, Poll *clock) except -1 nogil
    cdef void eliminate(self, uint64_t *rest, const Row *row, int lanes) noexcept nogil
    cdef bint vanishes(self, uint64_t *rest, int lanes) noexcept nogil
    cdef int harvest(self, Block block, int64_t first, int lanes, Poll *clock) except -1 nogil
    cdef int extract(self, Block block, int lane, int64_t start, Row *row) except -1 nogil
    cdef int substitute_blocks(
        self, Block block, int64_t start, int64_t stop, Poll *clock
    ) except -1 nogil
    cdef list by_lead(self)
    cdef bint fits(self, Pattern pattern, uint32_t *values) noexcept nogil
