"""Hadamard's bounds on det A and on adj(A) B, in bits and in integer arithmetic."""

import math
from typing import NamedTuple

from sympy_cones.parallel import Job

from .limbs import longest, squared_lengths
from .matrix import Doubles, IntegerMatrix

# With shorter entries the bound by columns is too near that by rows to repay its cost.
UNEVEN_BITS = 16


class Bounds(NamedTuple):
    """|det A| < 2**determinant, and each entry of adj(A) B is below 2**adjugate."""

    determinant: int
    adjugate: int


def _lengths(job: Job, limbs: Doubles) -> tuple[int, list[int]]:
    """(t, s): the nonzero vectors' rounded lengths have a product below 2**t; each is ≥ 2**s[i]."""
    squares, shifts = squared_lengths(job, limbs)
    total = (math.prod(squares).bit_length() + 1) // 2 + sum(shifts)
    return total, [(q.bit_length() - 1) // 2 + s for q, s in zip(squares, shifts, strict=True)]


def hadamard_bounds(job: Job, a: IntegerMatrix, b: IntegerMatrix) -> Bounds:
    """By Cramer's rule an entry of adj(A) B is det A with one column taken from B."""
    terms = a.height.bit_length()
    # Expanding along that column gives n terms, b[i] times a minor without row i.
    limbs = a.limbs.reshape(a.length, a.height, a.width)
    by_rows, lengths = _lengths(job, limbs)
    heights = (longest([row]) for row in b.rows)
    excess = max(height - length for height, length in zip(heights, lengths, strict=True))
    bounds = Bounds(by_rows, by_rows + excess + terms)
    if a.bits <= UNEVEN_BITS:
        return bounds
    by_columns, lengths = _lengths(job, limbs.transpose(0, 2, 1))
    adjugate = by_columns - min(lengths) + b.bits + terms
    return Bounds(min(by_rows, by_columns), min(bounds.adjugate, adjugate))
