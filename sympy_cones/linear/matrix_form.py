"""A X = B and det A. Full matrices of numbers go straight to the dense engines."""

import math
from collections.abc import Iterator, Sequence
from operator import mul
from typing import Any

import sympy
from flint import fmpq, fmpz

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.linear import Solution, determinant, solve
from sympy_cones.symbolic.linear.sparse import SparseSolution

from ..groebner.conversion import collector_paused
from ..reading.gathering import read_table
from ..reading.iterables import drawn, is_sequence, is_sparse
from ..reading.matrices import column_count, read_integer_rows, vector_entries
from ..reading.numbers import clear_denominators, to_sympy
from . import routes
from .decimals import EXACT_DECIMALS, has_decimals
from .entries import looks_sparse, read_entries
from .errors import NoUniqueSolutionError, require_same_height, require_square
from .results import matrix_of_expressions, matrix_of_numbers, solution_matrix
from .rows import Echelon


def _read(job: Job, matrix: Any, name: str) -> tuple[list[Sequence[int]], list[int], int] | None:
    """Integer rows, their denominators and their length; None unless all entries are rational."""
    try:
        rows, denominators = read_integer_rows(matrix, name, job.check)
    except InputError:
        return None  # the general reader takes more, and else says why not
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


def _require_unique(
    solution: Solution | SparseSolution | Echelon, height: int, given: list[Any]
) -> None:
    if solution.consistent and not solution.free:
        return
    rank, width = len(solution.pivots), len(solution.pivots) + len(solution.free)
    cause = f"the {height}×{width} matrix A has rank {rank}, and the system has"
    if solution.consistent:
        advice = "solve_exact_crt((A, b), symbols) describes them"
        raise NoUniqueSolutionError(f"{cause} infinitely many solutions; {advice}")
    raise NoUniqueSolutionError(
        f"{cause} no solution" + f"; {EXACT_DECIMALS}" * has_decimals(given)
    )


def _solve_by_entries(job: Job, a: Any, b: Any, method: str) -> Any:
    left, right = read_entries(job, a, "A"), read_entries(job, b, "b")
    found = routes.echelon_form(job, left.beside(right).rows, left.width, right.width, method)
    _require_unique(found, len(left.rows), [a, b])
    if isinstance(found, Echelon):
        return matrix_of_expressions(found.table, left.width, right.width)
    return matrix_of_numbers(job, found.table, left.width, right.width)


def solve_matrices(job: Job, a: Any, b: Any, method: str) -> Any:
    b = _as_columns(b)
    if looks_sparse(a) or not (first := _read(job, a, "A")) or not (second := _read(job, b, "b")):
        with collector_paused():
            return _solve_by_entries(job, a, b, method)
    (left, factors, unknowns), (right, denominators, sides) = first, second
    require_same_height((len(left), unknowns), (len(right), sides))
    right, divisors = _scale_sides(job, right, denominators, factors)
    solution = solve(job, left, unknowns, right, sides, method)
    _require_unique(solution, len(left), [a, b])
    return solution_matrix(job, solution, divisors, (unknowns, sides))


def matrix_determinant(job: Job, a: Any) -> Any:
    a = a if is_sparse(a) else read_table(a)
    if isinstance(a, Iterator):
        a = drawn(a, "the items of A")
    if looks_sparse(a) or not (found := _read(job, a, "A")):
        entries = read_entries(job, a, "A")
        require_square(*entries.shape)
        return routes.determinant(job, entries.rows)
    rows, denominators, width = found
    require_square(len(rows), width)
    return to_sympy(fmpq(determinant(job, rows), math.prod(map(fmpz, denominators))))
