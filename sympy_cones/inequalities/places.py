"""Exact signs of polynomials at given values of their parameters and constants."""

from collections.abc import Mapping

from flint import arb, fmpq, fmpq_mpoly

from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.fields import as_ball
from sympy_cones.symbolic.real.formulas import Formula, relation, truth
from sympy_cones.symbolic.real.numbers import Number
from sympy_cones.symbolic.real.points import Point
from sympy_cones.symbolic.roots.balls import as_fraction
from sympy_cones.symbolic.roots.precision import at_precision

# A sign that balls of this many bits leave open is found in a number field.
BALL_BITS = 128


class Place:
    """The constants of a problem, with values for its other variables."""

    def __init__(self, problem: Problem, values: Mapping[int, Number]) -> None:
        self._ring = ring = problem.ring
        self._values = {step.variable: step.value for step in problem.base.steps()} | dict(values)
        self._rationals: dict[int | str, fmpq] = {
            x: a for x, a in self._values.items() if isinstance(a, fmpq)
        }
        self._balls = {x: as_ball(ring, a, BALL_BITS) for x, a in self._values.items()}
        self._near = [fmpq()] * ring.context.nvars()
        for x, ball in self._balls.items():
            self._near[x] = self._rationals.get(x, as_fraction(ball.mid()))
        self._constants = problem.base.mask
        self._points = {0: Point(ring)}
        self.is_rational = len(self._rationals) == len(self._values)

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

    def _clear_sign(self, polynomial: fmpq_mpoly) -> int:
        ball = at_precision(BALL_BITS, self._ball, polynomial)
        return int(ball > 0) - int(ball < 0)

    def _point(self, mask: int) -> Point:
        """With just these variables, since the field of all the constants may be large."""
        if mask not in self._points:
            x = mask.bit_length() - 1
            self._points[mask] = self._point(mask ^ 1 << x).above(x, self._values[x])
        return self._points[mask]

    def sign(self, polynomial: fmpq_mpoly) -> int:
        if self.is_rational or polynomial.is_constant():
            value = self.near(polynomial)
            return (value > 0) - (value < 0)
        polynomial = polynomial.subs(self._rationals) if self._rationals else polynomial
        if sign := self._clear_sign(polynomial):
            return sign
        sign, factors = self._ring.factorisation(polynomial)
        for f, power in factors:
            sign *= (self._clear_sign(f.polynomial) or self._point(f.mask).sign(f)) ** power
        return sign

    def is_constant(self, polynomial: fmpq_mpoly) -> bool:
        return all(k < 1 or self._constants >> x & 1 for x, k in enumerate(polynomial.degrees()))

    def relation(self, signs: int, polynomial: fmpq_mpoly) -> Formula:
        """That it has one of the signs, here or elsewhere."""
        if self.is_constant(polynomial):
            return truth(signs >> self.sign(polynomial) + 1 & 1)
        return relation(self._ring, signs, polynomial)
