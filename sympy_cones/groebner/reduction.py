"""Division by a basis whose coefficients are the engine's numbers, with SymPy's very quotients."""

from itertools import repeat
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner import Polynomial
from sympy_cones.symbolic.groebner.division import Divisors

from ..reading.numbers import clear_denominators
from ..reading.polynomials import PolynomialReader
from .conversion import Converter, Fraction, collector_paused, lowest_terms
from .ideal import Found
from .orders import engine_order


class Reducer:
    """Its methods return None for what they leave to SymPy, which also words the errors."""

    def __init__(self, basis: Found) -> None:
        self._options = basis.options
        self._members = basis.reduced.polynomials if basis.reduced else []
        if self._members:
            gens, domain = self._options.gens, self._options.domain
            self._modulus = int(domain.characteristic())
            order, self._positions = engine_order(self._options.order, len(gens))
            self._divisors = Divisors(self._members, order, self._modulus)

    def _read(self, job: Job, expression: Any) -> tuple[Polynomial, int] | None:
        """A multiple with integer coefficients, and the factor."""
        if not self._members or not isinstance(expression, sympy.Expr):
            return None
        if expression.has(sympy.Float):
            return None
        gens = [self._options.gens[k] for k in self._positions]
        try:
            terms = PolynomialReader(gens, job.check).read(expression)
        except InputError:
            return None
        values, scale = clear_denominators(terms.values())
        if self._modulus:
            values = [value % self._modulus for value in values]
        if not any(values) or (self._modulus and scale != 1):
            return None
        return Polynomial(list(terms), values), scale

    def contains(self, expression: Any) -> bool | None:
        with Job(1, progress=False) as job:
            if (given := self._read(job, expression)) is None:
                return None
            return not self._divisors.divide(job, given[0], False).remainder.monomials

    def reduce(self, expression: Any) -> tuple[list[Any], Any] | None:
        with Job(1, progress=False) as job:
            if (given := self._read(job, expression)) is None:
                return None
            quotients, rest, below = self._divisors.divide(job, given[0])
        domain, scale = self._options.domain, given[1]
        parts: list[Any] = []
        for member, terms in zip(self._members, quotients, strict=True):
            lead = int(member.coefficients[0]) if domain.is_QQ else 1
            above = [factor * lead for _, factor, _ in terms]
            parts.append(([m for m, _, _ in terms], above, [d * scale for _, _, d in terms]))
        parts.append((rest.monomials, rest.coefficients, repeat(below * scale)))
        with collector_paused():
            *others, last = self._converted(parts)
        return others, last

    def _converted(self, parts: list[Any]) -> list[Any]:
        polynomials = [Polynomial(monomials, above) for monomials, above, _ in parts]
        domain, fractions = self._options.domain, list[list[Fraction]]()
        if not self._modulus:
            fractions = [lowest_terms(above, below) for _, above, below in parts]
            if any(q != 1 for own in fractions for _, q in own):
                domain = sympy.QQ
        converter = Converter(self._options.gens, domain, self._positions)
        convert = converter.poly if self._options.polys else converter.expression
        zero = (
            sympy.Poly(0, *self._options.gens, domain=domain)
            if self._options.polys
            else sympy.S.Zero
        )
        pairs = zip(polynomials, fractions or repeat(None), strict=False)
        return [convert(p, own) if p.monomials else zero for p, own in pairs]
