# What the kernels share: arithmetic.h, and a product that can be interrupted.

from polling cimport Poll, poll


cdef extern from "arithmetic.h" nogil:
    ctypedef struct Block:
        double *at
        Py_ssize_t stride

    ctypedef struct Modulus:
        double p

    double reduced(double x, Modulus m)
    Modulus modulo(double p)
    Block block(const double *at, Py_ssize_t stride)
    Block from_entry(Block a, Py_ssize_t i, Py_ssize_t j)
    int widest_lanes()
    void product(int lanes, Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t depth, double sign,
                 Block a, Block b, Block c, Modulus m)
    void reduce_all(double *x, Py_ssize_t count, Modulus m)
    void scale_all(double *x, Py_ssize_t count, double factor, Modulus m)
    void add_multiple(double *x, const double *y, Py_ssize_t count, double factor)
    void divide_limb(double *limb, double *remainder, Py_ssize_t count, double radix, Modulus m)


cdef enum:
    RADIX = 65536
    # This many products of a limb and a residue add up to less than 2^52.
    EXACT_TERMS = 8000
    # A band of A, 120 deep, stays in the second-level cache.
    BAND_ROWS = 192
    BAND_COLUMNS = 1536


cdef inline int add_product(Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t depth, double sign,
                            Block a, Block b, Block c, Modulus m, Poll *clock) except -1 nogil:
    """C += sign A B modulo m."""
    cdef Py_ssize_t i = 0, j
    while i < rows:
        j = 0
        while j < columns:
            product(widest_lanes(), min(BAND_ROWS, rows - i), min(BAND_COLUMNS, columns - j),
                    depth, sign, from_entry(a, i, 0), from_entry(b, 0, j), from_entry(c, i, j), m)
            poll(clock)
            j += BAND_COLUMNS
        i += BAND_ROWS
    return 0
