"""Full systems in one parameter, solved at one huge value of it."""

from collections.abc import Sequence

import gmpy2
from flint import fmpq_mpoly

from sympy_cones.parallel import Job

from ...groebner.polynomials import as_integers
from ..bareiss import Triangle
from .ring import Reduced, Ring, Row

# Higher degrees leave most digits zero, and elimination is quicker.
MOST_DEGREE = 8


def solve_by_evaluation(job: Job, ring: Ring, rows: Sequence[Row], unknowns: int) -> Reduced | None:
    """At a power of 2 so large that each minor's coefficients are the digits of its value.

    None if the degrees are high.
    """
    if not rows or any(a.total_degree() > MOST_DEGREE for row in rows for a in row.values()):
        return None
    columns = [*range(unknowns), *sorted({j for row in rows for j in row if j >= unknowns})]
    integers = [as_integers([c for a in row.values() for c in a.coeffs()], 0) for row in rows]
    bits = 1 + sum(sum(map(abs, own)).bit_length() for own in integers)

    def evaluated(row: Row, coefficients: Sequence[int]) -> list[int]:
        job.check()
        own = iter(coefficients)
        values = {j: sum(next(own) << bits * int(k) for (k,) in a.monoms()) for j, a in row.items()}
        return [values.get(j, 0) for j in columns]

    def interpolated(value: int) -> fmpq_mpoly:
        job.check()
        terms: dict[tuple[int, ...], int] = {}
        half = gmpy2.mpz(1) << bits - 1
        while value:
            value, digit = (value + half) >> bits, ((value + half) & (2 * half - 1)) - half
            terms[len(terms),] = int(digit)
        return ring.context.from_dict(terms)

    triangle = Triangle(job, list(map(evaluated, rows, integers)))
    pivots = [j for j in triangle.pivots if j < unknowns]
    kept = [k for k in range(len(columns)) if k not in pivots]
    below = interpolated(triangle.last_pivot)
    table = {
        pivot: {columns[k]: (interpolated(a), below) for k, a in zip(kept, row, strict=True) if a}
        for pivot, row in zip(pivots, triangle.reduced(kept), strict=False)
    }
    return Reduced(table, triangle.pivots == pivots)
