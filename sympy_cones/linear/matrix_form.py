"""A X = B and det A, for matrices of numbers or of rational functions."""

import math
from collections.abc import Sequence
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
    scales = [fmpq(f, d) for f, d in zip(factors, denominators, strict=True)]
    columns, divisors = [], []
    for column in zip(*rows, strict=True):
        job.check()
        integers, divisor = clear_denominators(map(mul, scales, column))
        columns.append(integers)
        divisors.append(divisor)
    return list(zip(*columns, strict=True)), divisors


def sparse_matrix(entries: dict[tuple[int, int], fmpq], shape: tuple[int, int]) -> Any:
    """A Matrix straight from its inner form: SymPy's constructor would repeat every gcd."""
    integral = all(entry.q == 1 for entry in entries.values())
    domain = sympy.ZZ if integral else sympy.QQ

    def element(entry: fmpq) -> Any:
        if domain.dtype in (fmpz, fmpq):
            return entry.p if integral else entry
        return domain(int(entry.p)) if integral else domain(int(entry.p), int(entry.q))

    rows: dict[int, dict[int, Any]] = {}
    for (i, j), entry in entries.items():
        if entry:
            rows.setdefault(i, {})[j] = element(entry)
    return matrix_of(DomainMatrix(rows, shape, domain))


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
    rows = solution.fractions(job, divisors)
    if solution.table.denominator.bit_length() > LONG_BITS:
        # SymPy's rational domain would take each gcd again, and once more at each access.
        filled = {
            i: {j: coprime(*f) for j, f in enumerate(row) if f[0]} for i, row in enumerate(rows)
        }
        inner = {i: row for i, row in filled.items() if row}
        return matrix_of(DomainMatrix(inner, (unknowns, sides), sympy.EXRAW))
    entries = {(i, j): fmpq(*pair) for i, row in enumerate(rows) for j, pair in enumerate(row)}
    return sparse_matrix(entries, (unknowns, sides))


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
