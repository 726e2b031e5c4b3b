"""Bernstein coefficients in fixed point: a row of 30-bit limbs each, the last limb signed.

Halving an interval only averages them, so the error grows by a unit for each rounding and stays
within the lowest limb.
"""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memcpy
from polling cimport Poll, poll, start_polling


cdef extern from *:
    """
    #include "dispatch.h"
    VECTORISED static void add_limbs(int64_t *restrict sum, const int64_t *a, const int64_t *b,
                                     int64_t count) {
        for (int64_t k = 0; k < count; k++) sum[k] = a[k] + b[k];
    }
    """
    void add_limbs(int64_t *, const int64_t *, const int64_t *, int64_t) nogil


cdef enum:
    BITS = 30
    MASK = (1 << BITS) - 1

LIMB_BITS = BITS


cdef inline void settle(const int64_t *sum, int64_t *out, int64_t limbs, int levels) noexcept nogil:
    """Carry, and divide by 2**levels."""
    cdef int64_t w, scale = 1 << (BITS - levels), carry = sum[0] * scale >> BITS
    for w in range(1, limbs):
        carry += sum[w] * scale
        out[w - 1] = carry & MASK
        carry >>= BITS
    out[limbs - 1] = carry


def halves(job, const int64_t[:, ::1] whole):
    cdef int64_t count = whole.shape[0], limbs = whole.shape[1], k, i, left
    result = np.empty((2, count, limbs), np.int64)
    cdef int64_t[:, :, ::1] out = result, spare = np.empty((2, count, limbs), np.int64)
    cdef int64_t *now = &spare[0, 0, 0]
    cdef int64_t *after = &spare[1, 0, 0]
    cdef int levels = 0
    cdef Poll clock = start_polling(job)
    with nogil:
        memcpy(now, &whole[0, 0], 8 * count * limbs)
        for k in range(count):
            left = count - k
            settle(now, &out[0, k, 0], limbs, levels)
            settle(now + (left - 1) * limbs, &out[1, left - 1, 0], limbs, levels)
            if levels == BITS:
                poll(&clock)
                for i in range(left):
                    settle(now + i * limbs, now + i * limbs, limbs, levels)
                levels = 0
            add_limbs(after, now, now + limbs, (left - 1) * limbs)
            now, after, levels = after, now, levels + 1
    return trimmed(result[0]), trimmed(result[1])


cdef trimmed(array):
    """Without top limbs that hold only signs."""
    cdef int64_t[:, ::1] rows = array
    cdef int64_t i, top = rows.shape[1] - 1
    while top:
        for i in range(rows.shape[0]):
            if not -1 <= rows[i, top] <= 0:
                return np.ascontiguousarray(array[:, : top + 1])
        for i in range(rows.shape[0]):
            rows[i, top - 1] += rows[i, top] * (1 << BITS)
        top -= 1
    return np.ascontiguousarray(array[:, :1])


def sign_changes(const int64_t[:, ::1] rows):
    cdef int64_t i, w, top = rows.shape[1] - 1, changes = 0
    cdef int sign, last = 0
    cdef bint all_known = True
    for i in range(rows.shape[0]):
        sign, w = -1 if rows[i, top] < 0 else 1, top
        if top and -1 <= rows[i, top] <= 0:
            w -= 1
            while w and rows[i, w] == rows[i, top] & MASK:
                w -= 1
        if w:
            changes += sign == -last
            last = sign
        else:
            all_known = False
    return changes if all_known or changes > 1 else None
