"""Exact bounds from floating duals that are short fractions.

No bound with an error term can show that a node ties with the best point, and symmetric models
have such nodes in crowds. This closes most of them without an exact solve.
"""

from __future__ import annotations

from flint import fmpq

from sympy_cones.symbolic.lp.program import ZERO, add_multiple, nearest_float

from .floats import FloatProblem, short_fraction
from .problem import Changes, IntegerProgram


def dual_bound(
    problem: IntegerProgram, image: FloatProblem, changes: Changes, duals: dict[int, float]
) -> fmpq | None:
    """The least of (cost − yA)·x + y·r over a node's bounds, for y near the scaled ``duals``."""
    program, size = problem.relaxation, len(problem.relaxation.cost)
    reduced, unit = dict(problem.cost), image.dual_unit
    near_unit = nearest_float(unit)
    for index, near in duals.items():
        if (units := short_fraction(near / near_unit)) is None:
            return None
        dual = units * unit * image.rows[index].scale / image.objective.scale
        reduced[size + index] = dual
        add_multiple(reduced, -dual, program.rows[index])
    total = ZERO
    for j, slope in reduced.items():
        is_upper = slope < 0
        bound = changes.get((j, is_upper), (program.upper if is_upper else program.lower)[j])
        if bound is None:
            return None
        if bound:
            total += slope * bound
    return total
