"""Euclid's algorithm on two machine words."""

from libc.stdint cimport int64_t, uint64_t


cdef extern from *:
    ctypedef unsigned long long Wide "unsigned __int128"

WIDE_BITS = 124


cdef inline Wide wide(number) except? 0:
    return <Wide> <uint64_t> (number >> 64) << 64 | <uint64_t> (number & 0xFFFFFFFFFFFFFFFFULL)


def cofactors(first, second, int floor):
    cdef Wide a = wide(first), b = wide(second), remainder, quotient
    cdef int64_t s0 = 1, t0 = 0, s1 = 0, t1 = 1
    if not 0 <= floor < 128 or a >> floor >> 62 or b > a:
        raise ValueError("the cofactors would not fit in a word")
    while b >> floor:
        quotient = a // b
        remainder = a - quotient * b
        if not remainder >> floor:
            break
        a, b = b, remainder
        s0, s1 = s1, s0 - <int64_t> quotient * s1
        t0, t1 = t1, t0 - <int64_t> quotient * t1
    return s0, t0, s1, t1
