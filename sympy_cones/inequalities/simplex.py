"""Whether linear rows with polynomial coefficients hold for some values of their parameters.

The real engine proposes values, and a simplex method looks for a point there. If there is none, its
last row is a Farkas combination, which holds wherever its entries keep their signs. The next values
lie outside that region. There are finitely many such rows, and the engine, whose work is doubly
exponential in its variables, meets the parameters only.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mpoly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.convex import Convex, conflict
from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.fields import as_ball
from sympy_cones.symbolic.real.formulas import Formula, all_of, any_of, negation, relation
from sympy_cones.symbolic.real.numbers import Number
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO
from sympy_cones.symbolic.roots.precision import at_precision

from ..reading.numbers import clear_denominators

# A sign that balls of this many bits leave open is found in a number field.
BALL_BITS = 192


class Row(NamedTuple):
    """entries[0] + entries[1]·x₁ + … is at least 0, or above it."""

    entries: list[fmpq_mpoly]
    is_strict: bool


class Place:
    """Values of the parameters and constants, at which polynomials have exact signs."""

    def __init__(self, problem: Problem, values: Mapping[int, Number]) -> None:
        self._ring, self._point = problem.ring, problem.base
        for x, value in values.items():
            self._point = self._point.above(x, value)
        steps = {step.variable: step.value for step in self._point.steps()}
        self._rationals = {x: a for x, a in steps.items() if isinstance(a, fmpq)}
        self._balls = {x: as_ball(self._ring, a, BALL_BITS) for x, a in steps.items()}
        self._near = [fmpq()] * self._ring.context.nvars()
        for x, ball in self._balls.items():
            mantissa, exponent = ball.mid().man_exp()
            self._near[x] = self._rationals.get(x, mantissa * fmpq(2) ** int(exponent))
        self.is_rational = len(self._rationals) == len(steps)

    def near(self, polynomial: fmpq_mpoly) -> fmpq:
        """Its value, which is exact if the place is rational."""
        return polynomial(*self._near)

    def _ball(self, polynomial: fmpq_mpoly) -> arb:
        total = arb()
        for monomial, c in polynomial.terms():
            term = arb(c)
            for x, k in enumerate(monomial):
                term = term * self._balls[x] ** k if k else term
            total += term
        return total

    def sign(self, polynomial: fmpq_mpoly) -> int:
        if self.is_rational or polynomial.is_constant():
            value = self.near(polynomial)
            return (value > 0) - (value < 0)
        polynomial = polynomial.subs(self._rationals) if self._rationals else polynomial
        if not (ball := at_precision(BALL_BITS, self._ball, polynomial)).contains(0):
            return 1 if ball > 0 else -1
        sign, factors = self._ring.factorisation(polynomial)
        for f, power in factors:
            sign *= self._point.sign(f) ** power
        return sign


class _Tableau:
    """Each row says: scale · its slack = r[0] + r[1]·δ + Σ r[j] · the unknown of column j.

    δ is a small positive number, which strict rows must reach. A column's unknown is a free
    variable or, once it has an owner, a slack. Divisions are exact, as in Bareiss's elimination.
    """

    def __init__(self, problem: Problem, place: Place, rows: Sequence[Row]) -> None:
        self._ring, self._sign = problem.ring, place.sign
        self._scale = one = self._ring.context.constant(1)
        self._rows = {
            i: [entries[0], -one * is_strict, *entries[1:]]
            for i, (entries, is_strict) in enumerate(rows)
        }
        self._columns = range(2, 1 + len(rows[0].entries))
        self._owners: dict[int, int] = {}

    def _pivot(self, i: int, j: int) -> None:
        own, scale = self._rows.pop(i), self._scale
        side = self._sign(own[j])
        pivot, solved = side * own[j], [-side * entry for entry in own]
        solved[j] = side * scale
        for row in self._rows.values():
            self._ring.job.check()
            factor, row[j] = row[j], scale * 0
            row[:] = [(pivot * a + factor * b) / scale for a, b in zip(row, solved, strict=True)]
        if j in self._owners:
            self._rows[self._owners[j]] = solved
        self._owners[j], self._scale = i, pivot

    def obstacle(self) -> Formula | None:
        """Parameters at which the rows have no solution, the place among them. Bland's rule."""
        sign = self._sign
        for j in self._columns:
            if (i := next((i for i, row in self._rows.items() if sign(row[j])), None)) is not None:
                self._pivot(i, j)
        while True:
            rows = sorted(self._rows.items())
            if (i := next((i for i, r in rows if (sign(r[0]) or sign(r[1])) < 0), None)) is None:
                return None
            if not (rising := [j for j in self._owners if sign(self._rows[i][j]) > 0]):
                return self._region(self._rows[i])
            self._pivot(i, min(rising, key=self._owners.__getitem__))

    def _region(self, row: list[fmpq_mpoly]) -> Formula:
        ring, weak = self._ring, NEGATIVE | ZERO
        touches = all_of(relation(ring, weak, row[0]), relation(ring, NEGATIVE, row[1]))
        return all_of(
            relation(ring, POSITIVE | ZERO, self._scale),
            *(relation(ring, weak if j in self._owners else ZERO, row[j]) for j in self._columns),
            any_of(relation(ring, NEGATIVE, row[0]), touches),
        )


def _suspects(job: Job, place: Place, rows: Sequence[Row]) -> list[Row]:
    """A few rows that conflict at rational numbers near the place, if there are such."""
    numbers = [clear_denominators(list(map(place.near, row.entries)))[0] for row in rows]
    kinds = [">" if row.is_strict else ">=" for row in rows]
    found = conflict(job, Convex.of(numbers, kinds, len(rows[0].entries)))
    return [rows[i] for i in found[1]] if found else []


def _obstacle(problem: Problem, place: Place, rows: Sequence[Row]) -> Formula | None:
    suspects = _suspects(problem.ring.job, place, rows)
    found = _Tableau(problem, place, suspects).obstacle() if suspects else None
    return found if found or place.is_rational else _Tableau(problem, place, rows).obstacle()


def is_feasible(problem: Problem, facts: Formula, rows: Sequence[Row], parameters: int) -> bool:
    """For some values of the ``parameters``, a mask, that satisfy the facts."""
    if not rows:
        return problem.is_satisfiable(facts)
    unnamed = {x: fmpq() for x in range(parameters.bit_length()) if parameters >> x & 1}
    while (values := problem.point(facts)) is not None:
        if (region := _obstacle(problem, Place(problem, unnamed | values), rows)) is None:
            return True
        facts = all_of(facts, negation(region))
    return False
