cimport cython

cdef class Affine:
    cdef readonly object constant
    cdef readonly dict terms
    cdef readonly object mask, inner
    cdef long long slope

    cdef void _describe(self)
    cpdef Affine substituted(self, dict values)
    cpdef Affine with_ratio(self, object x, Affine above, object below)
    cpdef object at(self, object values)

@cython.final
cdef class Quotient:
    cdef readonly Affine numerator
    cdef readonly object divisor
    cdef Py_hash_t _hash

@cython.final
cdef class Rule(Affine):
    cdef readonly object modulus
    cdef readonly bint is_inequality, is_equation
