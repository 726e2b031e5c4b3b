"""SymPy's formulas as the engine's. Each root, Abs or floor is a variable with a definition.

A relation is false where one of its terms is not a real number, and so its negation is true there.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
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
    relation,
    truth,
)
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO, Ring
from sympy_cones.symbolic.roots.real import Algebraic

from ..display.printing import excerpt
from ..reading.aliases import aliases, linked_symbols
from ..reading.assumptions import assumed_signs, ranges, require_linear_assumptions
from ..reading.constraints import compare, entrywise
from ..reading.numbers import as_rational, exact_floats
from ..reading.polynomials import require_expandable
from ..reading.quantifiers import Exists, Quantifier
from ..reading.shapes import is_integrality, membership
from ..reading.symbols import INTERPRETED, SYMBOL_TYPES, is_bare, sort_symbols, symbols_in
from ..reading.terms import NOT_REAL
from ..reading.translation import pieces_of
from .constants import is_algebraic, read_algebraic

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
# A product of this many pairs of terms needs no look at its size.
FEW_PRODUCTS = 1000

Quotient = tuple[fmpq_mpoly, fmpq_mpoly]


class _Full(Exception):
    """The ring has too few variables."""


def free_symbols(item: Any) -> set[Any]:
    if isinstance(item, Quantifier):
        return free_symbols(item.formula).difference(item.bound_symbols)
    if isinstance(item, boolalg.BooleanFunction | sympy.Tuple):
        return set().union(*map(free_symbols, item.args))
    return symbols_in(item)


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
        bound = item.bound_symbols
        for alias in aliases(symbols_in(item), bound):
            raise alias.refusal()
        scope = scope | {x: self.variable((item, x), x) for x in bound}
        given = joined(True, (self.read(fact, scope) for fact in declared(bound)))
        body, mask = self.read(item.formula, scope), sum(1 << scope[x] for x in bound)
        if isinstance(item, Exists):
            return quantified(True, mask, all_of(given, body))
        return quantified(False, mask, any_of(negation(given), body))

    def _relation(self, item: Any, scope: dict[Any, int]) -> Formula:
        signs, terms = SIGNS[item.rel_op], _Terms(self, scope)
        sides = [(side is sympy.oo) - (side is -sympy.oo) for side in item.args]
        if any(sides):
            for side, is_infinite in zip(item.args, sides, strict=True):
                terms.value(sympy.S.Zero if is_infinite else side)
            sign = (sides[0] > sides[1]) - (sides[0] < sides[1])
            return terms.closed(truth(signs >> sign + 1 & 1))
        return terms.closed(terms.compared(item.lhs, signs, item.rhs))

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


def _without_imaginary_unit(term: Any) -> Any:
    """The size or a part of a complex expression in real symbols."""
    twins = {x: sympy.Dummy(real=True) for x in symbols_in(term)}
    parts = term.args[0].xreplace(twins).as_real_imag()
    real, imaginary = (part.xreplace({v: x for x, v in twins.items()}) for part in parts)
    if real.has(sympy.I) or imaginary.has(sympy.I):
        raise InputError(f"the real and imaginary parts of {excerpt(term.args[0])} are not known")
    if isinstance(term, sympy.Abs):
        return sympy.sqrt(real**2 + imaginary**2, evaluate=False)
    return real if isinstance(term, sympy.re) else imaginary


def _exclusive(a: Formula, b: Formula) -> Formula:
    return any_of(all_of(a, negation(b)), all_of(negation(a), b))


_CONNECTIVES: dict[type, Any] = {
    sympy.And: all_of,
    sympy.Or: any_of,
    sympy.Not: negation,
    sympy.Implies: lambda a, b: any_of(negation(a), b),
    sympy.Xor: lambda *parts: reduce(_exclusive, parts),
    sympy.Equivalent: lambda *parts: any_of(all_of(*parts), negation(any_of(*parts))),
    boolalg.ITE: lambda test, a, b: any_of(all_of(test, a), all_of(negation(test), b)),
}


class _Terms:
    """The terms of one relation, with what makes them real."""

    def __init__(self, reading: Reading, scope: dict[Any, int]) -> None:
        self._reading, self._ring, self._scope = reading, reading.ring, scope
        self._one = self._ring.context.constant(1)
        self._known: dict[Any, Quotient] = {}
        self._definitions: list[Formula] = []
        self._bound = 0

    def closed(self, formula: Formula) -> Formula:
        return quantified(True, self._bound, all_of(formula, *self._definitions))

    def _has(self, signs: int, above: fmpq_mpoly, below: fmpq_mpoly) -> Formula:
        divisors = [below] * (signs not in (ZERO, NONZERO))
        return relation(self._ring, signs, *map(self._reading.reduced, [above, *divisors]))

    def compared(self, left: Any, signs: int, right: Any) -> Formula:
        above, below = self.value(right)
        return self._has(signs, *self._sum(self.value(left), (-above, below), left))

    def _product(self, a: fmpq_mpoly, b: fmpq_mpoly, term: Any) -> fmpq_mpoly:
        if len(a) * len(b) > FEW_PRODUCTS:
            self._ring.job.check()
            require_expandable(a, b, 1, term)
        return a * b

    def _sum(self, first: Quotient, second: Quotient, term: Any) -> Quotient:
        (a, b), (c, d) = first, second
        if b == d:
            return a + c, b
        common = b.gcd(d)
        left, right = self._product(a, d / common, term), self._product(c, b / common, term)
        return left + right, self._product(b, d / common, term)

    def value(self, term: Any) -> Quotient:
        if (found := self._known.get(term)) is None:
            found = self._known[term] = self._read(term)
        return found

    def _read(self, term: Any) -> Quotient:
        if (number := as_rational(term)) is not None:
            return self._one * number, self._one
        if isinstance(term, sympy.Poly):
            return self.value(term.as_expr())
        if not isinstance(term, sympy.Expr) or term.is_Matrix:
            raise InputError(f"{excerpt(term)} is not a scalar expression")
        if term in NOT_REAL:
            raise InputError(f"{term} is not a finite real number")
        if isinstance(term, SYMBOL_TYPES) or term in self._reading.variables:
            return self._reading.leaf(term, self._scope), self._one
        if term.is_number and term.has(sympy.I) and is_algebraic(term):
            return self._reading.leaf(term, self._scope), self._one
        if term.is_Add:
            return reduce(lambda a, b: self._sum(a, b, term), map(self.value, term.args))
        if term.is_Mul:
            above = below = self._one
            for factor in term.args:
                a, b = self.value(factor)
                above, below = self._product(above, a, factor), self._product(below, b, factor)
            return above, below
        if term.is_Pow and term.exp.is_Integer:
            return self._power(self.value(term.base), int(term.exp), term.base)
        return self._function(term)

    def _power(self, base: Quotient, power: int, term: Any) -> Quotient:
        if power < 0:
            self._definitions.append(self._has(NONZERO, *base))
            base = base[1], base[0] or self._one
        for part in base:
            if part and not part.is_one():
                require_expandable(self._one, part, abs(power), term)
        return base[0] ** abs(power), base[1] ** abs(power)

    def _function(self, term: Any) -> Quotient:
        if (exact := exact_floats(term)) != term:
            return self.value(exact)
        is_delayed = isinstance(
            term, sympy.Sum | sympy.Product | sympy.Derivative | sympy.UnevaluatedExpr
        )
        if is_delayed and (done := term.doit()) != term:
            return self.value(done)
        if isinstance(term, sympy.Mod | sympy.frac):
            above, below = (*term.args, sympy.S.One)[:2]
            return self.value(above - below * sympy.floor(above / below))
        if isinstance(term, sympy.Abs | sympy.re | sympy.im) and term.has(sympy.I):
            return self.value(_without_imaginary_unit(term))
        if isinstance(term, sympy.re | sympy.conjugate | sympy.im) and symbols_in(term):
            above, below = self.value(term.args[0])
            return above * (not isinstance(term, sympy.im)), below
        is_root = term.is_Pow and term.exp.is_Rational
        if is_root and term.exp.p != 1:
            root = sympy.Pow(term.base, sympy.Rational(1, term.exp.q), evaluate=False)
            return self._power(self.value(root), term.exp.p, root)
        if not (symbols_in(term) and (is_root or isinstance(term, INTERPRETED))):
            return self._reading.leaf(term, self._scope), self._one
        x = self._reading.variable((term, *(key for key, x in self._scope.items() if x < 0)), term)
        self._bound |= 1 << x
        self._known[term] = self._ring.context.gen(x), self._one
        self._definitions.append(self._definition(term))
        return self._known[term]

    def _definition(self, term: Any) -> Formula:
        compared, zero = self.compared, sympy.S.Zero
        if term.is_Pow:
            (root, _), (above, below) = self.value(term), self.value(term.base)
            equation = self._has(ZERO, root**term.exp.q * below - above, below)
            return all_of(equation, compared(term, POSITIVE | ZERO, zero))
        if isinstance(term, sympy.floor | sympy.ceiling):
            side = 1 if isinstance(term, sympy.floor) else -1
            gap = self._sum(self.value(term.args[0]), (-self.value(term)[0], self._one), term)
            above, below = side * gap[0], gap[1]
            return all_of(
                self._has(POSITIVE | ZERO, above, below), self._has(NEGATIVE, above - below, below)
            )
        if isinstance(term, sympy.sign):
            pairs = ((sympy.S(sign), 1 << sign + 1) for sign in (-1, 0, 1))
            return any_of(
                *(
                    all_of(compared(term, ZERO, v), compared(term.args[0], s, zero))
                    for v, s in pairs
                )
            )
        if isinstance(term, sympy.Piecewise):
            found: Formula = truth(False)
            for value, condition in reversed(term.args):
                # Keys of their own, so that no variable is bound inside its own scope.
                scope = self._scope | {("inside", term): -1}
                test, own = self._reading.read(condition, scope), _Terms(self._reading, scope)
                own._known[term], is_real = self._known[term], value not in NOT_REAL
                holds = own.closed(own.compared(term, ZERO, value)) if is_real else truth(False)
                found = any_of(all_of(test, holds), all_of(negation(test), found))
            return found
        side, pieces = pieces_of(term)
        bounds = [compared(term, (POSITIVE if side > 0 else NEGATIVE) | ZERO, p) for p in pieces]
        return all_of(any_of(*(compared(term, ZERO, piece) for piece in pieces)), *bounds)
