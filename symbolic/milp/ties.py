"""Exact bounds from floating duals that are short fractions.

No bound with an error term can show that a node ties with the best point, and symmetric models
have such nodes in crowds. This closes most of them without an exact solve.
"""

from __future__ import annotations

from flint import fmpq

from sympy_cones.parallel.polling import polled
from sympy_cones.symbolic.lp.program import ZERO, add_multiple

from .floats import FloatProblem, short_fraction
from .problem import Changes, IntegerProgram


def dual_bound(
    problem: IntegerProgram, image: FloatProblem, changes: Changes, duals: dict[int, float]
) -> fmpq | None:
    """The least of (cost − yA)·x + y·r over a node's bounds, for y near the scaled ``duals``."""
    program, size = problem.relaxation, len(problem.relaxation.cost)
    reduced = dict(problem.cost)
    for index, near in polled(duals.items(), program.nonzeros):
        if (dual := short_fraction(near)) is None:
            return None
        reduced[size + index] = dual = dual * image.rows[index].scale / image.objective.scale
        add_multiple(reduced, -dual, program.rows[index])
    total = ZERO
    for j, slope in polled(reduced.items()):
        is_upper = slope < 0
        bound = changes.get((j, is_upper), (program.upper if is_upper else program.lower)[j])
        if bound is None:
            return None
        if bound:
            total += slope * bound
    return total
