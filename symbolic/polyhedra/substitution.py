"""Back substitution: numeric bounds of a level, and a point that satisfies all levels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from sympy_cones.parallel import Job

from ..integers import arithmetic
from ..integers import rows as ops
from ..integers.rows import Indices
from ..lp.tableau import Tableau
from .convex import Convex

# Measured seconds to evaluate one cell and compare its row.
CELL_SECONDS = 4e-9


class End(NamedTuple):
    value: fmpq
    strict: bool


def homogeneous(values: Sequence[fmpq]) -> list[int]:
    """The least common denominator, then the numerators."""
    scale = math.lcm(*(int(value.q) for value in values))
    return [scale, *(int((value * scale).p) for value in values)]


def fixed(job: Job, convex: Convex, values: Sequence[fmpq]) -> Convex:
    """The slice, over the other variables, in which the first ones have these values."""
    point, rest = homogeneous(values), convex.width - 1 - len(values)
    units = ([0] * len(point) + [point[0] * (i == j) for j in range(rest)] for i in range(rest))
    basis = ops.pack([point + [0] * rest, *units], convex.width)
    equations, rows = (ops.narrow(ops.multiply(job, part, basis)) for part in convex[:2])
    return Convex(equations, rows, convex.strict)


def real_point(job: Job, convex: Convex) -> list[fmpq] | None:
    """A point by linear programming: strict rows are ≥ ε, for the largest ε ≤ 1."""
    _, rows, strict = convex.without_equations()
    width = convex.width + 1
    epsilon = ops.unit(width - 1, width)
    lifted = ops.stack([rows, -strict.astype(np.int64)[:, None, None]], 1)
    tableau = Tableau(ops.stack([lifted, ops.unit(0, width) - epsilon, epsilon]))
    if tableau.require(job, range(len(rows) + 1)) is not None:
        return None
    largest = tableau.extreme(job, len(rows) + 1, 1)
    if largest is None or largest <= 0:
        return None
    scale, *point, _ = tableau.point()
    return [fmpq(x, scale) for x in point]


def interval(job: Job, level: Convex, outer: Sequence[fmpq]) -> tuple[End | None, End | None]:
    """The ends of the last variable when the others have these values; None stands for ∓∞."""
    _, rows, strict = level.without_equations()
    vector = homogeneous(outer)
    point = ops.pack([vector], len(vector))

    def best(task: Job, chosen: slice | Indices) -> tuple[int, int]:
        values = ops.multiply(task, rows[chosen], point) if outer else rows[chosen]
        return arithmetic.tightest(task, rows[chosen], values, strict[chosen])

    def finalists(task: Job, start: int, stop: int) -> list[int]:
        return [start + i for i in best(task, slice(start, stop)) if i >= 0]

    parts = job.ranges(finalists, len(rows), CELL_SECONDS * rows.size)
    chosen = np.array([i for part in parts for i in part], np.int32)

    def end(index: int) -> End | None:
        if index < 0:
            return None
        *known, coefficient = ops.unpack(rows[chosen[index], None])[0]
        constant = sum(a * x for a, x in zip(known, vector, strict=True))
        return End(fmpq(-constant, vector[0] * coefficient), bool(strict[chosen[index]]))

    lower, upper = best(job, chosen)
    return end(lower), end(upper)


def choose(lower: End | None, upper: End | None) -> fmpq:
    """Rule 4 of Šimeček et al. It could pick an excluded end only at 0, where ±1 serves."""
    if lower is not None and upper is not None:
        return (lower.value + upper.value) / 2
    if lower is not None:
        return fmpq(1) if lower == End(fmpq(0), True) else lower.value + abs(lower.value)
    if upper is not None:
        return fmpq(-1) if upper == End(fmpq(0), True) else upper.value - abs(upper.value)
    return fmpq(0)


def back_substitute(job: Job, levels: Sequence[Convex], outer: Sequence[fmpq] = ()) -> list[fmpq]:
    point = list(outer)
    for level in levels:
        point.append(choose(*interval(job, level, point)))
    return point
