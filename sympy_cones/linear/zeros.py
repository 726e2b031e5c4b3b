"""Whether a polynomial in atoms is 0, where they may be related in ways that the ring lacks."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import sympy
from flint import fmpq_mpoly
from sympy.core.function import AppliedUndef

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.linear.parametric import Zeros

from ..display.printing import excerpt
from ..equations.ring import is_identity
from .coefficients import Coefficients
from .cosines import vanishes_by_cosines
from .points import NO_VALUE, POINTS, Point

# Quick ones first.
_REWRITINGS = (
    partial(sympy.factor, deep=True),
    partial(sympy.expand, func=True, complex=True),
    sympy.simplify,
)


def _vanishes(value: Any, rewrite: Callable[[Any], Any]) -> bool:
    # SymPy fails in many ways on functions that it cannot rewrite.
    with suppress(*NO_VALUE, sympy.PolynomialError):
        return bool(rewrite(value) == 0)
    return False


def _is_algebraic_zero(value: Any) -> bool:
    with suppress(sympy.polys.polyerrors.NotAlgebraic, NotImplementedError):
        return bool(sympy.minimal_polynomial(value).is_Symbol)
    return False


class ProvedZeros(Zeros):
    """All that it calls nonzero are so at one point, as |a| − a and |a| + a never are."""

    def __init__(self, job: Job, field: Coefficients) -> None:
        super().__init__(field.ring)
        self._job, self._field, self.is_complete = job, field, field.is_complete
        self._divisors: list[fmpq_mpoly] = []
        self._points: dict[int, Point] = {}
        # For each point that is still possible, how many of the divisors it has passed.
        has_symbols = any(not value.is_number for value in field.values)
        self._passed = dict.fromkeys(range(POINTS if has_symbols else 1), 0)

    def _holds_at(self, style: int, p: fmpq_mpoly) -> bool:
        if style not in self._points:
            self._points[style] = Point(self._job, self._field.values, style)
        if not self._points[style].is_nonzero(p):
            return False
        if not all(map(self._points[style].is_nonzero, self._divisors[self._passed[style] :])):
            del self._passed[style]
            return False
        self._divisors.append(p)
        self._passed[style] = len(self._divisors)
        return True

    def _is_identity(self, value: Any) -> bool:
        expanded = Coefficients(self._job, [value], expand=True)
        return not expanded.ring.reduced(expanded.fraction(value)[0])

    def _expression(self, p: fmpq_mpoly) -> Any:
        return self._field.expression((self.ring.reduced(p), self.ring.one))

    def is_nonzero(self, p: fmpq_mpoly) -> bool:
        if not (p := self.ring.reduced(p)) or self.is_complete or self.ring.is_number(p):
            return bool(p)
        p = self._field.unscaled(p)
        return any(self._holds_at(style, p) for style in list(self._passed))

    def is_zero(self, p: fmpq_mpoly) -> bool:
        """Whether that is proved."""
        if vanishes_by_cosines(self._job, p, self._field.values):
            return True
        value = self._expression(p)
        if value == 0 or self._is_identity(value):
            return True
        if value.is_number and value.is_algebraic:
            return _is_algebraic_zero(value)
        value = value.replace(
            lambda x: isinstance(x, AppliedUndef), lambda x: x.func(*map(sympy.simplify, x.args))
        )
        return is_identity(value) or any(_vanishes(value, rewrite) for rewrite in _REWRITINGS)

    def require_zero(self, p: fmpq_mpoly) -> None:
        if not self.is_zero(p):
            raise InputError(
                f"the answer depends on whether {excerpt(self._expression(p))} is 0, which cannot "
                "be decided: simplify the coefficients, or replace their functions by symbols"
            )

    def require_divisors(self) -> None:
        """Of the coefficients as they were given."""
        for divisor, term in self._field.divisors:
            if not self.is_nonzero(divisor):
                self.require_zero(divisor)
                raise InputError(f"{excerpt(term)} divides by zero")
