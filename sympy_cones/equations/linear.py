"""Linear equations of a ring, solved at once by the engine for matrices of polynomials."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly

from sympy_cones.symbolic.linear import parametric
from sympy_cones.symbolic.linear.parametric.fractions import over_one_denominator

from .ring import Level, Ring

# Listing the terms of a polynomial cannot be stopped. In 90 variables, these take 50 ms.
TERMS_AT_ONCE = 3000


def is_linear(ring: Ring, polynomial: fmpq_mpoly) -> bool:
    return all(sum(monomial[: ring.count]) <= 1 for monomial in polynomial.monoms())


def linear_levels(ring: Ring, equations: Sequence[fmpq_mpoly]) -> list[Level] | None:
    """The reduced echelon form. None if there is none, or if related coefficients may spoil it."""
    count, size = ring.count, len(ring.symbols)
    small = parametric.Ring(ring.context.get(("a", max(1, size - count)), "lex"))
    padding, rows = (0,) * (size == count), []
    for equation in equations:
        ring.job.check()
        entries: dict[int, dict[tuple[int, ...], Any]] = {}
        for monomial, c in equation.terms():
            column = (*monomial[:count], 1).index(1)
            entries.setdefault(column, {})[(*monomial[count:], *padding)] = c
        rows.append({j: small.context.from_dict(terms) for j, terms in entries.items()})

    def widened(entry: fmpq_mpoly, x: int) -> fmpq_mpoly:
        own = tuple(int(k == x) for k in range(count))
        found = ring.context.constant(0)
        for start in range(0, len(entry), TERMS_AT_ONCE):
            ring.job.check()
            places = range(start, min(start + TERMS_AT_ONCE, len(entry)))
            terms = {(*own, *entry.monomial(k))[:size]: entry.coefficient(k) for k in places}
            found += ring.context.from_dict(terms)
        return found

    class Checked(parametric.Zeros):
        is_complete = all(ring.is_plain(p) for p in equations)

        def is_nonzero(self, p: fmpq_mpoly) -> bool:
            if self.is_complete or not p:
                return bool(p)
            return not ring.is_zero(ring.reduced(widened(p, count)))

    table, consistent = parametric.solve(ring.job, Checked(small), rows, count)
    if not consistent:
        return None
    levels = []
    for x, row in sorted(table.items()):
        cleared = over_one_denominator(ring.job, [(small.one, small.one), *row.values()])[0]
        levels.append((x, sum(map(widened, cleared, [x, *row]), ring.context.constant(0))))
    return levels
