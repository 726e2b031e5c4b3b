"""SymPy's formulas as the engine's.

A relation is false where one of its terms is not a real number, and so its negation is true there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly
from sympy.logic import boolalg

from sympy_cones.parallel import InputError, Job, LimitError
from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.formulas import (
    NONZERO,
    Formula,
    all_of,
    any_of,
    joined,
    negation,
    quantified,
    truth,
)
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO, Ring
from sympy_cones.symbolic.roots.real import Algebraic

from ..display.printing import excerpt
from ..reading.aliases import aliases, linked_symbols
from ..reading.assumptions import assumed_signs, ranges, require_linear_assumptions
from ..reading.constraints import compare, entrywise
from ..reading.quantifiers import Exists, Quantifier, free_symbols, with_declared_integers
from ..reading.shapes import is_integrality, membership
from ..reading.symbols import SYMBOL_TYPES, is_bare, sort_symbols, symbols_in
from .constants import is_algebraic, read_algebraic
from .terms import Terms

SIGNS = {
    "<": NEGATIVE,
    "<=": NEGATIVE | ZERO,
    "==": ZERO,
    "!=": NONZERO,
    ">=": POSITIVE | ZERO,
    ">": POSITIVE,
}
# The engine's polynomials are dense in each variable.
MAX_DEGREE = 20_000


class _Full(Exception):
    """The ring has too few variables."""


def declared(symbols: Iterable[Any]) -> list[Any]:
    """What the symbols' own types say, but for being integers."""
    own = [x for x in symbols if not is_bare(x)]
    require_linear_assumptions(own)
    found = [row.source for row in assumed_signs(own)] + ranges(own)
    found += [sympy.Ne(x, 0, evaluate=False) for x in own if x.is_nonzero]
    for x in own:
        if x.is_even or x.is_odd:
            half = (x - int(bool(x.is_odd))) / 2
            found.append(sympy.Contains(half, sympy.S.Integers, evaluate=False))
    return found


class Reading:
    """``terms[k]`` is what variable k stands for, and ``variables`` has those of the free ones.

    A term such as sin(a) or pi is a free variable too, and is listed in ``opaque``.
    """

    def __init__(self, job: Job, items: Sequence[Any], symbols: Iterable[Any] = ()) -> None:
        """The ``symbols`` get the first variables. They may be terms such as sqrt(a) too."""
        symbols = [*symbols, *sort_symbols(set().union(*map(free_symbols, items)))]
        count = len(symbols := list(dict.fromkeys(symbols))) + _spare(items)
        while True:
            self.ring = Ring(job, count)
            self.terms: list[Any] = []
            self.opaque: list[Any] = []
            self.integers = 0
            self._constants: dict[int, Algebraic] = {}
            self._equations: list[fmpq_mpoly] = []
            self._own: dict[Any, int] = {}
            self.variables = {x: self.variable(x, x) for x in symbols}
            try:
                self.parts = [self.read(item, {}) for item in items]
                break
            except _Full:
                count += 1 + count // 4
        self.formula = joined(True, self.parts)
        self.problem = Problem(self.ring, self._constants)

    def variable(self, key: Any, term: Any) -> int:
        if key not in self._own:
            if len(self.terms) == self.ring.count:
                raise _Full
            self._own[key] = x = len(self.terms)
            self.terms.append(term)
            is_rounded = isinstance(term, sympy.floor | sympy.ceiling)
            self.integers |= (
                bool(is_rounded or (isinstance(term, SYMBOL_TYPES) and term.is_integer)) << x
            )
        return self._own[key]

    def read(self, item: Any, scope: dict[Any, int]) -> Formula:
        """``scope`` has the variables of the bound symbols."""
        self.ring.job.check()
        if isinstance(item, sympy.Rel):
            if item.lhs.is_Matrix or item.rhs.is_Matrix:
                return joined(True, (self.read(part, scope) for part in entrywise(item)))
            return self._relation(item, scope)
        if isinstance(item, boolalg.BooleanAtom):
            return truth(item)
        if isinstance(item, Quantifier):
            return self._quantified(item, scope)
        if is_integrality(item):
            whole = sympy.floor(item.args[0], evaluate=False)
            return self.read(sympy.Eq(item.args[0], whole, evaluate=False), scope)
        if isinstance(item, sympy.Contains):
            return self.read(membership(item), scope)
        if type(item) not in _CONNECTIVES:
            compare(item)
            raise InputError(f"{excerpt(item)} is not a constraint")
        return _CONNECTIVES[type(item)](*(self.read(part, scope) for part in item.args))

    def _quantified(self, item: Any, scope: dict[Any, int]) -> Formula:
        bound = (item := with_declared_integers(item)).bound_symbols
        for alias in aliases(symbols_in(item), bound):
            raise alias.refusal()
        scope = scope | {x: self.variable((item, x), x) for x in bound}
        given = joined(True, (self.read(fact, scope) for fact in declared(bound)))
        body, mask = self.read(item.formula, scope), sum(1 << scope[x] for x in bound)
        if isinstance(item, Exists):
            return quantified(True, mask, all_of(given, body))
        return quantified(False, mask, any_of(negation(given), body))

    def _relation(self, item: Any, scope: dict[Any, int]) -> Formula:
        signs, terms = SIGNS[item.rel_op], Terms(self, scope)
        sides = [(side is sympy.oo) - (side is -sympy.oo) for side in item.args]
        if any(sides):
            for side, is_infinite in zip(item.args, sides, strict=True):
                terms.value(sympy.S.Zero if is_infinite else side)
            sign = (sides[0] > sides[1]) - (sides[0] < sides[1])
            return terms.closed(truth(signs >> sign + 1 & 1))
        given = item.lhs, signs, item.rhs
        cases = terms.sign_cases(item)
        return any_of(*(own.closed(own.raised(*given) or own.compared(*given)) for own in cases))

    def leaf(self, term: Any, scope: dict[Any, int]) -> fmpq_mpoly:
        """A symbol, a constant, or a function of free symbols."""
        if term in scope:
            return self.ring.context.gen(scope[term])
        for x in sort_symbols(linked_symbols(term).intersection(scope)) if scope else ():
            raise InputError(
                f"{excerpt(term)} holds the quantified {x}, and only polynomials, quotients, "
                "roots, Abs, Min, Max and Piecewise can be decided"
            )
        if term not in self._own and term.is_number and is_algebraic(term):
            if isinstance(number := read_algebraic(self.ring.job, term), fmpq):
                return self.ring.context.constant(number)
            self._constants[x := self.variable(term, term)] = number.algebraic(self.ring.job)
            self._equations.append(self.ring.univariate(number.polynomial, x))
        elif term not in self._own:
            self.variables[term] = self.variable(term, term)
            self.opaque.append(term)
        return self.ring.context.gen(self._own[term])

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """By the equations of the constants."""
        if max(polynomial.degrees()) > MAX_DEGREE:
            raise LimitError(f"a polynomial has a degree above {MAX_DEGREE:,}")
        return reduce(fmpq_mpoly.__mod__, self._equations, polynomial)


def _spare(items: Sequence[Any]) -> int:
    """How many variables the bound symbols will take."""
    quantifiers = {
        q for item in items if not isinstance(item, sympy.Rel) for q in item.atoms(Quantifier)
    }
    return sum(len(q.bound_symbols) for q in quantifiers)


def _exclusive(a: Formula, b: Formula) -> Formula:
    return any_of(all_of(a, negation(b)), all_of(negation(a), b))


_CONNECTIVES: dict[type, Callable[..., Formula]] = {
    sympy.And: all_of,
    sympy.Or: any_of,
    sympy.Not: negation,
    sympy.Implies: lambda a, b: any_of(negation(a), b),
    sympy.Xor: lambda *parts: reduce(_exclusive, parts),
    sympy.Equivalent: lambda *parts: any_of(all_of(*parts), negation(any_of(*parts))),
    boolalg.ITE: lambda test, a, b: any_of(all_of(test, a), all_of(negation(test), b)),
}
