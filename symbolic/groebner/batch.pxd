cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from polling cimport Poll

from sympy_cones.parallel.shared_loop cimport SharedLoop
from .monomials cimport Buffer, Monomials


@cython.final
cdef class Batch:
    cdef Monomials known, seen
    cdef int words
    cdef Buffer queue, factors
    cdef int64_t count, length
    cdef uint32_t *entries
    cdef object job  # which the clock points to
    cdef Poll clock
    cdef SharedLoop loop
    cdef bint is_alone

    cdef begin(self, job, int64_t last_entries)
    cdef end(self)
    cdef uint64_t *factor(self, int64_t k) noexcept nogil
    cdef int add(
        self, const uint64_t *factor, const uint32_t *terms, int64_t length, uint32_t *entries,
        int64_t start,
    ) except -1 nogil
    cdef void look_up(self, int64_t k) noexcept nogil
    cdef int flush(self, uint32_t *entries) except -1 nogil
    cdef int renumber(
        self, const uint32_t *entries, const uint32_t *place, uint32_t *columns, int64_t count
    ) except -1 nogil
