from libc.stdint cimport int32_t, int64_t

from .residues cimport Entry, Prime


cdef class Factors:
    cdef Prime m
    cdef Py_ssize_t steps, sparse_steps
    # For each step: its row and column, the inverse of its pivot, and its rows of L and of U.
    cdef Py_ssize_t[::1] row_at, column_at, lower_starts, upper_starts
    cdef int32_t[::1] inverses, reduced
    cdef Entry *lower
    cdef Entry *upper
    cdef object dense
    cdef double[::1] dense_side
    cdef readonly object rows, columns, determinant, size
    cdef Py_ssize_t width

    cdef int substitute(self, const int32_t *b, int32_t *x) except -1 nogil
