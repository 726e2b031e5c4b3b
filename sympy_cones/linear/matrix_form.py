"""A X = B and det A, for matrices of numbers."""

import math
from collections.abc import Sequence
from operator import mul
from typing import Any

import sympy
from flint import fmpq, fmpz
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.polys.matrices import DomainMatrix

from ..parallel import InputError, Job
from ..reading.matrices import column_count, is_sequence, read_integer_rows, vector_entries
from ..reading.numbers import clear_denominators, to_sympy
from ..symbolic.linear import Solution, determinant, solve
from .decimals import EXACT_DECIMALS, has_decimals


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
        b = list(b) if is_sequence(b) else vector_entries(b, "b")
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


def _to_matrix(rows: list[list[fmpq]], shape: tuple[int, int]) -> Any:
    """A Matrix straight from its inner form: SymPy's constructor would repeat every gcd."""
    integral = all(entry.q == 1 for row in rows for entry in row)
    domain = sympy.ZZ if integral else sympy.QQ

    def element(entry: fmpq) -> Any:
        if domain.dtype in (fmpz, fmpq):
            return entry.p if integral else entry
        return domain(int(entry.p)) if integral else domain(int(entry.p), int(entry.q))

    nonzero = ({j: element(entry) for j, entry in enumerate(row) if entry} for row in rows)
    entries = {i: row for i, row in enumerate(nonzero) if row}
    return sympy.Matrix._fromrep(DomainMatrix(entries, shape, domain))


def _not_unique(solution: Solution, height: int, decimals: bool) -> NoUniqueSolutionError:
    rank, width = len(solution.pivots), len(solution.pivots) + len(solution.free)
    cause = f"the {height}×{width} matrix A has rank {rank}, and the system has"
    if solution.consistent:
        advice = "solve_exact_crt(equations, symbols) describes them"
        return NoUniqueSolutionError(f"{cause} infinitely many solutions; {advice}")
    return NoUniqueSolutionError(f"{cause} no solution" + (f"; {EXACT_DECIMALS}" * decimals))


def solve_matrices(job: Job, a: Any, b: Any, method: str) -> Any:
    left, factors, unknowns = _read(job, a, "A")
    right, denominators, sides = _read(job, _as_columns(b), "b")
    if len(left) != len(right):
        raise InputError(
            f"A is {len(left)}×{unknowns} and b is {len(right)}×{sides}: "
            "they must have the same number of rows"
        )
    right, divisors = _scale_sides(job, right, denominators, factors)
    solution = solve(job, left, unknowns, right, sides, method)
    if solution.free or not solution.consistent:
        raise _not_unique(solution, len(left), has_decimals([a, b]))
    return _to_matrix(solution.fractions(job, divisors), (unknowns, sides))


def matrix_determinant(job: Job, a: Any) -> Any:
    rows, denominators, width = _read(job, a, "A")
    if len(rows) != width:
        raise InputError(f"a determinant needs a square matrix, and A is {len(rows)}×{width}")
    return to_sympy(fmpq(determinant(job, rows), math.prod(map(fmpz, denominators))))
