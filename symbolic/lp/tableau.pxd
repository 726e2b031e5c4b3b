from libc.stdint cimport uint8_t

from .pivoting cimport Simplex


cdef class Tableau(Simplex):
    cdef long base      # the place of row 0 in a column, after the scale and the variables

    cdef long place(self, long row) except -1
    cdef int is_implied(self, long row, const uint8_t *kinds, Simplex trial,
                        uint8_t *tight) except -1 nogil
