"""A program's image in doubles, within the assumptions of the kernel's error bounds.

Rows and the cost are scaled by powers of two. Coefficients are then rounded to nearest, and bounds
outwards. A program whose coefficients are too far apart has no image.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from sympy_cones.symbolic.lp.program import ONE, Sparse, nearest_float

from .problem import IntegerProgram

# Integers up to here, and their neighbours, are doubles. As in storage.pxi.
LARGEST_BOUND = 2**50
# Within a row, coefficients further apart than 2**100 leave floats nothing to say.
WIDEST_ROW_BITS = 100


class Lines(NamedTuple):
    """A sparse matrix by compressed rows."""

    start: NDArray[np.intc]
    columns: NDArray[np.intc]
    entries: NDArray[np.float64]


@dataclass(frozen=True)
class FloatProblem:
    matrix: Lines  # A, with the cost as a last row
    transpose: Lines  # of [A, −I]
    cost: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integers: NDArray[np.intc]
    cost_scale: fmpq
    ties_close: bool  # the cutoff is the best point's own cost, not the next below


def exact(number: float) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def round_down(number: fmpq) -> float:
    near = nearest_float(number)
    if near == -math.inf or (near != math.inf and exact(near) <= number):
        return near
    return math.nextafter(near, -math.inf)


def round_up(number: fmpq) -> float:
    return -round_down(-number)


def _scale(entries: Collection[fmpq]) -> fmpq | None:
    """The power of two that centres the magnitudes on 1."""
    bits = [entry.p.bit_length() - entry.q.bit_length() for entry in entries] or [0]
    if max(bits) - min(bits) > WIDEST_ROW_BITS:
        return None
    return fmpq(2) ** (-(max(bits) + min(bits)) // 2)


def _floor_of(bound: fmpq | None, scale: fmpq) -> float:
    """A lower bound, dropped if it is far below zero."""
    if bound is None or bound * scale <= -LARGEST_BOUND:
        return -math.inf
    return round_down(bound * scale)


def _compress(rows: list[dict[int, float]]) -> Lines:
    # The spare entry keeps the arrays from being empty.
    return Lines(
        np.array([0, *itertools.accumulate(map(len, rows))], np.intc),
        np.array([*itertools.chain.from_iterable(rows), 0], np.intc),
        np.array([*(entry for row in rows for entry in row.values()), 0.0]),
    )


def float_problem(problem: IntegerProgram) -> FloatProblem | None:
    program = problem.relaxation
    size = len(program.cost)
    cost: Sparse = {j: entry for j, entry in enumerate(program.cost) if entry}
    scales, rows = [ONE] * size, []
    for row in (*program.rows, cost):
        if (scale := _scale(row.values())) is None:
            return None
        scales.append(scale)
        rows.append({j: nearest_float(entry * scale) for j, entry in row.items()})
    cost_scale = scales.pop()
    lower = [_floor_of(bound, scale) for bound, scale in zip(program.lower, scales, strict=True)]
    upper = [-_floor_of(bound, -scale) for bound, scale in zip(program.upper, scales, strict=True)]
    if max(lower) >= LARGEST_BOUND or min(upper) <= -LARGEST_BOUND:
        return None
    columns = [{i: rows[i][j] for i in program.columns[j]} for j in range(size)]
    return FloatProblem(
        matrix=_compress(rows),
        transpose=_compress(columns + [{i: -1.0} for i in range(len(program.rows))]),
        cost=np.array([rows[-1].get(j, 0.0) for j in range(size)]),
        lower=np.array(lower),
        upper=np.array(upper),
        integers=np.array(problem.integers, np.intc),
        cost_scale=cost_scale,
        ties_close=problem.cost_step is None,
    )
