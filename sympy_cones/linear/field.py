"""Rational functions of symbols, between SymPy and FLINT."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner import Polynomial
from sympy_cones.symbolic.linear.polynomial import PolynomialSolution

from ..display.printing import excerpt
from ..groebner.conversion import Converter
from ..internals import sorted_generators
from ..reading.numbers import clear_denominators, exact_floats
from ..reading.polynomials import PolynomialReader
from ..reading.symbols import SYMBOL_TYPES, sort_symbols

Fraction = tuple[fmpz_mpoly, fmpz_mpoly]


class FunctionField:
    """Its fractions are normalised as SymPy's domains do it, so results equal linsolve's."""

    def __init__(self, job: Job, symbols: Iterable[Any]) -> None:
        self._job, gens = job, sorted_generators(list(symbols))
        self._ring = fmpz_mpoly_ctx.get(("a", len(gens)), "lex")
        self._reader = PolynomialReader(gens, job.check)
        self._converter = Converter(gens, sympy.ZZ, range(len(gens)))
        self.one = self._ring.constant(1)
        self._opaque = [x for x in gens if not isinstance(x, SYMBOL_TYPES)]

    def require_generic(self, solution: PolynomialSolution) -> None:
        """Atoms were taken as independent, which sin(a) and cos(a) are not.

        An identity can only lower a rank. So a solution stands if its denominator is not zero.
        """
        if not self._opaque:
            return
        denominator = self._expression(solution.denominator)
        point = {
            x: sympy.Rational(2 * k + 3, 2 * k + 8)
            for k, x in enumerate(sort_symbols(denominator.free_symbols))
        }
        if not solution.consistent or denominator.xreplace(point).is_zero is not False:
            raise InputError(
                f"the answer depends on identities between {excerpt(self._opaque)}: "
                "simplify the coefficients, or replace these by symbols"
            )

    def _polynomial(self, expression: Any) -> Fraction:
        terms = self._reader.read(expression)
        integers, denominator = clear_denominators(terms.values())
        return self._ring.from_dict(dict(zip(terms, integers, strict=True))), self.one * denominator

    def _fraction(self, entry: Any) -> Fraction:
        if isinstance(entry, sympy.Rel):
            raise InputError(f"{excerpt(entry)} is not an expression")
        powers = entry.atoms(sympy.Pow) if isinstance(entry, sympy.Expr) else ()
        if not any(power.exp.is_negative for power in powers):
            return self._polynomial(entry)
        (a, b), (c, d) = map(self._polynomial, exact_floats(entry).as_numer_denom())
        if not c:
            raise InputError(f"{excerpt(entry)} divides by zero")
        return a * d, b * c

    def row(self, entries: Sequence[Any]) -> tuple[list[fmpz_mpoly], fmpz_mpoly]:
        """The entries times their least common denominator, and that."""
        fractions, common = list(map(self._fraction, entries)), self.one
        for _, denominator in fractions:
            if not denominator.is_one():
                common *= denominator / common.gcd(denominator)
        return [a if common.is_one() else a * (common / b) for a, b in fractions], common

    def _expression(self, polynomial: fmpz_mpoly) -> Any:
        monomials = [tuple(map(int, monomial)) for monomial in polynomial.monoms()]
        return self._converter.expression(
            Polynomial(monomials, list(map(int, polynomial.coeffs())))
        )

    def quotient(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> Any:
        self._job.check()
        if not numerator:
            return sympy.S.Zero
        common = numerator.gcd(denominator) * (1 if denominator.leading_coefficient() > 0 else -1)
        return self._expression(numerator / common) / self._expression(denominator / common)
