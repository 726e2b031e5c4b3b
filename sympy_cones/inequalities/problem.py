"""A system together with which of its symbols are integers."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.lattice.points import mixed_point
from sympy_cones.symbolic.polyhedra.convex import Convex

from ..display.printing import excerpt
from ..reading.aliases import subscripts
from ..reading.constraints import Comparison, as_convex
from ..reading.linear import System, classify
from ..reading.refusals import nonlinear_error
from ..reading.substitutions import read_substitution
from ..reading.symbols import (
    SYMBOL_TYPES,
    is_auxiliary,
    is_bare,
    replaced,
    sort_symbols,
    split_term,
    symbols_in,
)
from ..reading.terms import Terms, add_terms, nonzero
from ..reading.variables import read_symbols


@dataclass(frozen=True)
class Problem:
    system: System
    integers: frozenset[Any]  # symbols

    @classmethod
    def of(cls, system: System, integer: Any = None, stated: Collection[Any] = ()) -> "Problem":
        """``integer`` is True for all symbols, False for none, or some besides those declared."""
        among = set(system.variables)
        for term, source in system.irregular.items():
            if (rest := split_term(term, among)[1]) != 1 and rest not in among:
                raise nonlinear_error(term, source, among)
        terms = (*system.parameters, *system.irregular)
        symbols = among.union(*(symbols_in(term, among) for term in terms))
        if isinstance(integer, bool):
            return cls(system, frozenset(s for s in symbols if integer and not is_auxiliary(s)))
        named = [] if integer is None else read_symbols(integer, symbols, "integer variables")
        declared = (s for s in symbols if not is_bare(s) and s.is_integer)
        return cls(system, frozenset(symbols.intersection([*named, *stated, *declared])))

    @property
    def visible(self) -> tuple[Any, ...]:
        """The variables, less the auxiliary ones at the end."""
        return tuple(x for x in self.variables if not is_auxiliary(x))

    @property
    def variables(self) -> tuple[Any, ...]:
        return self.system.variables

    @property
    def is_rational(self) -> bool:
        """Whether every coefficient is a rational number."""
        return not self.system.irregular

    @property
    def is_linear(self) -> bool:
        """In the parameters too."""
        return self.is_rational and all(isinstance(t, SYMBOL_TYPES) for t in self.system.parameters)

    @property
    def parameter_symbols(self) -> list[Any]:
        terms = (*self.system.parameters, *self.system.irregular)
        among = set(self.variables)
        return sort_symbols(set().union(*(symbols_in(term, among) for term in terms)) - among)

    def is_integer(self, term: Any) -> bool:
        if term in self.integers or type(term) is sympy.Symbol:
            return term in self.integers
        symbols = symbols_in(term, self.variables)
        if term in symbols:
            return False
        stand_ins = {s: sympy.Dummy(integer=s in self.integers or None) for s in symbols}
        return bool(term.xreplace(stand_ins).is_integer)

    @property
    def columns(self) -> tuple[Any, ...]:
        """Any term that is no variable counts as a parameter of its own. That only adds points."""
        return (*self.system.irregular, *self.system.columns)

    @property
    def reals(self) -> list[int]:
        return [j for j, term in enumerate(self.columns, 1) if not self.is_integer(term)]

    def convex(self) -> Convex:
        return as_convex(self.system.comparisons, self.columns)

    def has_no_point(self, job: Job) -> bool:
        """Exact if it is linear in all its symbols; else True only if it is so."""
        return mixed_point(job, self.convex(), self.reals) is None

    def restricted_to(self, comparisons: list[Comparison]) -> "Problem":
        return replace(self, system=classify(comparisons, self.variables, assumptions=False))

    def read_values(self, *substitution: Any) -> dict[Any, Any]:
        found = read_substitution(substitution, (*self.parameter_symbols, *self.variables))
        for symbol, value in found.items():
            if symbol in self.integers and value.is_integer is False:
                raise InputError(f"{symbol} is an integer, so it cannot be {excerpt(value)}")
        return found

    def subs(self, values: Mapping[Any, Any]) -> "Problem":
        comparisons = substituted(self.system.comparisons, values)
        left = dict.fromkeys(replaced(x, values) for x in self.variables if x not in values)
        system = classify(comparisons, [x for x in left if x not in values], False)
        declared = Problem.of(system).integers.difference(self.parameter_symbols, self.variables)
        return Problem(system, self.integers.difference(values) | declared)


def substituted(comparisons: Iterable[Comparison], values: Mapping[Any, Any]) -> list[Comparison]:
    result = []
    # A value for n can turn X[n] into an entry that has a value too.
    entries = {x: value for x, value in values.items() if subscripts(x) and value.is_number}
    for comparison in comparisons:
        terms: Terms = {}
        for term, coefficient in comparison.terms.items():
            add_terms(terms, replaced(replaced(term, values), entries), coefficient)
        result.append(comparison._replace(terms=nonzero(terms)))
    return result
