"""A large irreducible block: a few unknowns by lifting, and the others from those, one by one.

The equations that are not needed for that are the proof, so no bound on the answer is.
"""

from collections.abc import Sequence
from operator import mul
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job, require_memory
from sympy_cones.symbolic.modular import reconstruct_rational

from ..dixon import from_digits
from ..general import Solution
from ..matrix import PRIME_BITS, Quotient, symmetric
from ..reconstruction import reconstruct_vector
from .compressed import Compressed, Indices, Row, Words, as_array, starts_of
from .digits import Digits
from .factors import Factors
from .fractions import Lowest, Number
from .graphs import tearing

FIRST_DIGITS = 4
# Both parts of a fraction must be this much shorter than those that a random residue has.
SPARE_BITS = 10
# Up to here each fraction is found alone: short ones may have a long common denominator.
SEPARATE_DIGITS = 16
# A digit costs as much as its part in one reconstruction if the factors have this many entries.
EVEN_SIZE = 5000


def _in_base(job: Job, numbers: NDArray[Any], prime: int) -> tuple[Indices, Indices, Words]:
    """For each nonzero digit: whose it is, its power and its value, with the number's sign."""
    parts, owners = np.abs(numbers), np.arange(len(numbers))
    powers, radices = np.zeros(len(numbers), np.intp), [gmpy2.mpz(prime)]
    largest = int(parts.max(initial=0))
    while radices[-1] <= largest:
        radices.append(radices[-1] ** 2)
    for level in reversed(range(len(radices) - 1)):
        job.check()
        parts = parts if level else parts.astype(np.int64)
        radix = np.array(radices[level], object) if parts.dtype == object else int(radices[level])
        long = np.flatnonzero(parts >= radix)
        high = parts[long] // radix
        parts[long] -= high * radix
        parts, owners = np.append(parts, high), np.append(owners, owners[long])
        powers = np.append(powers, powers[long] + (1 << level))
    digits = parts.astype(np.int64)
    kept = digits != 0
    return owners[kept], powers[kept], np.where((numbers < 0)[owners], -digits, digits)[kept]


class SparseLifting:
    """``lu`` are the factors of the square ``matrix`` of these rows, which is nonsingular."""

    def __init__(
        self, job: Job, rows: Sequence[Row], matrix: Compressed, lu: Factors, prime: int
    ) -> None:
        self._job, self._rows, self._lu, self._prime = job, rows, lu, prime
        owners, powers, values = _in_base(job, matrix.values, prime)
        homes = matrix.row_numbers()[owners] + len(rows) * (powers > 0)
        order = np.argsort(homes, kind="stable")
        starts = starts_of(np.bincount(homes, minlength=2 * len(rows)))
        self._a = starts, matrix.columns[owners[order]], powers[order], values[order]
        self._torn, self._steps = tearing(*matrix[:2], *matrix.transposed()[:2])

    def solve(self, b: Sequence[int], divisor: int) -> list[Number]:
        """A⁻¹ b / divisor."""
        job, torn = self._job, np.array(self._torn, np.intp)
        owners, powers, values = _in_base(job, as_array(b), self._prime)
        order = np.argsort(powers, kind="stable")
        source = Digits(self._lu, self._a, (owners[order], powers[order], values[order]))
        digits = source.take(job, FIRST_DIGITS, torn)
        witness = 0  # the unknown that was last found to need more digits
        while True:
            found, denominator = self._fractions(digits[:, witness : witness + 1])
            if found and len(torn) > 1:
                found, denominator = self._fractions(digits)
                witness = len(found) % len(torn)
            if len(found) == len(torn) and (x := self._others(found, denominator, b)):
                return self._divided(x, denominator * divisor)
            job.report("bits of the modulus", len(digits) * PRIME_BITS)
            more = len(digits) // (1 if self._lu.size < EVEN_SIZE else 3)
            require_memory(16 * (len(digits) + more) * len(torn), "the solution")
            digits = np.concatenate([digits, source.take(job, more, torn)])

    def _fractions(self, digits: NDArray[np.float64]) -> tuple[list[Number], int]:
        """Likely values times a denominator, up to the first column that needs more digits."""
        residues = from_digits(self._job, np.ascontiguousarray(digits), self._prime)
        modulus = gmpy2.mpz(self._prime) ** len(digits)
        bound = gmpy2.isqrt(modulus) >> SPARE_BITS
        if len(digits) > SEPARATE_DIGITS:
            return reconstruct_vector(self._job, residues, modulus, (bound, bound))
        found: list[Number] = []
        for residue in residues:
            if abs(whole := symmetric(residue, modulus)) <= bound * bound:
                found.append(whole)
            elif fraction := reconstruct_rational(residue, modulus, (bound, bound)):
                found.append(gmpy2.mpq(*fraction))
            else:
                break
        return found, 1

    def _others(self, found: list[Number], scale: int, b: Sequence[int]) -> list[Number] | None:
        """All the unknowns times the scale, if the torn ones are right."""
        rows, x, divide = self._rows, [0] * len(b), gmpy2.qdiv
        for j, value in zip(self._torn, found, strict=True):
            x[j] = value
        value_of, scale = x.__getitem__, gmpy2.mpz(scale)
        for count, (i, j) in enumerate(self._steps):
            if not count & 63:
                self._job.check()
            rest = scale * b[i] - sum(map(mul, rows[i].values(), map(value_of, rows[i])))
            if j >= 0:
                x[j] = divide(rest, rows[i][j])
            elif rest:
                return None
        return x

    def _divided(self, x: list[Number], denominator: int) -> list[Number]:
        if denominator == 1:
            return x
        table = Quotient([[value.numerator for value in x]], denominator)
        (pairs,) = Solution([], [], True, table).fractions(self._job)
        return [
            Lowest(p, q if value.denominator == 1 else q * value.denominator) if p else 0
            for value, (p, q) in zip(x, pairs, strict=True)
        ]
