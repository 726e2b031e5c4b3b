"""Whether linear rows with polynomial coefficients hold for some values of their parameters.

The real engine proposes values, and a simplex method looks for a point there. If there is none, its
last row is a Farkas combination, which holds wherever its entries keep their signs. The next values
lie outside that region. There are finitely many such rows, and the engine, whose work is doubly
exponential in its variables, meets the parameters only.
"""

import operator
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.convex import Convex, conflict
from sympy_cones.symbolic.polyhedra.substitution import real_point
from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.formulas import Formula, all_of, any_of, negation
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO

from ..reading.numbers import clear_denominators
from .places import Place

# Irrational rows are rounded to so many bits for a first look.
GUIDE_BITS = 40


class Row(NamedTuple):
    """entries[0] + entries[1]·x₁ + … is at least 0, or above it."""

    entries: list[fmpq_mpoly]
    is_strict: bool


class _Tableau:
    """Each row says: scale · its slack = r[0] + r[1]·δ + Σ r[j] · the unknown of column j.

    δ is a small positive number, which strict rows must reach. A column's unknown is a free
    variable or, once it has an owner, a slack. Divisions are exact, as in Bareiss's elimination.
    """

    def __init__(self, problem: Problem, place: Place, rows: Sequence[Row]) -> None:
        self._ring, self._sign, self._has = problem.ring, place.sign, place.relation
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
        has, weak = self._has, NEGATIVE | ZERO
        touches = all_of(has(weak, row[0]), has(NEGATIVE, row[1]))
        return all_of(
            has(POSITIVE | ZERO, self._scale),
            *(has(weak if j in self._owners else ZERO, row[j]) for j in self._columns),
            any_of(has(NEGATIVE, row[0]), touches),
        )


def _near(place: Place, rows: Sequence[Row], margin: int = 0) -> Convex:
    """The rows in rational numbers. At an irrational place they are only a guide."""
    values = [list(map(place.near, row.entries)) for row in rows]
    if place.is_rational:
        numbers = [clear_denominators(row)[0] for row in values]
    else:
        scales = ((1 << GUIDE_BITS) / (max(map(abs, row)) or fmpq(1)) for row in values)
        numbers = [
            [int((a * s).floor()) for a in row] for row, s in zip(values, scales, strict=True)
        ]
    kinds = [">" if row.is_strict else ">=" for row in rows]
    return Convex.of([(b - margin, *a) for b, *a in numbers], kinds, len(rows[0].entries))


def _has_inner_point(job: Job, place: Place, rows: Sequence[Row]) -> bool:
    """Whether a point well inside the nearby rows satisfies the true ones."""
    inner = _near(place, rows, 1 << GUIDE_BITS // 2)
    if (point := real_point(job, inner)) is None:
        return False
    values = (sum(map(operator.mul, row.entries[1:], point), row.entries[0]) for row in rows)
    return all(place.sign(value) > 0 for value in values)


def _obstacle(problem: Problem, place: Place, rows: Sequence[Row]) -> Formula | None:
    """Rational arithmetic picks a few rows, which spares most of the work on polynomials."""
    job = problem.ring.job
    if suspects := conflict(job, _near(place, rows)):
        if found := _Tableau(problem, place, [rows[i] for i in suspects[1]]).obstacle():
            return found
    elif place.is_rational or _has_inner_point(job, place, rows):
        return None
    return _Tableau(problem, place, rows).obstacle()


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
