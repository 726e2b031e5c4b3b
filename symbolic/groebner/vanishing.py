"""An exact proof that many rows reduce to zero, with all of them side by side in long integers.

Combination k of the rows takes bits k·W to (k + 1)·W of each entry, so one product serves all. If
the long row reduces to zero and each multiplier splits into short parts, no part has carried into
the next, and so each combination reduces to zero by its own parts.
"""

import math
from collections.abc import Sequence
from typing import Any

import gmpy2
import numpy as np
from flint import nmod_mat

from sympy_cones.parallel import Job

from .division import Numbers, Step, cleared
from .steps import Matrix

# Longer rows of parts leave the cache, and the rows in them share fewer reducers.
MOST_PARTS = 48
# A random sum of the rows shows their denominators, but by chance lacks a small factor.
SMALL_FACTORS = math.lcm(*range(1, 50)) * 2**8 * 3**4 * 5**2 * 7
SPARE_BITS = 16
RANK_PRIME = 2**61 - 1

# For each combination, the weights of some rows to be reduced, by their numbers in the matrix.
Combinations = Sequence[dict[int, int]]


def _loaded(matrix: Matrix, values: Any, weights: dict[int, Any]) -> Numbers:
    sums = np.zeros(matrix.width, object)
    for row, weight in weights.items():
        start, length, offset = matrix.rows[row].tolist()
        sums[matrix.columns[start : start + length]] += values[offset] * gmpy2.mpz(weight)
    return sums


def _merged(combinations: Combinations, factors: Sequence[Any]) -> dict[int, Any]:
    weights: dict[int, Any] = {}
    for combination, factor in zip(combinations, factors, strict=True):
        for row, weight in combination.items():
            weights[row] = weights.get(row, 0) + weight * factor
    return weights


class _Block:
    def __init__(self, job: Job, matrix: Matrix, values: Any, combinations: Combinations) -> None:
        self._job, self._matrix, self._values = job, matrix, values
        self._combinations, self._numbers = combinations, matrix.rows[:, 2].tolist()
        self._heights: dict[int, int] = {}
        # No column sums more terms than the matrix has rows.
        self._carry = len(matrix.rows).bit_length() + 2

    def _height(self, row: int) -> int:
        if (number := self._numbers[row]) not in self._heights:
            self._heights[number] = max(c.bit_length() for c in self._values[number])
        return self._heights[number]

    def _steps(self, factors: Sequence[Any]) -> list[Step] | None:
        """None if the sum of these multiples of the combinations leaves a remainder."""
        sums = _loaded(self._matrix, self._values, _merged(self._combinations, factors))
        steps = list(cleared(self._job, self._matrix, self._values, sums))
        return None if sums.any() else steps

    def multipliers(self, wanted: Sequence[int]) -> list[list[int]] | None:
        """For each wanted pivot, a multiple of its factor in each combination.

        None if some combination does not reduce to zero.
        """
        scale, spare, combinations = gmpy2.mpz(1), SPARE_BITS, self._combinations
        while True:
            probe = self._steps([scale * self._job.random.getrandbits(16) for _ in combinations])
            if probe is None:
                return None
            last = probe[-1].scale if probe else 1
            scale *= last * SMALL_FACTORS
            sizes = [(s.factor * last // s.scale).bit_length() + self._height(s.pivot) for s in probe]
            given = (w.bit_length() + self._height(k) for c in combinations for k, w in c.items())
            width = max([*sizes, 0]) + SMALL_FACTORS.bit_length()
            width = max(width, scale.bit_length() + max(given)) + self._carry + spare
            steps = self._steps([scale << width * k for k in range(len(combinations))])
            if steps is None:
                return None
            if (parts := self._split(steps, width, set(wanted))) is not None:
                return [parts.get(pivot, [0] * len(combinations)) for pivot in wanted]
            spare *= 2

    def _split(self, steps: list[Step], width: int, wanted: set[int]) -> dict[int, list[int]] | None:
        count, parts, masks = len(self._combinations), {}, {}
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


def _multipliers(
    job: Job, matrix: Matrix, values: Any, combinations: Combinations, wanted: Sequence[int]
) -> list[list[int]] | None:
    blocks = -(-len(combinations) // MOST_PARTS)
    found: list[list[int]] = []
    for k in range(blocks):
        own = combinations[k * len(combinations) // blocks : (k + 1) * len(combinations) // blocks]
        if (parts := _Block(job, matrix, values, own).multipliers(wanted)) is None:
            return None
        found += map(list, zip(*parts, strict=True))
    return found


def all_vanish(job: Job, matrix: Matrix, values: Any) -> bool:
    """Whether the pivots' rows span all the others. A row's coefficients are values[offset]."""
    rows = [{row: 1} for row in range(matrix.pivots, len(matrix.rows))]
    return _multipliers(job, matrix, values, rows, []) is not None


def are_needed(job: Job, matrix: Matrix, values: Any, pivots: Sequence[int]) -> bool:
    """True proves that the rows of these pivots lie in the span of all the other rows."""
    rows = range(matrix.pivots, len(matrix.rows))
    mixed = [{row: job.random.getrandbits(12) for row in rows} for _ in pivots]
    if (found := _multipliers(job, matrix, values, mixed, pivots)) is None:
        return False
    square = [[int(c % RANK_PRIME) for c in row] for row in found]
    return bool(nmod_mat(square, RANK_PRIME).rank() == len(pivots))
