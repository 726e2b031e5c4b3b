cimport cython

from polling cimport Poll

from .storage cimport Arena, Problem


cdef struct Deduction:
    int variable, reason
    bint is_upper
    double bound


@cython.final
cdef class Domain:
    cdef Problem p
    cdef double cutoff
    cdef double *lower
    cdef double *upper
    cdef int *queue  # a ring of the rows to visit
    cdef char *queued
    cdef int front, length
    cdef long long deductions  # on integer variables, ever
    # For certificates, the deductions in order. A reason is twice a row, plus 1 for its lower side.
    cdef Deduction *trail
    cdef long noted, room
    cdef int reason

    cdef int setup(self, Arena arena, Problem p) except -1
    cdef void reset(self, const double *lower, const double *upper) noexcept nogil
    cdef void enqueue(self, int row) noexcept nogil
    cdef void tighten(self, int j, bint is_upper, double bound) noexcept nogil
    cdef bint is_empty(self) noexcept nogil
    cdef int propagate(self, Poll *clock) except -1 nogil
    cdef bint propagate_side(self, int row, double sign, double side) noexcept nogil
    cdef void limit(self, int j, bint is_upper, double base, double offset) noexcept nogil
