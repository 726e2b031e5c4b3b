"""Hadamard's bounds on det A and on adj(A) B, in bits and in integer arithmetic."""

import math
from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from sympy_cones.parallel import Job

from .matrix import IntegerMatrix

# Longer entries are rounded up to this many leading bits.
KEPT_BITS = 60
# With shorter entries the bound by columns is too near that by rows to repay its cost.
UNEVEN_BITS = 16


class Bounds(NamedTuple):
    """|det A| < 2**determinant, and each entry of adj(A) B is below 2**adjugate."""

    determinant: int
    adjugate: int


def _lengths(job: Job, vectors: Iterable[Sequence[int]], bits: int) -> tuple[int, list[int]]:
    """(t, s): the nonzero vectors' rounded lengths have a product below 2**t; each is ≥ 2**s[i]."""
    squares, shifts = [], []
    for vector in vectors:
        job.check()
        shift = max(0, max(map(int.bit_length, vector)) - KEPT_BITS) if bits > KEPT_BITS else 0
        if shift:
            vector = [(abs(entry) >> shift) + 1 for entry in vector]
        squares.append(sum(map(mul, vector, vector)) or 1)
        shifts.append(shift)
    return _summary(squares, shifts)


def _row_lengths(job: Job, a: IntegerMatrix) -> tuple[int, list[int]]:
    if a.length > 1:
        return _lengths(job, a.rows, a.bits)
    # Sums of squares of one limb are far below 2^63.
    entries = a.limbs.reshape(a.height, a.width).astype(np.int64)
    return _summary(np.einsum("ij,ij->i", entries, entries).clip(1).tolist(), [0] * a.height)


def _summary(squares: list[int], shifts: list[int]) -> tuple[int, list[int]]:
    total = (math.prod(squares).bit_length() + 1) // 2 + sum(shifts)
    return total, [(q.bit_length() - 1) // 2 + s for q, s in zip(squares, shifts, strict=True)]


def hadamard_bounds(job: Job, a: IntegerMatrix, b: IntegerMatrix) -> Bounds:
    """By Cramer's rule an entry of adj(A) B is det A with one column taken from B."""
    terms = a.height.bit_length()
    # Expanding along that column gives n terms, b[i] times a minor without row i.
    by_rows, lengths = _row_lengths(job, a)
    heights = (max(map(int.bit_length, row), default=0) for row in b.rows)
    excess = max(height - length for height, length in zip(heights, lengths, strict=True))
    bounds = Bounds(by_rows, by_rows + excess + terms)
    if a.bits <= UNEVEN_BITS:
        return bounds
    by_columns, lengths = _lengths(job, zip(*a.rows, strict=True), a.bits)
    adjugate = by_columns - min(lengths) + b.bits + terms
    return Bounds(min(by_rows, by_columns), min(bounds.adjugate, adjugate))
