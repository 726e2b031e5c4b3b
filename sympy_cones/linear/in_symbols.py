"""Systems and determinants whose entries are not all rational numbers."""

import math
from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear.polynomial import solve_polynomial

from ..reading.symbols import atoms_of
from .field import FunctionField
from .rows import Echelon, Row


def _field(job: Job, rows: Sequence[Row]) -> FunctionField:
    return FunctionField(job, atoms_of(entry for row in rows for entry in row.values()))


def _dense(row: Row, width: int) -> list[Any]:
    return [row.get(j, sympy.S.Zero) for j in range(width)]


def echelon_form(job: Job, rows: Sequence[Row], unknowns: int, sides: int) -> Echelon:
    """Entries are SymPy expressions, floats and hidden zeros among them."""
    field = _field(job, rows)
    cleared = [field.row(_dense(row, unknowns + sides))[0] for row in rows]
    solution = solve_polynomial(job, cleared, unknowns, field.one)
    field.require_generic(solution)
    kept = [*solution.free, *range(unknowns, unknowns + sides)]
    table = [
        {j: field.quotient(a, solution.denominator) for j, a in zip(kept, row, strict=True) if a}
        for row in solution.table * solution.consistent
    ]
    return Echelon(solution.pivots, solution.free, solution.consistent, table)


def determinant(job: Job, rows: Sequence[Row]) -> Any:
    field = _field(job, rows)
    cleared, denominators = zip(*(field.row(_dense(row, len(rows))) for row in rows), strict=True)
    solution = solve_polynomial(job, cleared, len(rows), field.one)
    return field.quotient(
        solution.denominator * int(not solution.free), math.prod(denominators, start=field.one)
    )
