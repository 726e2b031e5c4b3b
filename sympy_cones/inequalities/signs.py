"""The signs of symbolic coefficients, from assumptions and from constraints on the parameters."""

from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.polyhedra.convex import is_empty

from ..display.printing import excerpt
from ..reading.constraints import Comparison, Kind, as_convex, negative, terms_of
from ..reading.terms import Terms, read_terms
from .deciding import Decider, evident_signs


class UndecidedSign(InputError):
    """``factor`` is the part of the coefficient on whose sign cases must be split."""

    factor: Any


def contradictory(job: Job, comparisons: Sequence[Comparison]) -> bool:
    """True only if there is no solution. Exact for linear ones; other terms count as unknowns."""
    columns = terms_of(comparisons)
    return is_empty(job, as_convex([*comparisons, *evident_signs(columns)], columns))


def factors(expression: Any) -> list[tuple[Any, Any]]:
    """(base, exponent) pairs whose product is the expression. Exponents are integers."""
    if not expression.free_symbols:
        return [(expression, sympy.S.One)]
    pairs = [(f, *f.as_base_exp()) for f in sympy.Mul.make_args(sympy.factor(expression))]
    return [(base, power) if power.is_Integer else (whole, 1) for whole, base, power in pairs]


class Signs:
    def __init__(self, decider: Decider, facts: Sequence[Comparison]) -> None:
        self._decider, self._facts = decider, facts
        self._known: dict[Any, int | None] = {}

    def of_factor(self, expression: Any) -> int | None:
        if expression not in self._known:
            self._known[expression] = self._decide(expression)
        return self._known[expression]

    def _decide(self, expression: Any) -> int | None:
        if expression.is_number:
            return self._decider.sign(expression)
        if self._decider.has_variable(expression):
            return None
        if expression.is_positive or expression.is_negative or expression.is_zero:
            return 1 if expression.is_positive else -1 if expression.is_negative else 0
        terms = read_terms(expression)

        def can_be(side: Terms, kind: Kind) -> bool:
            return not self._decider.contradictory([*self._facts, Comparison(side, kind, None)])

        below, above = can_be(negative(terms), ">"), can_be(terms, ">")
        if below == above:
            return None if above else 0
        return None if can_be(terms, "==") else above - below

    def of(self, coefficient: Any) -> int:
        """−1, 0 or 1; or else it raises UndecidedSign."""
        if (sign := self.of_factor(coefficient)) is not None:
            return sign
        signs = [(base, power, self.of_factor(base)) for base, power in factors(coefficient)]
        if any(known == 0 and power > 0 for _, power, known in signs):
            return 0
        sign = 1
        for base, power, known in signs:
            if known is None and not (power % 2 == 0 and base.is_nonzero):
                shown = -coefficient if coefficient.could_extract_minus_sign() else coefficient
                error = UndecidedSign(
                    f"the sign of the coefficient {excerpt(shown)} is unknown: declare or "
                    "constrain its symbols, or let solve_inequalities split the cases"
                )
                error.factor = base
                raise error
            sign *= (known or 1) if power % 2 else 1
        return sign

    def reduced(self, expression: Any) -> Terms:
        """An expression of the same sign, without the factors whose sign is known."""
        sign, kept = 1, []
        for base, power in factors(expression):
            known = self.of_factor(base)
            if known is None or (known == 0 and power < 0):
                kept.append(base**power)
            else:
                sign *= known ** abs(int(power))
        return read_terms(sympy.Mul(sign, *kept)) if kept else read_terms(fmpq(sign))
