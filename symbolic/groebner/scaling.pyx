"""Whether residues, times a denominator, stand for short integers: found without long arithmetic.

With M the product of the primes and digits y = r·d·(M/p)⁻¹ mod p, the integer nearest to zero
with the residues r·d is M·(Σ y/p − w), where w is that sum rounded.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from polling cimport Poll, poll, start_polling


cdef extern from "lanes.h" nogil:
    ctypedef struct Modulus:
        uint64_t p
    Modulus modulus_of(uint64_t p)
    uint64_t residue(uint64_t x, const Modulus *m)


cdef struct Prime:
    Modulus modulus
    double reciprocal
    uint64_t weight  # (M/p)⁻¹ mod p
    uint64_t at_witness  # M/p mod the witness


@cython.final
cdef class Gauge:
    cdef Prime *primes
    cdef int64_t count
    cdef Modulus witness
    cdef uint64_t product_at_witness
    cdef double shortness

    def __cinit__(self, primes, product, witness, int margin_bits):
        cdef int64_t i
        self.count = len(primes)
        self.primes = <Prime *> malloc(self.count * sizeof(Prime))
        if not self.primes:
            raise MemoryError
        self.witness, self.product_at_witness = modulus_of(witness), product % witness
        self.shortness = 0.5**margin_bits
        for i, p in enumerate(primes):
            self.primes[i].modulus, self.primes[i].reciprocal = modulus_of(p), 1 / p
            self.primes[i].weight = pow(int(product % (p * p)) // p, -1, p)
            self.primes[i].at_witness = self.product_at_witness * pow(p, -1, witness) % witness

    def __dealloc__(self):
        free(self.primes)

    cdef uint64_t[::1] scales(self, denominator):
        """The weights times d."""
        cdef uint64_t[::1] scales = np.empty(self.count, np.uint64)
        cdef int64_t i
        for i in range(self.count):
            scales[i] = denominator % self.primes[i].modulus.p
            scales[i] = residue(scales[i] * self.primes[i].weight, &self.primes[i].modulus)
        return scales

    def misfit(self, job, const uint32_t[:, :] residues, const uint32_t[:] expected, denominator):
        cdef Poll clock = start_polling(job)
        cdef uint64_t scale = denominator % self.witness.p, digit, total, wraps
        cdef int64_t i, j, found = -1
        cdef double position
        cdef Prime *prime
        cdef uint64_t[::1] scales = self.scales(denominator)
        with nogil:
            for j in range(residues.shape[1] - 1, -1, -1):
                if j % 64 == 0:
                    poll(&clock)
                position, total = 0, 0
                for i in range(self.count):
                    prime = &self.primes[i]
                    digit = residue(scales[i] * residues[i, j], &prime.modulus)
                    position += <int64_t> digit * prime.reciprocal
                    total += residue(digit * prime.at_witness, &self.witness)
                wraps = <uint64_t> (position + 0.5)
                if fabs(position - wraps) > self.shortness or residue(total, &self.witness) != (
                    residue(scale * expected[j] + wraps * self.product_at_witness, &self.witness)
                ):
                    found = j
                    break
        return found

    def digits(self, const uint32_t[:, :] residues, denominator):
        result = np.zeros((2 * self.count + 1, residues.shape[1]))
        cdef double[:, ::1] out = result
        cdef uint64_t[::1] scales = self.scales(denominator)
        cdef int64_t i, j, digit, last = 2 * self.count
        with nogil:
            for i in range(self.count):
                for j in range(residues.shape[1]):
                    digit = residue(scales[i] * residues[i, j], &self.primes[i].modulus)
                    out[2 * i, j], out[2 * i + 1, j] = digit & 0xFFFF, digit >> 16
                    out[last, j] += digit * self.primes[i].reciprocal
            for j in range(residues.shape[1]):
                out[last, j] = <int64_t> (out[last, j] + 0.5)
        return result
