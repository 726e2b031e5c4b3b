"""Linear recurrences modulo a prime below 2^31. Polynomials begin with their constant.

Nearly all the work is dot products, which on vectors beat fast multiplication up to degree 4,096.
"""

from math import isqrt

import numpy as np

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy
from polling cimport Poll, poll, start_polling


cdef extern from "residues.h" nogil:
    ctypedef struct Modulus:
        uint64_t p
    ctypedef uint32_t (*Dot)(
        const uint32_t *, const uint32_t *, int64_t, const Modulus *
    ) noexcept nogil
    Modulus modulus_of(uint64_t p)
    uint64_t residue(uint64_t x, const Modulus *m)
    uint64_t inverse_of(int64_t a, int64_t p)
    Dot widest_dot(int bits)
    uint32_t sparse_dot(
        const uint32_t *, const uint32_t *, int64_t, const Modulus *, const uint32_t *
    )
    void subtract_multiple(uint32_t *, const uint32_t *, int64_t, uint32_t, uint32_t)


# A row is filled out with zeros unless that makes it this many times longer.
cdef enum:
    DENSE_GAIN = 8

cdef Dot dot = widest_dot(512)


def limit_vector_bits(int bits):
    global dot
    dot = widest_dot(bits)


cdef inline uint32_t minus(uint32_t a, uint32_t b, const Modulus *m) noexcept nogil:
    return a - b if a >= b else a + m.p - b


cdef inline uint32_t times(uint64_t a, uint64_t b, const Modulus *m) noexcept nogil:
    return residue(a * b, m)


cdef inline uint32_t[::1] zeros(int64_t count):
    return np.zeros(count, np.uint32)


def projections(job, table, const uint32_t[::1] values, uint64_t prime, uint64_t seed):
    cdef const int64_t[::1] copied = table.copied, starts = table.starts
    cdef const uint32_t[::1] columns = table.columns
    cdef int64_t size = table.size, rows = starts.shape[0] - 1, i, k, step, row, filled = 0
    cdef int64_t[:, ::1] spans = np.empty((rows + 1, 3), np.int64)  # place, first column, length
    for i in range(rows):
        k = starts[i + 1] - starts[i] - 1
        spans[i, 0], spans[i, 1] = filled, columns[starts[i] + 1] if k else 0
        spans[i, 2] = columns[starts[i] + k] + 1 - spans[i, 1] if k else 0
        if spans[i, 2] > DENSE_GAIN * k:
            spans[i, 0], spans[i, 2] = -1, k
        else:
            filled += spans[i, 2]
    result = np.empty((copied.shape[0] - size, 2 * size), np.uint32)
    cdef uint32_t[:, ::1] out = result
    cdef uint32_t[::1] dense = zeros(filled + 1), vectors = zeros(2 * size)
    cdef uint32_t *now = &vectors[0]
    cdef uint32_t *after = now + size
    cdef uint32_t value
    cdef Modulus m = modulus_of(prime)
    cdef Poll clock = start_polling(job)
    with nogil:
        for i in range(rows):
            for k in range(starts[i] + 1, starts[i + 1] if spans[i, 0] >= 0 else 0):
                dense[spans[i, 0] + columns[k] - spans[i, 1]] = values[k]
        for i in range(size):
            seed = (seed ^ seed >> 29) * 0x9E3779B97F4A7C15u + 1
            now[i] = residue(seed >> 16, &m)
        for step in range(2 * size):
            if step % 16 == 0:
                poll(&clock)
            for i in range(copied.shape[0]):
                row = ~copied[i]
                if row < 0:
                    value = now[copied[i]]
                elif spans[row, 0] < 0:
                    k = starts[row] + 1
                    value = minus(
                        0, sparse_dot(&values[k], now, spans[row, 2], &m, &columns[k]), &m
                    )
                else:
                    value = minus(
                        0, dot(&dense[spans[row, 0]], now + spans[row, 1], spans[row, 2], &m), &m
                    )
                if i < size:
                    after[i] = value
                else:
                    out[i - size, step] = value
            now, after = after, now
    return result


def recurrence(const uint32_t[::1] sequence, uint64_t prime):
    cdef int64_t count = sequence.shape[0], degree = 0, old_degree = 0, gap = 1, n
    cdef const uint32_t[::1] backwards = np.ascontiguousarray(np.asarray(sequence)[::-1])
    cdef uint32_t[::1] found = zeros(count + 2), room = zeros(2 * count + 4)
    cdef uint32_t *old = &room[0]
    cdef uint32_t *spare = old + count + 2
    cdef uint32_t error, scale = 1
    cdef Modulus m = modulus_of(prime)
    cdef bint grows
    with nogil:
        found[0] = old[0] = 1
        for n in range(count):
            error = dot(&found[0], &backwards[count - 1 - n], degree + 1, &m)
            if error:
                grows = 2 * degree <= n
                if grows:
                    memcpy(spare, &found[0], 4 * (degree + 1))
                subtract_multiple(&found[gap], old, old_degree + 1, times(error, scale, &m), prime)
                if grows:
                    old, spare, old_degree, degree = spare, old, degree, n + 1 - degree
                    scale, gap = inverse_of(error, prime), 0
            gap += 1
    return np.asarray(found)[degree::-1].copy()


cdef void divide_out(
    uint32_t *a, int64_t length, const uint32_t *monic, int64_t degree, const Modulus *m
) noexcept nogil:
    """Leave the remainder in the first ``degree`` places."""
    cdef int64_t k
    for k in range(length - 1, degree - 1, -1):
        if a[k]:
            subtract_multiple(a + k - degree, monic, degree, a[k], m.p)


cdef inline int64_t degree_of(const uint32_t *a, int64_t most) noexcept nogil:
    while most >= 0 and not a[most]:
        most -= 1
    return most


def quotient(
    const uint32_t[::1] above, const uint32_t[::1] below, const uint32_t[::1] monic, uint64_t prime
):
    cdef int64_t degree = monic.shape[0] - 1, length = above.shape[0]
    cdef int64_t room = max(degree + 1, below.shape[0]) + length, high = degree, low, used = length
    cdef uint32_t[::1] memory = zeros(4 * room)
    # Euclid's algorithm keeps a·above = s·below and b·above = t·below.
    cdef uint32_t *a = &memory[0]
    cdef uint32_t *b = a + room
    cdef uint32_t *s = b + room
    cdef uint32_t *t = s + room
    cdef uint32_t scale, factor
    cdef Modulus m = modulus_of(prime)
    with nogil:
        memcpy(a, &monic[0], 4 * (degree + 1))
        memcpy(b, &below[0], 4 * below.shape[0])
        memcpy(t, &above[0], 4 * length)
        divide_out(b, below.shape[0], &monic[0], degree, &m)
        low = degree_of(b, degree - 1)
        while low > 0:
            scale = inverse_of(b[low], prime)
            while high >= low:
                factor = times(a[high], scale, &m)
                subtract_multiple(a + high - low, b, low + 1, factor, prime)
                subtract_multiple(s + high - low, t, used, factor, prime)
                high = degree_of(a, high)
            used = length + degree - low
            a, b, s, t, high, low = b, a, t, s, low, high
        divide_out(t, used, &monic[0], degree, &m)
    if low < 0:
        return None
    cdef uint32_t[::1] found = zeros(degree)
    subtract_multiple(&found[0], t, degree, prime - inverse_of(b[0], prime), prime)
    return np.asarray(found)


def applied(const uint32_t[::1] polynomial, const uint32_t[:, ::1] sequences, int64_t count, prime):
    result = np.empty((sequences.shape[0], count), np.uint32)
    cdef uint32_t[:, ::1] out = result
    cdef Modulus m = modulus_of(prime)
    cdef int64_t i, k
    if polynomial.shape[0] + count - 1 > sequences.shape[1]:
        raise ValueError("the sequences are too short")
    with nogil:
        for i in range(out.shape[0]):
            for k in range(count):
                out[i, k] = dot(&polynomial[0], &sequences[i, k], polynomial.shape[0], &m)
    return result


def numerators(const uint32_t[::1] monic, const uint32_t[:, ::1] sequences, prime):
    cdef int64_t degree = monic.shape[0] - 1, i, k
    result = np.empty((sequences.shape[0], degree), np.uint32)
    cdef uint32_t[:, ::1] out = result
    cdef Modulus m = modulus_of(prime)
    if degree > sequences.shape[1]:
        raise ValueError("the sequences are too short")
    with nogil:
        for i in range(out.shape[0]):
            for k in range(degree):
                out[i, k] = dot(&monic[k + 1], &sequences[i, 0], degree - k, &m)
    return result


cdef void multiply(
    const uint32_t *a, const uint32_t *backwards, const uint32_t *modulus_backwards, int64_t n,
    uint32_t *spare, uint32_t *out, const Modulus *m,
) noexcept nogil:
    """a times another, modulo a monic polynomial of degree n. Those two come highest first."""
    cdef int64_t k
    for k in range(n - 2, -1, -1):  # the quotient
        spare[k] = minus(
            dot(a + k + 1, backwards, n - 1 - k, m),
            dot(spare + k + 1, modulus_backwards + 1, n - 2 - k, m),
            m,
        )
    for k in range(n):
        out[k] = minus(
            dot(a, backwards + n - 1 - k, k + 1, m),
            dot(spare, modulus_backwards + n - k, min(k + 1, n - 1), m),
            m,
        )


def characteristic(job, const uint32_t[::1] element, const uint32_t[::1] monic, uint64_t prime):
    cdef int64_t n = monic.shape[0] - 1, babies = isqrt(n) + 1, i, k, done = 0
    cdef const uint32_t[::1] backwards = np.asarray(element)[::-1].copy()
    cdef const uint32_t[::1] modulus_backwards = np.asarray(monic)[::-1].copy()
    cdef uint32_t[:, ::1] powers = np.zeros((babies + 1, n), np.uint32)
    cdef uint32_t[::1] traces = zeros(2 * n), spare = zeros(n), sums = zeros(n + babies + 1)
    cdef uint32_t[::1] found = zeros(n + 1)
    cdef Modulus m = modulus_of(prime)
    cdef Poll clock = start_polling(job)
    with nogil:
        powers[0, 0] = 1
        memcpy(&powers[1, 0], &element[0], 4 * n)
        for i in range(1, babies):
            poll(&clock)
            multiply(
                &powers[i, 0], &backwards[0], &modulus_backwards[0], n, &spare[0],
                &powers[i + 1, 0], &m,
            )
        traces[0] = n
        for k in range(1, n):  # Newton's identities, here and in the end
            traces[k] = minus(
                times(prime - k, monic[n - k], &m),
                dot(&monic[n - k + 1], &traces[1], k - 1, &m),
                &m,
            )
        while True:  # traces[k] is that of element**done · t**k
            poll(&clock)
            for i in range(babies):
                sums[done + i] = dot(&powers[i, 0], &traces[0], n, &m)
            done += babies
            if done > n:
                break
            for k in range(n - 1):
                traces[n + k] = minus(0, dot(&monic[0], &traces[k], n, &m), &m)
            for k in range(n):
                traces[k] = dot(&powers[babies, 0], &traces[k], n, &m)
        found[n] = 1
        for k in range(1, n + 1):
            found[n - k] = times(
                dot(&found[n - k + 1], &sums[1], k, &m), prime - inverse_of(k, prime), &m
            )
    return np.asarray(found)


def residues(const uint32_t[:, ::1] limbs, int bits, uint64_t prime):
    cdef int64_t count = limbs.shape[1], k
    cdef uint32_t[::1] weights = zeros(count), found = zeros(limbs.shape[0])
    cdef Modulus m = modulus_of(prime)
    with nogil:
        weights[0] = 1
        for k in range(1, count):
            weights[k] = residue(<uint64_t> weights[k - 1] << bits, &m)
        for k in range(limbs.shape[0]):  # the last limb is raised by half its range
            found[k] = minus(
                dot(&limbs[k, 0], &weights[0], count, &m),
                residue(<uint64_t> weights[count - 1] << (bits - 1), &m),
                &m,
            )
    return np.asarray(found)
