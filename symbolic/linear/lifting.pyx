"""The steps of Dixon's p-adic lifting, with the residual in limbs."""

from libc.string cimport memcpy, memset

from polling cimport Poll, start_polling

from .arithmetic cimport EXACT_TERMS, RADIX, Modulus, add_product, block, divide_limb, modulo

import numpy as np

LARGEST_SIZE = EXACT_TERMS


def lift(job, const double[:, ::1] a, const double[:, ::1] inverse, double[:, ::1] residual,
         double prime, Py_ssize_t steps):
    cdef Py_ssize_t size = inverse.shape[0], unknowns = residual.shape[1], step, t
    cdef Py_ssize_t width = unknowns // size
    cdef Modulus m = modulo(prime)
    cdef Poll clock = start_polling(job)
    result = np.zeros((steps, unknowns))
    cdef double[:, ::1] digits = result
    cdef double[::1] scratch = np.empty(unknowns), spare = np.empty(unknowns)
    with nogil:
        for step in range(steps):
            # R mod p is what a long division leaves; the quotient is not kept.
            memset(&scratch[0], 0, unknowns * sizeof(double))
            for t in range(residual.shape[0] - 1, -1, -1):
                memcpy(&spare[0], &residual[t, 0], unknowns * sizeof(double))
                divide_limb(&spare[0], &scratch[0], unknowns, RADIX, m)
            # X = A⁻¹ R mod p
            add_product(size, width, size, 1, block(&inverse[0, 0], size),
                        block(&scratch[0], width), block(&digits[step, 0], width), m, &clock)
            # R = (R − A X) / p. The limbs of A, one below the other, are one tall matrix.
            add_product(a.shape[0] * size, width, size, -1, block(&a[0, 0], size),
                        block(&digits[step, 0], width), block(&residual[0, 0], width), modulo(0),
                        &clock)
            memset(&scratch[0], 0, unknowns * sizeof(double))
            for t in range(residual.shape[0] - 1, -1, -1):
                divide_limb(&residual[t, 0], &scratch[0], unknowns, RADIX, m)
    return result
