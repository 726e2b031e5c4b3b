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
from .convex import Convex

# Measured seconds to evaluate one cell and compare its row.
CELL_SECONDS = 4e-9


class End(NamedTuple):
    value: fmpq
    strict: bool


def interval(job: Job, level: Convex, outer: Sequence[fmpq]) -> tuple[End | None, End | None]:
    """The ends of the last variable when the others have these values; None stands for ∓∞."""
    _, rows, strict = level.without_equations()
    scale = math.lcm(*(int(value.q) for value in outer))
    vector = [scale, *(int((value * scale).p) for value in outer)]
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
        return End(fmpq(-constant, scale * coefficient), bool(strict[chosen[index]]))

    lower, upper = best(job, chosen)
    return end(lower), end(upper)


def choose(lower: End | None, upper: End | None) -> fmpq:
    """Rule 4 of Šimeček et al. It could pick an excluded end only at 0, where ±1 serves."""
    if lower is not None and upper is not None:
        return (lower.value + upper.value) / 2
    if lower is not None:
        return fmpq(1) if lower == (0, True) else lower.value + abs(lower.value)
    if upper is not None:
        return fmpq(-1) if upper == (0, True) else upper.value - abs(upper.value)
    return fmpq(0)


def back_substitute(job: Job, levels: Sequence[Convex], outer: Sequence[fmpq] = ()) -> list[fmpq]:
    point = list(outer)
    for level in levels:
        point.append(choose(*interval(job, level, point)))
    return point
