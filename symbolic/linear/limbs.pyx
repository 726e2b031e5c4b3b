"""Between Python's integers and arrays of 16-bit limbs held in doubles."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.longintrepr cimport PyLong_SHIFT, py_long
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from polling cimport Poll, poll, start_polling

from .arithmetic cimport EXACT_TERMS, add_product, block, modulo, product, scale_all, widest_lanes

import numpy as np
from gmpy2 import mpz

cdef enum:
    # Sums are formed this many at a time, so that their limbs stay in the cache.
    BATCH = 64
    # Shorter entries take little longer than a poll.
    LONG_LIMBS = 64
    # The squares of 2^23 entries of so many bits add up within a word.
    KEPT_BITS = 20


def longest(rows):
    cdef unsigned long long magnitudes = 0
    cdef long long word
    cdef int overflow
    cdef Py_ssize_t bits = 0
    for row in rows:
        for number in row:
            word = PyLong_AsLongLongAndOverflow(number, &overflow)
            if overflow:
                bits = max(bits, <Py_ssize_t> number.bit_length())
            else:
                magnitudes |= -<unsigned long long> word if word < 0 else <unsigned long long> word
    return max(bits, (<object> magnitudes).bit_length())


cdef int split_long(py_long number, int sign, double *limbs, Py_ssize_t length,
                    Py_ssize_t stride) except -1:
    """From Python's own digits: ``to_bytes`` would take most of the time."""
    cdef Py_ssize_t bits = (<object> number).bit_length(), t, taken = 0
    cdef uint64_t window = 0
    cdef int held = 0
    for t in range(min(length, (bits + 15) // 16)):
        while held < 16 and taken * PyLong_SHIFT < bits:
            window |= <uint64_t> number.ob_digit[taken] << held
            held += PyLong_SHIFT
            taken += 1
        limbs[t * stride] = sign * <int> (window & 0xFFFF)
        window >>= 16
        held -= 16
    return 0


def split(job, rows, Py_ssize_t columns, Py_ssize_t length):
    result = np.zeros((length, len(rows) * columns))
    cdef double[:, ::1] limbs = result
    cdef Py_ssize_t at = 0, t
    cdef long long word
    cdef unsigned long long magnitude
    cdef int overflow
    cdef Poll clock = start_polling(job)
    for row in rows:
        if len(row) != columns:
            raise ValueError("the rows differ in length")
        for number in row:
            word = PyLong_AsLongLongAndOverflow(number, &overflow)
            if overflow:
                split_long(int(number), overflow, &limbs[0, at], length, limbs.shape[1])
                if length > LONG_LIMBS:
                    poll(&clock)
            else:
                magnitude = -<unsigned long long> word if word < 0 else <unsigned long long> word
                for t in range(min(length, 4)):
                    limbs[t, at] = (-1 if word < 0 else 1) * <int> (magnitude >> 16 * t & 0xFFFF)
            at += 1
        poll(&clock)
    return result


cdef inline uint64_t leading(const double[:, :, :] limbs, Py_ssize_t top, Py_ssize_t low,
                             Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    cdef uint64_t value = 0
    cdef Py_ssize_t t
    for t in range(top, low - 1, -1):
        value = value << 16 | <int64_t> fabs(limbs[t, i, j])
    return value


def squared_lengths(job, const double[:, :, :] limbs):
    cdef Py_ssize_t count = limbs.shape[2], i, j, top, low
    cdef uint64_t seen, entry, total
    cdef int shift
    cdef Poll clock = start_polling(job)
    squares, shifts = [], []
    for i in range(limbs.shape[1]):
        top, seen = limbs.shape[0], 0
        while top and not seen:
            top -= 1
            for j in range(count):
                seen |= leading(limbs, top, top, i, j)
        low, shift, total = max(0, top - 2), 0, 0
        while seen << 16 * (top - low) >> shift >> KEPT_BITS:
            shift += 1
        for j in range(count):
            entry = (leading(limbs, top, low, i, j) >> shift) + (low > 0 or shift > 0)
            total += entry * entry
        squares.append(total or 1)
        shifts.append(16 * low + shift)
        poll(&clock)
    return squares, shifts


def weighted_sums(job, digits, weights):
    cdef unsigned char[:, ::1] written = packed_sums(job, digits, weights)
    cdef Poll clock = start_polling(job)
    cdef Py_ssize_t i, size = written.shape[1]
    numbers = []
    for i in range(written.shape[0]):
        numbers.append(mpz.from_bytes((<char *> &written[i, 0])[:size], "little", signed=True))
        poll(&clock)
    return numbers


def packed_sums(job, const double[:, :] digits, const double[:, ::1] weights):
    cdef Py_ssize_t terms = digits.shape[0], count = digits.shape[1], length = weights.shape[1]
    cdef Py_ssize_t start = 0, taken, i, t, size = 2 * (length + 3)  # room for the carry and sign
    cdef int64_t carry
    if terms > EXACT_TERMS or terms != weights.shape[0]:
        raise ValueError("the digits do not fit the weights")
    cdef double[:, ::1] batch = np.empty((BATCH, terms)), sums = np.empty((BATCH, length))
    cdef unsigned char[:, ::1] written = np.empty((count, size), np.uint8)
    cdef Poll clock = start_polling(job)
    with nogil:
        while start < count:
            taken = min(BATCH, count - start)
            for t in range(terms):
                for i in range(taken):
                    batch[i, t] = digits[t, start + i]
            memset(&sums[0, 0], 0, taken * length * sizeof(double))
            add_product(taken, length, terms, 1, block(&batch[0, 0], terms),
                        block(&weights[0, 0], length), block(&sums[0, 0], length), modulo(0),
                        &clock)
            for i in range(taken):
                carry = 0
                for t in range(length + 3):
                    if t < length:
                        carry += <int64_t> sums[i, t]
                    written[start + i, 2 * t] = carry & 0xFF
                    written[start + i, 2 * t + 1] = carry >> 8 & 0xFF
                    carry >>= 16
            start += taken
    return np.asarray(written)


def scale_rows(double[:, ::1] rows, const double[::1] factors, const double[::1] primes):
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            scale_all(&rows[i, 0], rows.shape[1], factors[i], modulo(primes[i]))


def vector_widths():
    return [lanes for lanes in (2, 4, 8) if lanes <= widest_lanes()]


def multiply(const double[:, ::1] a, const double[:, ::1] b, double prime, int lanes=0):
    if a.shape[1] != b.shape[0] or lanes > widest_lanes():
        raise ValueError("the shapes differ, or this processor has no such vectors")
    result = np.zeros((a.shape[0], b.shape[1]))
    cdef double[:, ::1] c = result
    with nogil:
        product(lanes or widest_lanes(), a.shape[0], b.shape[1], a.shape[1], 1,
                block(&a[0, 0], a.shape[1]), block(&b[0, 0], b.shape[1]),
                block(&c[0, 0], b.shape[1]), modulo(prime))
    return result
