"""Integer matrices as the kernels take them, and exact products."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from sympy_cones.parallel import Job, require_memory

from .limbs import longest, split, weighted_sums

Doubles = NDArray[np.float64]
Rows = Sequence[Sequence[int]]

# Both are fixed by what arithmetic.h can hold exactly in a double.
PRIME_BITS = 24
LIMB_BITS = 16
# Digits become integers this many at a time, by a matrix product with their weights.
DIGIT_BLOCK = 256
# FLINT cannot be interrupted, so it gets about this many word products (0.1 s) in one call.
PRODUCT_WORDS = 50_000_000
# Estimated, for a digit and a limb of its weight.
SUM_SECONDS = 6e-11


class IntegerMatrix:
    """Rows of Python integers, with their limbs on demand."""

    def __init__(self, job: Job, rows: Rows, width: int) -> None:
        self._job = job
        self.rows, self.height, self.width = rows, len(rows), width
        self.bits = longest(rows)
        self.length = max(1, -(-self.bits // LIMB_BITS))

    @cached_property
    def limbs(self) -> Doubles:
        require_memory(
            8 * self.length * self.height * self.width,
            f"a {self.height}×{self.width} matrix with entries of up to {self.bits:,} bits",
        )
        return split(self._job, self.rows, self.width, self.length)

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> IntegerMatrix:
        """The submatrix on increasing indices."""
        if len(rows) == self.height and len(columns) == self.width:
            return self
        chosen = (self.rows[i] for i in rows)
        return IntegerMatrix(self._job, [[row[j] for j in columns] for row in chosen], len(columns))


class Quotient(NamedTuple):
    """A rational matrix over one nonzero denominator, not always in lowest terms."""

    numerators: Rows
    denominator: int

    @classmethod
    def from_entries(cls, entries: Sequence[int], width: int, denominator: int) -> Quotient:
        rows = [list(map(int, entries[i : i + width])) for i in range(0, len(entries), width)]
        return cls(rows, int(denominator))


def weight_limbs(job: Job, weights: Sequence[int]) -> Doubles:
    """The second argument of ``weighted_sums``."""
    return np.ascontiguousarray(IntegerMatrix(job, [weights], len(weights)).limbs.T)


def shared_sums(job: Job, digits: Doubles, weights: Doubles) -> list[int]:
    """``weighted_sums``, with the columns spread over threads."""
    parts = job.ranges(
        lambda task, start, stop: weighted_sums(task, digits[:, start:stop], weights),
        digits.shape[1],
        SUM_SECONDS * digits.size * weights.shape[1],
    )
    return [number for part in parts for number in part]


def symmetric(residue: int, modulus: int) -> int:
    """The representative nearest to zero."""
    residue %= modulus
    other = residue - modulus
    return residue if residue <= -other else other


def nearest(job: Job, numbers: Sequence[int], modulus: int) -> list[int]:
    """``symmetric`` of each, for numbers that are not much longer than the modulus."""
    half = modulus >> 1
    step = 1 + PRODUCT_WORDS // (1000 + modulus.bit_length())
    found: list[int] = []
    for start in range(0, len(numbers), step):
        job.check()
        found += [(n + half) % modulus - half for n in numbers[start : start + step]]
    return found


def wrong_columns(job: Job, a: IntegerMatrix, x: Quotient, b: Rows) -> set[int]:
    """The columns in which A X differs from B, by exact multiplication."""
    width = len(b[0]) if b else 0
    if not a.width or not width:
        return {j for row in b for j, entry in enumerate(row) if entry}
    words = (1 + a.bits // 64) * (4 + IntegerMatrix(job, x.numerators, width).bits // 64)
    step = max(1, PRODUCT_WORDS // (words * a.width * width))
    right = fmpz_mat([list(row) for row in x.numerators])
    wrong: set[int] = set()
    for top in range(0, a.height, step):
        job.check()
        left, expected = (fmpz_mat(list(map(list, m[top : top + step]))) for m in (a.rows, b))
        difference = left * right - expected * x.denominator
        if not difference.is_zero():
            wrong.update(i % width for i, entry in enumerate(difference.entries()) if entry)
    return wrong
