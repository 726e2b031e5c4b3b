# Memory, and the problem as the kernel sees it.

cdef enum:  # as in lp/program.py
    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = 2

# Twice the unit roundoff. A sum of k products of rounded data errs by less than
# (k + 4)·EPSILON times the sum of their magnitudes, plus UNDERFLOW.
cdef double EPSILON = 2.0 ** -52
cdef double UNDERFLOW = 1e-200
# Integers up to here, and their neighbours, are doubles. As in floats.py.
cdef double LARGEST_BOUND = 2.0 ** 50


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

    cdef void **last  # each block begins with a link to the one before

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

    cdef double *copy_doubles(self, const double[::1] source) except NULL:
        return <double *> memcpy(self.doubles(len(source)), &source[0], source.nbytes)

    cdef int *copy_ints(self, const int[::1] source) except NULL:
        return <int *> memcpy(self.ints(len(source)), &source[0], source.nbytes)

    def __dealloc__(self):
        cdef void **block
        while self.last != NULL:
            block = self.last
            self.last = <void **> block[0]
            free(block)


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


cdef inline void copy(double *target, const double *source, int count) noexcept nogil:
    memcpy(target, source, count * sizeof(double))


cdef inline void clear(double *target, int count) noexcept nogil:
    memset(target, 0, count * sizeof(double))


cdef inline void add_line(double *target, double factor, Lines *lines, int line) noexcept nogil:
    cdef int k
    for k in range(lines.start[line], lines.start[line + 1]):
        target[lines.index[k]] += factor * lines.entry[k]
