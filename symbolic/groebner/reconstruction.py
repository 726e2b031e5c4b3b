"""From a basis modulo many primes to the basis over Q."""

from collections.abc import Sequence
from itertools import accumulate

import gmpy2
import numpy as np

from sympy_cones.parallel import Job, require_memory
from sympy_cones.symbolic.linear.limbs import weighted_sums
from sympy_cones.symbolic.linear.matrix import symmetric, weight_limbs
from sympy_cones.symbolic.modular import RemainderTree, reconstruct_rational, single_radix_weights

from .steps import Words

# A fraction is believed when it is this many bits shorter than the modulus; the witness decides.
MARGIN_BITS = 24
# Once a denominator is known, the next coefficient rarely adds a longer factor than this.
FACTOR_BITS = 64
# Primes per single-radix conversion, whose cost is quadratic in their number.
RADIX_PRIMES = 256


class Remainders:
    """Chinese remaindering of many columns of residues."""

    def __init__(self, job: Job, primes: Sequence[int]) -> None:
        self._blocks, moduli = [], []
        for start in range(0, len(primes), RADIX_PRIMES):
            weights, modulus = single_radix_weights(primes[start : start + RADIX_PRIMES])
            # Residues are cut into 16-bit halves, so that the sums are exact in doubles.
            halves = weights + [(weight << 16) % modulus for weight in weights]
            self._blocks.append((slice(start, start + RADIX_PRIMES), weight_limbs(job, halves)))
            moduli.append(modulus)
        self._tree = RemainderTree(moduli)

    def combine(self, job: Job, residues: Words) -> list[int]:
        """For each column a number with these residues, not necessarily the least."""
        sums = []
        for block, limbs in self._blocks:
            digits = np.concatenate((residues[block] & 0xFFFF, residues[block] >> 16), dtype=float)
            sums.append(weighted_sums(job, digits, limbs))
        if len(sums) == 1:
            return sums[0]
        numbers = []
        for parts in zip(*sums, strict=True):
            job.check()
            numbers.append(self._tree.combine(parts))
        return numbers


def _denominator(job: Job, residue: int, modulus: int) -> int | None:
    """That of a short fraction with this residue."""
    room = modulus >> MARGIN_BITS
    for largest in (1 << FACTOR_BITS, gmpy2.isqrt(room)):
        if 0 < largest <= room:
            bounds = room // largest, largest
            if fraction := reconstruct_rational(residue, modulus, bounds, job.check):
                return fraction[1]
    return None


def _clear_denominators(job: Job, values: list[int], modulus: int, hint: int) -> list[int] | None:
    """Short integers in the ratios of ``values``, with a running denominator from ``hint`` on."""
    short, denominator = modulus >> MARGIN_BITS, gmpy2.mpz(hint)
    numerators: list[int] = []
    for value in reversed(values):
        numerator = symmetric(value * denominator, modulus)
        if abs(numerator) > short:
            if (factor := _denominator(job, numerator, modulus)) is None:
                return None
            denominator *= factor
            if denominator > short:
                return None
            numerators = [earlier * factor for earlier in numerators]
            numerator = symmetric(numerator * factor, modulus)
        numerators.append(numerator)
    content = gmpy2.gcd(*numerators)
    return [gmpy2.divexact(numerator, content) for numerator in reversed(numerators)]


class Reconstruction:
    """Collects images, and recovers each polynomial as soon as they suffice.

    The witness's image takes no part in that, and must agree with every coefficient.
    """

    def __init__(self, lengths: Sequence[int], witness: int, witness_image: Words) -> None:
        self.primes: list[int] = []
        self.found: list[list[int]] = []
        self._images: list[Words] = []
        self._starts = [0, *accumulate(lengths)]
        self._witness, self._witness_image = witness, witness_image

    def add(self, prime: int, image: Words) -> None:
        self.primes.append(prime)
        self._images.append(image)

    def advance(self, job: Job) -> bool:
        """Recover polynomials up to the first that needs more primes. True when none is left."""
        tree = RemainderTree(self.primes)
        modulus, done = gmpy2.mpz(tree.modulus), self._starts[len(self.found)]
        # One coefficient shows cheaply that an attempt is hopeless.
        probe = self._starts[len(self.found) + 1] - 1
        residue = tree.combine([int(image[probe]) for image in self._images])
        if _denominator(job, residue, modulus) is None:
            return False
        require_memory(8 * len(self.primes) * self._starts[-1], "the basis over Q")
        remainders = Remainders(job, self.primes)
        residues = np.stack([image[done:] for image in self._images])
        while (k := len(self.found)) + 1 < len(self._starts):
            start, stop = self._starts[k : k + 2]
            values = remainders.combine(job, residues[:, start - done : stop - done])
            if (numerators := self._recover(job, values, modulus, start)) is None:
                return False
            self.found.append(numerators)
        return True

    def _recover(self, job: Job, values: list[int], modulus: int, start: int) -> list[int] | None:
        """Neighbours in a basis share most of their denominators, so the last is tried first."""
        expected = self._witness_image[start : start + len(values)].astype(np.int64)
        for hint in (self.found[-1][0], 1) if self.found else (1,):
            if numerators := _clear_denominators(job, values, modulus, hint):
                actual = np.array([int(n % self._witness) for n in numerators])
                if actual[0] and (actual == expected * actual[0] % self._witness).all():
                    return numerators
        return None
