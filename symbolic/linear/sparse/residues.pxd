# Arithmetic modulo a prime below 2^24, in words. A residue is at most a little over half the prime.

from libc.stdint cimport int32_t, int64_t

cdef struct Prime:
    int64_t p
    double reciprocal

cdef struct Entry:
    int32_t at, value

cdef enum:
    # This many products of a residue and a number below 2^24 add up to less than 2^62.
    SAFE_TERMS = 16384


cdef inline Prime prime_of(int64_t p) noexcept nogil:
    cdef Prime prime
    prime.p, prime.reciprocal = p, 1.0 / p
    return prime


cdef inline int64_t nearest_quotient(int64_t x, Prime m) noexcept nogil:
    # Doubles of this size are integers, so the sum is rounded.
    return <int64_t> (x * m.reciprocal + 6755399441055744.0) - 6755399441055744LL


cdef inline int32_t residue(int64_t x, Prime m) noexcept nogil:
    """0 for every multiple of the prime."""
    return <int32_t> (x - nearest_quotient(x, m) * m.p)
