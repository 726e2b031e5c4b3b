"""One row reduced by a matrix's pivots over the integers, exactly.

Where a pivot's lead does not divide its column, the whole row is scaled by what is missing.
"""

import numpy as np
from gmpy2 import gcd, mpz

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from polling cimport Poll, poll, start_polling

from sympy_cones.parallel import require_memory


cdef extern from "multiples.h" nogil:
    void add_product(uint64_t *, int64_t, const uint64_t *, int64_t, uint64_t)
    bint subtract_product(uint64_t *, int64_t, const uint64_t *, int64_t, uint64_t)
    int64_t used_limbs(const uint64_t *, int64_t)
    int64_t bits_of(const uint64_t *, int64_t)
    bint magnitude_of(const uint64_t *, int64_t, uint64_t *)
    int64_t exact_quotient(
        uint64_t *, int64_t, const uint64_t *, int64_t, int64_t, uint64_t, uint64_t *
    )


cdef const uint64_t[::1] as_limbs(numbers, int64_t count):
    data = b"".join([abs(number).to_bytes(8 * count, "little") for number in numbers])
    return np.frombuffer(data, "<u8").astype(np.uint64)


cdef as_number(const uint64_t *limbs, int64_t length, bint is_negative):
    number = mpz.from_bytes((<const char *> limbs)[: 8 * length], "little")
    return -number if is_negative else number


@cython.final
cdef class Row:
    cdef const uint64_t[::1] limbs, odd  # the lead's magnitude is odd << twos
    cdef int64_t[::1] sizes  # in limbs, with the coefficient's sign
    cdef int64_t stride, bits, twos
    cdef uint64_t inverse
    cdef object lead

    def __cinit__(self, coefficients):
        cdef list values = list(map(mpz, coefficients))
        cdef int64_t k
        self.bits = max([value.bit_length() for value in values])
        self.stride, self.lead = 1 + self.bits // 64, values[0]
        self.limbs, self.sizes = as_limbs(values, self.stride), np.empty(len(values), np.int64)
        for k in range(len(values)):
            self.sizes[k] = used_limbs(&self.limbs[k * self.stride], self.stride)
            self.sizes[k] *= -1 if values[k] < 0 else 1
        self.twos = self.lead.bit_scan1() or 0
        odd = abs(self.lead) >> self.twos | 1
        self.odd, self.inverse = as_limbs([odd], (odd.bit_length() + 63) // 64), pow(odd, -1, 2**64)


@cython.final
cdef class Clearing:
    cdef const int64_t[:, ::1] rows
    cdef const uint32_t[::1] columns
    cdef list values
    cdef size_t[::1] addresses  # of the values, for use without the GIL
    cdef uint64_t[:, ::1] sums, spare
    cdef int64_t pivots, width, limbs, slack
    cdef int64_t bound  # on the bits of each term of a sum
    cdef readonly object scale

    def __cinit__(self, matrix, list values):
        cdef int64_t k
        self.pivots, self.width, self.rows, self.columns = matrix
        self.values, self.addresses = values, np.empty(len(values), np.uintp)
        for k in range(len(values)):
            self.addresses[k] = <size_t> <void *> <Row?> values[k]
        self.slack, self.scale = len(values).bit_length() + 1, mpz(1)
        self.sums = np.zeros((self.width, 0), np.uint64)

    cdef int make_room(self, int64_t bits) except -1 nogil:
        self.bound = max(self.bound, bits)
        if self.bound + self.slack + 64 > 64 * self.limbs:
            with gil:
                self.widen(2 + (self.bound + self.bound // 8 + self.slack) // 64)
        return 0

    cdef widen(self, int64_t limbs):
        require_memory(8 * limbs * self.width, "a row of long numbers")
        old, new = np.asarray(self.sums), np.zeros((self.width, limbs), np.uint64)
        if self.limbs:
            new.view(np.int64)[:] = old.view(np.int64)[:, self.limbs - 1 :] >> 63
            new[:, : self.limbs] = old
        self.sums, self.spare, self.limbs = new, np.empty((2, limbs), np.uint64), limbs

    cdef void subtract(
        self, int64_t number, const uint64_t *factor, int64_t length, bint is_negative
    ) noexcept nogil:
        cdef const uint32_t *columns = &self.columns[self.rows[number, 0]]
        cdef const int64_t *sizes = &(<Row> <void *> self.addresses[number]).sizes[0]
        cdef const uint64_t *value = &(<Row> <void *> self.addresses[number]).limbs[0]
        cdef int64_t stride = (<Row> <void *> self.addresses[number]).stride
        cdef int64_t k, i, limbs = self.limbs
        cdef uint64_t *sums = &self.sums[0, 0]
        cdef uint64_t *place
        for k in range(self.rows[number, 1]):
            place = sums + columns[k] * limbs
            if (sizes[k] < 0) == is_negative:
                for i in range(max(sizes[k], -sizes[k])):
                    subtract_product(place + i, limbs - i, factor, length, value[i])
            else:
                for i in range(max(sizes[k], -sizes[k])):
                    add_product(place + i, limbs - i, factor, length, value[i])
            value += stride

    cdef entry(self, int64_t column):
        cdef bint is_negative = magnitude_of(&self.sums[column, 0], self.limbs, &self.spare[0, 0])
        return as_number(&self.spare[0, 0], self.limbs, is_negative)

    cdef rescale(self, int64_t pivot):
        lead = (<Row> self.values[pivot]).lead
        missing = abs(lead) // gcd(self.entry(pivot), lead)
        self.scale *= missing
        self.make_room(self.bound + missing.bit_length())
        cdef const uint64_t[::1] factor = as_limbs([missing], (missing.bit_length() + 63) // 64)
        cdef uint64_t *old = &self.spare[0, 0]
        cdef uint64_t *place
        cdef int64_t column, i, limbs = self.limbs
        with nogil:
            for column in range(pivot, self.width):
                place = &self.sums[column, 0]
                if used_limbs(place, limbs):  # Two's complement multiplies like a magnitude.
                    memcpy(old, place, 8 * limbs)
                    memset(place, 0, 8 * limbs)
                    for i in range(factor.shape[0]):
                        add_product(place + i, limbs - i, old, limbs - i, factor[i])

    cdef int64_t quotient(self, int64_t pivot) noexcept nogil:
        """Its limbs, which it leaves in the second spare number. -1 if it is no integer."""
        magnitude_of(&self.sums[pivot, 0], self.limbs, &self.spare[0, 0])
        return exact_quotient(
            &self.spare[0, 0],
            used_limbs(&self.spare[0, 0], self.limbs),
            &(<Row> <void *> self.addresses[pivot]).odd[0],
            (<Row> <void *> self.addresses[pivot]).odd.shape[0],
            (<Row> <void *> self.addresses[pivot]).twos,
            (<Row> <void *> self.addresses[pivot]).inverse,
            &self.spare[1, 0],
        )

    def clear(self, job, int64_t number, int64_t noted):
        cdef Poll clock = start_polling(job)
        cdef const uint64_t[::1] scale = as_limbs([self.scale], (self.scale.bit_length() + 63) // 64)
        cdef int64_t pivot, length, bits, work = 0
        cdef bint is_negative
        cdef list steps = []
        np.asarray(self.sums).fill(0)
        self.bound = 0
        self.make_room((<Row> self.values[number]).bits + self.scale.bit_length())
        with nogil:
            self.subtract(number, &scale[0], scale.shape[0], True)
            for pivot in range(self.pivots):
                if not used_limbs(&self.sums[pivot, 0], self.limbs):
                    continue
                work += self.limbs * self.rows[pivot, 1]
                if work > 10_000:
                    work = poll(&clock)
                while True:
                    length = self.quotient(pivot)
                    if length < 0:
                        with gil:
                            self.rescale(pivot)
                        continue
                    bits = self.limbs
                    self.make_room(
                        bits_of(&self.spare[1, 0], length)
                        + (<Row> <void *> self.addresses[pivot]).bits
                    )
                    if bits == self.limbs:  # or else the quotient is lost
                        break
                is_negative = (self.sums[pivot, self.limbs - 1] >> 63) != (
                    (<Row> <void *> self.addresses[pivot]).sizes[0] < 0
                )
                self.subtract(pivot, &self.spare[1, 0], length, is_negative)
                if pivot >= noted:
                    with gil:
                        factor = as_number(&self.spare[1, 0], length, is_negative)
                        steps.append((pivot, factor, self.scale))
        return steps

    def remainder(self):
        cdef int64_t column
        return {
            column: self.entry(column)
            for column in range(self.pivots, self.width)
            if used_limbs(&self.sums[column, 0], self.limbs)
        }
