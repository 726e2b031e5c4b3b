"""Aberth's iteration on a secular equation, in doubles. It only guesses where roots lie.

A monic f with values at n nodes b is ∏(x − b)·(1 + Σ a/(x − b)), where a is the value at b over
the product of its distances to the others. Unlike f's coefficients, this form is well conditioned
once the nodes are near the roots (Bini and Robol).
"""

import numpy as np

from libc.math cimport fabs, frexp, isfinite, ldexp
from libc.stdint cimport int64_t, uint8_t
from polling cimport Poll, poll, start_polling

cdef double EPSILON = 2.0**-51
cdef enum:
    MOST_SWEEPS = 200


cdef inline double size(double complex z) noexcept nogil:
    return fabs(z.real) + fabs(z.imag)


cdef inline double complex over(double complex z) noexcept nogil:
    cdef double scale = 1 / (z.real * z.real + z.imag * z.imag)
    z.real, z.imag = z.real * scale, -z.imag * scale
    return z


def improved(
    job, const double complex[::1] nodes, const double complex[::1] values, const int64_t[::1] shifts
):
    cdef int64_t n = nodes.shape[0], i, j, top = 0, sweep, moving = n
    result = np.array(nodes)
    cdef double complex[::1] x = result, a = np.empty(n, complex)
    cdef int64_t[::1] exponents = np.array(shifts)
    cdef uint8_t[::1] settled = np.zeros(n, np.uint8)
    cdef double complex product, inverse, term, total, slope, pull, gap, step
    cdef double one, noise
    cdef int exponent
    cdef Poll clock = start_polling(job)
    with nogil:
        for i in range(n):
            product = 1
            for j in range(n):
                if j != i:
                    product *= nodes[i] - nodes[j]
                if not 1e-100 < size(product) < 1e100:
                    frexp(size(product), &exponent)
                    product *= ldexp(1, -exponent)
                    exponents[i] -= exponent
            a[i] = values[i] * over(product)
            frexp(size(a[i]), &exponent)
            a[i] *= ldexp(1, -exponent)
            exponents[i] += exponent
            top = max(top, exponents[i]) if values[i] != 0 else top
        for i in range(n):
            a[i] *= ldexp(1, max(-2000, min(0, exponents[i] - top)))
        one = ldexp(1, max(-2000, -top))
        for sweep in range(MOST_SWEEPS):
            for i in range(n if moving else 0):
                if settled[i]:
                    continue
                if i % 64 == 0:
                    poll(&clock)
                total, slope, pull, noise = one, 0, 0, one
                for j in range(n):
                    if j != i:
                        inverse = over(x[i] - nodes[j])
                        term = a[j] * inverse
                        total += term
                        noise += size(term)
                        slope -= term * inverse
                        pull += inverse - over(x[i] - x[j])
                gap = x[i] - nodes[i]
                term = gap * total + a[i]
                if size(term) > 8 * EPSILON * (size(gap) * noise + size(a[i])):
                    inverse = 1 / size(term)
                    step = over((total + gap * slope) * inverse * over(term * inverse) + pull)
                    if isfinite(size(step)):
                        x[i] -= step
                        if size(step) > EPSILON * size(x[i]):
                            continue
                settled[i] = True
                moving -= 1
    return result
