"""Exact signs of polynomials at given values of their parameters and constants."""

from collections.abc import Mapping

from flint import fmpq, fmpq_mpoly

from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.formulas import Formula, relation, truth
from sympy_cones.symbolic.real.numbers import Number
from sympy_cones.symbolic.roots.balls import as_fraction


class Place:
    """The constants of a problem, with values for its other variables."""

    def __init__(self, problem: Problem, values: Mapping[int, Number]) -> None:
        self._ring, self._constants, point = problem.ring, problem.base.mask, problem.base
        for x, value in values.items():
            point = point.above(x, value)
        self._point, self.is_rational = point, not point.irrational
        self._rationals: dict[int | str, fmpq] = {
            step.variable: step.value for step in point.steps() if isinstance(step.value, fmpq)
        }
        self._near = [fmpq()] * self._ring.context.nvars()
        for x, ball in point.balls.items():
            self._near[x] = self._rationals.get(x, as_fraction(ball.mid()))

    def near(self, polynomial: fmpq_mpoly) -> fmpq:
        """Its value, which is exact if the place is rational."""
        return polynomial(*self._near)

    def sign(self, polynomial: fmpq_mpoly) -> int:
        if self.is_rational or polynomial.is_constant():
            value = self.near(polynomial)
            return (value > 0) - (value < 0)
        polynomial = polynomial.subs(self._rationals) if self._rationals else polynomial
        if sign := self._point.clear_sign(polynomial):
            return sign
        sign, factors = self._ring.factorisation(polynomial)
        for f, power in factors:
            sign *= self._point.sign(f) ** power
        return sign

    def is_constant(self, polynomial: fmpq_mpoly) -> bool:
        return all(k < 1 or self._constants >> x & 1 for x, k in enumerate(polynomial.degrees()))

    def relation(self, signs: int, polynomial: fmpq_mpoly) -> Formula:
        """That it has one of the signs, here or elsewhere."""
        if self.is_constant(polynomial):
            return truth(signs >> self.sign(polynomial) + 1 & 1)
        return relation(self._ring, signs, polynomial)
