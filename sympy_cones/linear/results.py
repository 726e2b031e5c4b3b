"""SymPy matrices, straight from their inner form: the constructor would repeat every gcd."""

from collections.abc import Iterable, Sequence
from itertools import starmap
from typing import Any

import sympy
from flint import fmpq, fmpz
from sympy.polys.matrices import DomainMatrix

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear import Solution

from ..internals import coprime, matrix_of
from .rows import Row

# Here a gcd takes about as long as making a Rational.
LONG_BITS = 500

Pairs = Iterable[tuple[int, Any]]


def _matrix(rows: Iterable[tuple[int, Pairs]], shape: tuple[int, int], domain: Any) -> Any:
    filled = ((i, {j: entry for j, entry in row if entry}) for i, row in rows)
    return matrix_of(DomainMatrix({i: row for i, row in filled if row}, shape, domain))


def _rational_matrix(rows: dict[int, dict[int, fmpq]], shape: tuple[int, int]) -> Any:
    integral = all(entry.q == 1 for row in rows.values() for entry in row.values())
    domain = sympy.ZZ if integral else sympy.QQ

    def elements(row: dict[int, fmpq]) -> Iterable[Any]:
        if domain.dtype in (fmpz, fmpq):
            return (entry.p for entry in row.values()) if integral else row.values()
        return (domain(int(e.p)) if integral else domain(int(e.p), int(e.q)) for e in row.values())

    return _matrix(
        ((i, zip(row, elements(row), strict=True)) for i, row in rows.items()), shape, domain
    )


def sparse_matrix(entries: dict[tuple[int, int], fmpq], shape: tuple[int, int]) -> Any:
    rows: dict[int, dict[int, fmpq]] = {}
    for (i, j), entry in entries.items():
        rows.setdefault(i, {})[j] = entry
    return _rational_matrix(rows, shape)


def solution_matrix(
    job: Job, solution: Solution, divisors: list[int] | None, shape: tuple[int, int]
) -> Any:
    """The table of the solution, with each column divided by its divisor."""
    numerators, denominator = solution.table
    if denominator.bit_length() > LONG_BITS:
        # SymPy's rational domain would take each gcd again, and once more at each access.
        pairs = solution.fractions(job, divisors)
        return _matrix(enumerate(enumerate(starmap(coprime, r)) for r in pairs), shape, sympy.EXRAW)
    if denominator == 1 and not divisors:
        integers = (enumerate(map(sympy.ZZ.dtype, row)) for row in numerators)
        return _matrix(enumerate(integers), shape, sympy.ZZ)
    below = [fmpz(denominator * divisor) for divisor in divisors or [1] * shape[1]]
    rows = {}
    for i, row in enumerate(numerators):
        job.check()
        rows[i] = dict(enumerate(map(fmpq, row, below)))
    return _rational_matrix(rows, shape)


def matrix_of_numbers(job: Job, table: Sequence[Row], first: int, width: int) -> Any:
    """Of entries in lowest terms, in the columns from ``first`` on."""
    is_long = any(e.denominator.bit_length() > LONG_BITS for row in table for e in row.values())
    make, rows = coprime if is_long else fmpq, {}
    for i, row in enumerate(table):
        job.check()
        rows[i] = {j - first: make(int(e.numerator), int(e.denominator)) for j, e in row.items()}
    if is_long:
        return _matrix(
            ((i, row.items()) for i, row in rows.items()), (len(rows), width), sympy.EXRAW
        )
    return _rational_matrix(rows, (len(rows), width))


def matrix_of_expressions(table: Sequence[Row], first: int, width: int) -> Any:
    entries = {(i, j - first): entry for i, row in enumerate(table) for j, entry in row.items()}
    return sympy.Matrix(sympy.SparseMatrix(len(table), width, entries))
