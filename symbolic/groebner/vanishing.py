"""An exact proof that many rows reduce to zero, with all of them side by side in long integers.

Row k takes bits k·W to (k + 1)·W of each entry, so one product serves all. If
the long row reduces to zero and each multiplier splits into short parts, no part has carried into
the next, and so each row reduces to zero by its own parts.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from flint import nmod_mat

from sympy_cones.parallel import Job

from ..modular import random_primes
from .division import Rows, Step, cleared
from .steps import Matrix

# Longer rows of parts leave the cache, and the rows in them share fewer reducers.
MOST_PARTS = 128
# A random sum of the rows shows their denominators, but by chance lacks a small factor.
SMALL_FACTORS = math.lcm(*range(1, 50)) * 2**8 * 3**4 * 5**2 * 7
SPARE_BITS = 16
RANK_BITS = 61
# An entry of a matrix takes about this long, and as long again for every 16 rows.
ENTRY_SECONDS = 7e-7


class _Block:
    def __init__(self, job: Job, matrix: Matrix, values: Rows, rows: range) -> None:
        self._job, self._matrix, self._values = job, matrix, values
        self._rows, self._numbers = rows, matrix.rows[:, 2].tolist()
        # No column sums more terms than the matrix has rows.
        self._carry = len(matrix.rows).bit_length() + 2

    def _height(self, row: int) -> int:
        return self._values.height(self._numbers[row])

    def _steps(self, factors: Sequence[Any]) -> list[Step] | None:
        """None if the sum of these multiples of the rows leaves a remainder."""
        sums = np.zeros(self._matrix.width, object)
        for row, factor in zip(self._rows, factors, strict=True):
            start, length, offset = self._matrix.rows[row].tolist()
            sums[self._matrix.columns[start : start + length]] += self._values[offset] * factor
        steps = list(cleared(self._job, self._matrix, self._values, sums))
        return None if sums.any() else steps

    def multipliers(self, wanted: Sequence[int]) -> list[list[int]] | None:
        """For each row, a multiple of the wanted pivots' factors. None if a remainder is left."""
        scale, spare, rows = gmpy2.mpz(1), SPARE_BITS, self._rows
        while True:
            weights = [scale * self._job.random.randint(1, 1 << 16) for _ in rows]
            if (probe := self._steps(weights)) is None:
                return None
            if len(rows) == 1:
                factors = {step.pivot: step.factor for step in probe}
                return [[factors.get(pivot, 0) for pivot in wanted]]
            last = probe[-1].scale if probe else 1
            scale *= last * SMALL_FACTORS
            sizes = [(f * last // own).bit_length() + self._height(k) for k, f, own in probe]
            reducing = max([*sizes, 0]) + SMALL_FACTORS.bit_length()
            given = scale.bit_length() + max(map(self._height, rows))
            width = max(reducing, given) + self._carry + spare
            if (steps := self._steps([scale << width * k for k in range(len(rows))])) is None:
                return None
            if (parts := self._split(steps, width, set(wanted))) is not None:
                return [
                    [parts[j][k] if j in parts else 0 for j in wanted] for k in range(len(rows))
                ]
            spare *= 2

    def _split(
        self, steps: list[Step], width: int, wanted: set[int]
    ) -> dict[int, list[int]] | None:
        count, parts, masks = len(self._rows), {}, {}
        ones = gmpy2.pack([1] * count, width)
        for pivot, factor, scale in steps:
            if (bits := width - self._carry - self._height(pivot)) < 0 or scale != 1:
                return None
            if bits not in masks:
                masks[bits] = ones << bits, ~((ones << bits + 1) - ones)
            offsets, outside = masks[bits]
            if (raised := factor + offsets) & outside:
                return None
            if pivot in wanted:
                own = (raised >> width * k & (1 << width) - 1 for k in range(count))
                parts[pivot] = [part - (1 << bits) for part in own]
        return parts


class Claim(NamedTuple):
    """The rows of these pivots lie in the span of all other rows, as many as are to be reduced.

    Or for None, the pivots' rows span the others. A row's coefficients are found by its offset.
    """

    matrix: Matrix
    pivots: Sequence[int] | None


def _multipliers(
    values: Rows, job: Job, piece: tuple[Matrix, range, Sequence[int]]
) -> list[list[int]] | None:
    matrix, rows, wanted = piece
    return _Block(job, matrix, values, rows).multipliers(wanted)


def all_hold(job: Job, values: Rows, claims: Sequence[Claim]) -> bool:
    """True is a proof."""
    pieces, owners = [], []
    for owner, (matrix, pivots) in enumerate(claims):
        count = -(-matrix.targets // MOST_PARTS)
        for ends in pairwise(
            matrix.pivots + k * matrix.targets // count for k in range(count + 1) if count
        ):
            pieces.append((matrix, range(*ends), pivots or ()))
            owners.append(owner)
    seconds = sum(ENTRY_SECONDS * len(m.columns) * (1 + len(rows) / 16) for m, rows, _ in pieces)
    squares: dict[int, list[list[int]]] = {}
    for owner, found in zip(
        owners, job.map(partial(_multipliers, values), pieces, seconds, holds_gil=True), strict=True
    ):
        if found is None:
            return False
        squares.setdefault(owner, []).extend(found)
    prime = next(random_primes(job.random, RANK_BITS))
    return all(
        nmod_mat([[int(c % prime) for c in row] for row in squares[k]], prime).rank() == len(pivots)
        for k, (_, pivots) in enumerate(claims)
        if pivots
    )
