"""Memory, and the problem as the kernel sees it."""

cimport cython
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from .. import floats

LARGEST_BOUND = floats.LARGEST_BOUND


cdef int out_of_memory() except -1 with gil:
    raise MemoryError("branch and bound ran out of memory")


cdef void *resized(void *block, size_t size) except NULL nogil:
    block = realloc(block, size)
    if block == NULL:
        out_of_memory()
    return block


@cython.final
cdef class Arena:
    """Zeroed arrays that live as long as this object."""

    cdef void *take(self, size_t size) except NULL:
        cdef void **block = <void **> calloc(size + 16, 1)
        if block == NULL:
            out_of_memory()
        block[0] = self.last
        self.last = block
        return <char *> block + 16

    cdef double *doubles(self, size_t count) except NULL:
        return <double *> self.take(count * sizeof(double))

    cdef int *ints(self, size_t count) except NULL:
        return <int *> self.take(count * sizeof(int))

    cdef char *chars(self, size_t count) except NULL:
        return <char *> self.take(count)

    cdef double *copy_doubles(self, array) except NULL:
        cdef const double[::1] source = array
        return <double *> memcpy(self.doubles(len(source)), &source[0], source.nbytes)

    cdef int *copy_ints(self, array) except NULL:
        cdef const int[::1] source = array
        return <int *> memcpy(self.ints(len(source)), &source[0], source.nbytes)

    def __dealloc__(self):
        cdef void **block
        while self.last != NULL:
            block = self.last
            self.last = <void **> block[0]
            free(block)


cdef double *row_of(array, int row) except NULL:
    """The caller keeps the array alive. Views stay in this module, as they are slow to compile."""
    cdef double[:, ::1] view = array
    return &view[row, 0]


cdef Lines copy_lines(Arena arena, source) except *:
    return Lines(
        arena.copy_ints(source.start), arena.copy_ints(source.columns),
        arena.copy_doubles(source.entries),
    )


cdef Problem copy_problem(Arena arena, source) except *:
    cdef Problem p
    cdef int k
    p.n = len(source.cost)
    p.m = len(source.lower) - p.n
    p.rows = copy_lines(arena, source.matrix)
    p.columns = copy_lines(arena, source.transpose)
    p.cost = arena.copy_doubles(source.cost)
    p.lower = arena.copy_doubles(source.lower)
    p.upper = arena.copy_doubles(source.upper)
    p.integers = arena.copy_ints(source.integers)
    p.integer_count = len(source.integers)
    p.is_integer = arena.chars(p.n)
    for k in range(p.integer_count):
        p.is_integer[p.integers[k]] = True
    return p
