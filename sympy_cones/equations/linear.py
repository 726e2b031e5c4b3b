"""Linear equations of a ring, solved at once by the engine for matrices of polynomials."""

from collections.abc import Sequence

from flint import fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear import solve
from sympy_cones.symbolic.linear.polynomial import PolynomialSolution, Rows, solve_polynomial

from ..reading.numbers import clear_denominators
from .ring import Level, Ring


def is_linear(ring: Ring, polynomial: fmpq_mpoly) -> bool:
    return all(sum(monomial[: ring.count]) <= 1 for monomial in polynomial.monoms())


def _echelon_form(job: Job, rows: Rows, count: int, one: fmpz_mpoly) -> PolynomialSolution:
    if not all(entry.is_constant() for row in rows for entry in row):
        return solve_polynomial(job, rows, count, one)
    numbers = [[int(sum(entry.coeffs())) for entry in row] for row in rows]
    a, b = [row[:-1] for row in numbers], [row[-1:] for row in numbers]
    found = solve(job, a, count, b, 1, "auto")
    table = [[one * int(entry) for entry in row] for row in found.table.numerators]
    denominator = one * int(found.table.denominator)
    return PolynomialSolution(found.pivots, found.free, found.consistent, table, denominator)


def linear_levels(ring: Ring, equations: Sequence[fmpq_mpoly]) -> list[Level] | None:
    """The reduced echelon form. None if there is none, or if related coefficients may spoil it."""
    count, size = ring.count, len(ring.symbols)
    small = fmpz_mpoly_ctx.get(("a", max(1, size - count)), "lex")
    padding, rows = (0,) * (size == count), []
    for equation in equations:
        ring.job.check()
        entries: list[dict[tuple[int, ...], int]] = [{} for _ in range(count + 1)]
        integers = clear_denominators(equation.coeffs())[0]
        for monomial, c in zip(equation.monoms(), integers, strict=True):
            column = (*monomial[:count], 1).index(1)
            entries[column][(*monomial[count:], *padding)] = c
        rows.append(list(map(small.from_dict, entries)))

    def widened(entry: fmpz_mpoly, x: int) -> fmpq_mpoly:
        own = tuple(int(k == x) for k in range(count))
        return ring.context.from_dict({(*own, *m)[:size]: c for m, c in entry.terms()})

    found = _echelon_form(ring.job, rows, count, small.constant(1))
    if not found.consistent or ring.is_zero(ring.reduced(widened(found.denominator, count))):
        return None
    return [
        (x, sum(map(widened, row, [*found.free, count]), widened(found.denominator, x)))
        for x, row in zip(found.pivots, found.table, strict=True)
    ]
