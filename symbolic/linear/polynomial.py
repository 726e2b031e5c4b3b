"""Linear systems over polynomials, by evaluation or by Bareiss's elimination in FLINT."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpz_mpoly

from sympy_cones.parallel import Job

from .bareiss import Arithmetic, Triangle
from .fraction_free import triangulate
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

    triangle = triangulate(job, [[int(entry(1 << bits)) for entry in row] for row in matrix])
    pivots = [j for j in triangle.pivots if j < unknowns]
    kept = [j for j in range(len(matrix[0])) if j not in pivots]
    table = [list(map(interpolated, row)) for row in triangle.reduced(kept)[: len(pivots)]]
    free, consistent = kept[: unknowns - len(pivots)], triangle.pivots == pivots
    return PolynomialSolution(pivots, free, consistent, table, interpolated(triangle.last_pivot))


def solve_polynomial(job: Job, matrix: Rows, unknowns: int, one: fmpz_mpoly) -> PolynomialSolution:
    """For the rows of (A | B)."""
    if (
        one.context().nvars() == 1
        and matrix
        and max(e.total_degree() for r in matrix for e in r) <= DENSE_DEGREE
    ):
        return _by_evaluation(job, matrix, unknowns, one)
    arithmetic = Arithmetic(one, partial(product, job), partial(quotient, job), len)
    triangle = Triangle(job, matrix, unknowns, arithmetic, "columns")
    rows, pivots = triangle.rows, triangle.pivots
    kept = [j for j in range(len(rows[0]) if rows else unknowns) if j not in pivots]
    free = kept[: unknowns - len(pivots)]
    consistent = not any(entry for row in rows[len(pivots) :] for entry in row)
    return PolynomialSolution(pivots, free, consistent, triangle.reduced(kept), triangle.last_pivot)
