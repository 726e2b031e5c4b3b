"""Integer domains as rows, with a column for each floor, ceiling or Mod."""

from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.loops.domain import Quotient

from ..display.printing import excerpt
from ..reading.constraints import Comparison, integer_rows, negative
from ..reading.formulas import Formula, mapped
from ..reading.numbers import clear_denominators
from ..reading.refusals import nonlinear_error
from ..reading.symbols import SYMBOL_TYPES, symbols_in
from ..reading.terms import ONE, Terms, nonzero, read_terms


def is_monomial(term: Any) -> bool:
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
    return all(isinstance(base, SYMBOL_TYPES) and n.is_Integer and n > 0 for base, n in powers)


class Columns:
    """Rewrites terms so that they are linear in symbols, products of parameters and quotients."""

    def __init__(self, variables: Sequence[Any]) -> None:
        self._variables = list(variables)
        self.parameters: dict[Any, None] = {}  # symbols, and products of them
        self.quotients: dict[Any, tuple[Terms, int]] = {}  # in the order of their dependence
        self._known: dict[Any, Any] = {}

    def linear(self, terms: Terms, source: Any) -> Terms:
        result: Terms = {}
        for term, coefficient in terms.items():
            for column, factor in self._term(term, source).items():
                result[column] = result.get(column, 0) + coefficient * factor
        return nonzero(result)

    def _term(self, term: Any, source: Any) -> Terms:
        if term is ONE or term in self._variables:
            return {term: fmpq(1)}
        if isinstance(term, sympy.floor | sympy.ceiling):
            inner = self.linear(read_terms(term.args[0]), source)
            is_floor = isinstance(term, sympy.floor)
            return self.floor(inner) if is_floor else negative(self.floor(negative(inner)))
        if isinstance(term, sympy.Mod | sympy.frac):
            modulus = term.args[1] if isinstance(term, sympy.Mod) else ONE
            if not modulus.is_Rational:
                raise InputError(f"{excerpt(term)} in {excerpt(source)} needs a constant modulus")
            scale = fmpq(modulus.p, modulus.q)
            result = self.linear(read_terms(term.args[0]), source)
            for column, factor in self.floor({t: c / scale for t, c in result.items()}).items():
                result[column] = result.get(column, 0) - scale * factor
            return result
        if not is_monomial(term) or not symbols_in(term).isdisjoint(self._variables):
            if symbols_in(term) and symbols_in(term).isdisjoint(self._variables):
                raise InputError(f"{excerpt(term)} in {excerpt(source)} is not a polynomial")
            raise nonlinear_error(term, source, self._variables)
        self.parameters[term] = None
        return {term: fmpq(1)}

    def floor(self, terms: Terms) -> Terms:
        """For terms that are linear already."""
        numerators, denominator = clear_denominators(terms.values())
        if denominator == 1:
            return terms
        key = frozenset(zip(terms, numerators, strict=True)), denominator
        if key not in self._known:
            self._known[key] = column = sympy.Dummy("q", integer=True)
            self.quotients[column] = (
                dict(zip(terms, map(fmpq, numerators), strict=True)),
                denominator,
            )
        return {self._known[key]: fmpq(1)}

    def comparison(self, row: Comparison) -> Comparison:
        return row._replace(terms=self.linear(row.terms, row.source))

    def formula(self, formula: Formula) -> Formula:
        return mapped(formula, self.comparison)

    def as_quotients(self, columns: Sequence[Any]) -> list[Quotient]:
        rows = integer_rows((terms for terms, _ in self.quotients.values()), columns)
        return [
            Quotient(1 + columns.index(column), row, divisor)
            for (column, (_, divisor)), row in zip(self.quotients.items(), rows, strict=True)
        ]
