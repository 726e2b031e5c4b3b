"""Sparse rows go to the engine for their kind of entries."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear.congruence import product
from sympy_cones.symbolic.linear.sparse import SparseSolution, solve_sparse, sparse_determinant

from ..reading.numbers import to_sympy
from . import in_symbols
from .rows import Echelon, Row


def _integers(job: Job, rows: Sequence[Row]) -> tuple[Sequence[Row], list[int]] | None:
    """The rows without their denominators, and those; None if an entry is no rational number."""
    kinds = set(map(type, chain.from_iterable(map(dict.values, rows))))
    if not kinds <= {int, fmpq}:
        return None
    if fmpq not in kinds:
        return rows, []
    cleared, denominators = [], []
    for row in rows:
        job.check()
        denominators.append(common := math.lcm(*[entry.denominator for entry in row.values()]))
        cleared.append({j: int((entry * common).numerator) for j, entry in row.items()})
    return cleared, denominators


def echelon_form(
    job: Job, rows: Sequence[Row], unknowns: int, sides: int, method: str
) -> SparseSolution | Echelon:
    """Entries are of the types int and fmpq, or else expressions."""
    if (found := _integers(job, rows)) is None:
        return in_symbols.echelon_form(job, rows, unknowns, sides)
    return solve_sparse(job, found[0], unknowns, sides, method)


def determinant(job: Job, rows: Sequence[Row]) -> Any:
    if (found := _integers(job, rows)) is None:
        return in_symbols.determinant(job, rows)
    return to_sympy(fmpq(sparse_determinant(job, found[0]), int(product(found[1]))))
