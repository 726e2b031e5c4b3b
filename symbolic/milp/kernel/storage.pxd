cimport cython
from libc.string cimport memcpy, memset


cdef double LARGEST_BOUND  # that of floats.py


cdef int out_of_memory() except -1 with gil


cdef void *resized(void *block, size_t size) except NULL nogil


@cython.final
cdef class Arena:
    cdef void **last  # each block begins with a link to the one before

    cdef void *take(self, size_t size) except NULL
    cdef double *doubles(self, size_t count) except NULL
    cdef int *ints(self, size_t count) except NULL
    cdef char *chars(self, size_t count) except NULL
    cdef double *copy_doubles(self, array) except NULL
    cdef int *copy_ints(self, array) except NULL


cdef struct Lines:  # compressed rows or columns
    int *start
    int *index
    double *entry


cdef struct Problem:
    int n, m
    Lines rows  # of A, and the cost as row m
    Lines columns  # of [A, −I]
    double *cost
    double *lower  # of x, then of the activities
    double *upper
    int *integers
    int integer_count
    char *is_integer


cdef double *row_of(array, int row) except NULL


cdef Problem copy_problem(Arena arena, source) except *


cdef inline void copy(double *target, const double *source, int count) noexcept nogil:
    memcpy(target, source, count * sizeof(double))


cdef inline void clear(double *target, int count) noexcept nogil:
    memset(target, 0, count * sizeof(double))


cdef inline void add_line(double *target, double factor, Lines *lines, int line) noexcept nogil:
    cdef int k
    for k in range(lines.start[line], lines.start[line + 1]):
        target[lines.index[k]] += factor * lines.entry[k]
