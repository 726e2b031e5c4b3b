"""Linear systems over polynomials, by evaluation or by Bareiss's elimination in FLINT."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz_mpoly

from sympy_cones.parallel import Job

from .fraction_free import bareiss
from .products import product, quotient

# With one symbol evaluation is the quicker way, until high degrees leave most digits zero.
DENSE_DEGREE = 8

Rows = Sequence[Sequence[fmpz_mpoly]]


class PolynomialSolution(NamedTuple):
    """As a Solution: X[pivots] + C·X[free] = P, with (C | P) = table / denominator."""

    pivots: list[int]
    free: list[int]
    consistent: bool
    table: list[list[fmpz_mpoly]]
    denominator: fmpz_mpoly  # the determinant, if A is square and nonsingular


def _triangulate(job: Job, matrix: Rows, unknowns: int, one: fmpz_mpoly) -> tuple[Rows, list[int]]:
    """Every entry is a minor, so each division is exact. An exchange negates a row."""
    rows, previous = [list(row) for row in matrix], one
    pivots: list[int] = []
    for column in range(unknowns):
        job.report("columns", column, unknowns)
        rank = len(pivots)
        candidates = [i for i in range(rank, len(rows)) if rows[i][column]]
        if not candidates:
            continue
        if (best := min(candidates, key=lambda i: len(rows[i][column]))) != rank:
            rows[rank], rows[best] = rows[best], [-entry for entry in rows[rank]]
        top = rows[rank]
        for row in rows[rank + 1 :]:
            for j in range(column + 1, len(top)):
                minor = product(job, top[column], row[j]) - product(job, row[column], top[j])
                row[j] = quotient(job, minor, previous)
            row[column] = one * 0
        pivots.append(column)
        previous = top[column]
    return rows, pivots


def _by_evaluation(job: Job, matrix: Rows, unknowns: int, one: fmpz_mpoly) -> PolynomialSolution:
    """At one power of 2, so large that each minor's coefficients are the digits of its value."""
    norms = (sum(abs(c) for entry in row for c in entry.coeffs()) for row in matrix)
    bits = 1 + sum(int(norm).bit_length() for norm in norms)

    def interpolated(value: int) -> fmpz_mpoly:
        job.check()
        terms: dict[tuple[int, ...], int] = {}
        half = 1 << bits - 1
        while value:
            value, digit = (value + half) >> bits, ((value + half) & (2 * half - 1)) - half
            terms[len(terms),] = int(digit)
        return one.context().from_dict(terms)

    rows, denominator = bareiss(job, [[int(entry(1 << bits)) for entry in row] for row in matrix])
    leading = (next(j for j, entry in enumerate(row) if entry) for row in rows)
    pivots = [j for j in leading if j < unknowns]
    kept = [j for j in range(len(matrix[0])) if j not in pivots]
    table = [[interpolated(row[j]) for j in kept] for row in rows[: len(pivots)]]
    free, consistent = kept[: unknowns - len(pivots)], len(rows) == len(pivots)
    return PolynomialSolution(pivots, free, consistent, table, interpolated(denominator))


def solve_polynomial(job: Job, matrix: Rows, unknowns: int, one: fmpz_mpoly) -> PolynomialSolution:
    """For the rows of (A | B)."""
    if (
        one.context().nvars() == 1
        and matrix
        and max(e.total_degree() for r in matrix for e in r) <= DENSE_DEGREE
    ):
        return _by_evaluation(job, matrix, unknowns, one)
    rows, pivots = _triangulate(job, matrix, unknowns, one)
    kept = [j for j in range(len(rows[0]) if rows else unknowns) if j not in pivots]
    denominator = rows[len(pivots) - 1][pivots[-1]] if pivots else one
    table: list[list[fmpz_mpoly]] = []
    for i in reversed(range(len(pivots))):
        solved = []
        for k, j in enumerate(kept):
            total = product(job, denominator, rows[i][j])
            for pivot, later in zip(pivots[i + 1 :], table, strict=True):
                total -= product(job, rows[i][pivot], later[k])
            solved.append(quotient(job, total, rows[i][pivots[i]]))
        table.insert(0, solved)
    consistent = not any(entry for row in rows[len(pivots) :] for entry in row)
    return PolynomialSolution(
        pivots, kept[: unknowns - len(pivots)], consistent, table, denominator
    )
