"""A X = B and det A, for matrices of numbers or of rational functions."""

import math
from collections.abc import Iterable, Sequence
from itertools import starmap
from operator import mul
from typing import Any

import sympy
from flint import fmpq, fmpz
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.polys.matrices import DomainMatrix

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.linear import Solution, determinant, solve
from sympy_cones.symbolic.linear.polynomial import PolynomialSolution, solve_polynomial

from ..internals import coprime, matrix_of
from ..reading.gathering import read_table
from ..reading.iterables import drawn, is_sequence
from ..reading.matrices import column_count, entry_rows, read_integer_rows, vector_entries
from ..reading.numbers import clear_denominators, to_sympy
from ..reading.symbols import atoms_of
from .decimals import EXACT_DECIMALS, has_decimals
from .field import FunctionField

# Here a gcd takes about as long as making a Rational.
LONG_BITS = 500

Entries = Iterable[tuple[int, Any]]


class NoUniqueSolutionError(InputError, NonInvertibleMatrixError):  # type: ignore[misc]
    """A X = b has no solution, or many."""


def _read(job: Job, matrix: Any, name: str) -> tuple[list[Sequence[int]], list[int], int]:
    """Integer rows, their denominators and their length."""
    rows, denominators = read_integer_rows(matrix, name, job.check)
    return rows, denominators, len(rows[0]) if rows else column_count(matrix) or 0


def _as_columns(b: Any) -> Any:
    """A flat sequence stands for one column."""
    if column_count(b) is not None:
        return b
    if not isinstance(b, list | tuple):
        b = drawn(b, "the items of b") if is_sequence(b) else vector_entries(b, "b")
    return b if b and is_sequence(b[0]) else [[entry] for entry in b] or sympy.zeros(0, 1)


def _scale_sides(
    job: Job, rows: list[Sequence[int]], denominators: list[int], factors: list[int]
) -> tuple[list[Sequence[int]], list[int] | None]:
    """B with its rows scaled like A's, as integer columns and their denominators.

    Clearing B's denominators by rows would lengthen the entries of A.
    """
    if all(d == 1 for d in (*denominators, *factors)) or not rows[0]:
        return rows, None
    if all(d == 1 for d in denominators):
        return [[f * entry for entry in row] for f, row in zip(factors, rows, strict=True)], None
    scales = [fmpq(f, d) for f, d in zip(factors, denominators, strict=True)]
    columns, divisors = [], []
    for column in zip(*rows, strict=True):
        job.check()
        integers, divisor = clear_denominators(map(mul, scales, column))
        columns.append(integers)
        divisors.append(divisor)
    return list(zip(*columns, strict=True)), divisors


def _matrix(rows: Iterable[tuple[int, Entries]], shape: tuple[int, int], domain: Any) -> Any:
    """A Matrix straight from its inner form: SymPy's constructor would repeat every gcd."""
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


def _solution_matrix(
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


def _not_unique(
    solution: Solution | PolynomialSolution, height: int, decimals: bool
) -> NoUniqueSolutionError:
    rank, width = len(solution.pivots), len(solution.pivots) + len(solution.free)
    cause = f"the {height}×{width} matrix A has rank {rank}, and the system has"
    if solution.consistent:
        advice = "solve_exact_crt(equations, symbols) describes them"
        return NoUniqueSolutionError(f"{cause} infinitely many solutions; {advice}")
    return NoUniqueSolutionError(f"{cause} no solution" + (f"; {EXACT_DECIMALS}" * decimals))


def _require_same_height(a: tuple[int, int], b: tuple[int, int]) -> None:
    if a[0] != b[0]:
        raise InputError(
            f"A is {a[0]}×{a[1]} and b is {b[0]}×{b[1]}: they must have the same number of rows"
        )


def _require_square(height: int, width: int) -> None:
    if height != width:
        raise InputError(f"a determinant needs a square matrix, and A is {height}×{width}")


def _in_symbols(job: Job, *matrices: Any) -> tuple[FunctionField, list[list[list[Any]]]] | None:
    """The entries, unread, and their field; None if they hold no symbol."""
    tables = [entry_rows(matrix, name) for matrix, name in zip(matrices, "Ab", strict=False)]
    entries = (entry for table in tables for row in table for entry in row)
    symbols = atoms_of(entries)
    return (FunctionField(job, symbols), tables) if symbols else None


def _solve_in_symbols(
    job: Job, field: FunctionField, a: list[list[Any]], b: list[list[Any]]
) -> Any:
    shapes = [(len(table), len(table[0]) if table else 0) for table in (a, b)]
    _require_same_height(*shapes)
    rows = [field.row(left + right)[0] for left, right in zip(a, b, strict=True)]
    solution = solve_polynomial(job, rows, shapes[0][1], field.one)
    field.require_generic(solution)
    if solution.free or not solution.consistent:
        raise _not_unique(solution, len(a), has_decimals([a, b]))
    below = solution.denominator
    return sympy.Matrix([[field.quotient(above, below) for above in row] for row in solution.table])


def solve_matrices(job: Job, a: Any, b: Any, method: str) -> Any:
    b = _as_columns(b)
    try:
        left, factors, unknowns = _read(job, a, "A")
        right, denominators, sides = _read(job, b, "b")
    except InputError:
        if (found := _in_symbols(job, a, b)) is None:
            raise
        return _solve_in_symbols(job, found[0], *found[1])
    _require_same_height((len(left), unknowns), (len(right), sides))
    right, divisors = _scale_sides(job, right, denominators, factors)
    solution = solve(job, left, unknowns, right, sides, method)
    if solution.free or not solution.consistent:
        raise _not_unique(solution, len(left), has_decimals([a, b]))
    return _solution_matrix(job, solution, divisors, (unknowns, sides))


def _determinant_in_symbols(job: Job, field: FunctionField, a: list[list[Any]]) -> Any:
    _require_square(len(a), len(a[0]))
    rows, denominators = zip(*map(field.row, a), strict=True)
    solution = solve_polynomial(job, rows, len(a), field.one)
    return field.quotient(
        solution.denominator * int(not solution.free), math.prod(denominators, start=field.one)
    )


def matrix_determinant(job: Job, a: Any) -> Any:
    a = read_table(a)
    try:
        rows, denominators, width = _read(job, a, "A")
    except InputError:
        if (found := _in_symbols(job, a)) is None:
            raise
        return _determinant_in_symbols(job, found[0], *found[1])
    _require_square(len(rows), width)
    return to_sympy(fmpq(determinant(job, rows), math.prod(map(fmpz, denominators))))
