"""SymPy's terms as quotients. Each root, Abs or floor is a variable with a definition."""

from __future__ import annotations

import math
from functools import reduce
from itertools import pairwise
from typing import Any, Protocol

import sympy
from flint import fmpq_mpoly

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.real.formulas import (
    NONZERO,
    Formula,
    all_of,
    any_of,
    negation,
    quantified,
    relation,
    truth,
)
from sympy_cones.symbolic.real.points import Point
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO, Ring

from ..display.printing import excerpt
from ..reading.numbers import as_rational, exact_floats
from ..reading.polynomials import require_expandable
from ..reading.symbols import INTERPRETED, SYMBOL_TYPES, plain_symbols, sort_symbols, symbols_in
from ..reading.terms import NOT_REAL
from ..reading.translation import pieces_of
from .constants import is_algebraic

# A product of this many pairs of terms needs no look at its size.
FEW_PRODUCTS = 1000
# Up to this index a root is quickly eliminated as a variable.
LOW_ROOT = 4
# From so many Abs in one symbol, cases of their signs are quicker than a variable for each.
MANY_ABS = 4

Quotient = tuple[fmpq_mpoly, fmpq_mpoly]


class Reader(Protocol):
    """What terms need of the reading of their formula."""

    ring: Ring
    variables: dict[Any, int]

    def variable(self, key: Any, term: Any) -> int: ...

    def read(self, item: Any, scope: dict[Any, int]) -> Formula: ...

    def leaf(self, term: Any, scope: dict[Any, int]) -> fmpq_mpoly: ...

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly: ...


def _with_exact_powers(term: Any) -> Any:
    is_inexact = any(f.is_Pow and f.exp.is_Float for f in sympy.Mul.make_args(term))
    return exact_floats(term) if is_inexact else term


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


class Terms:
    """The terms of one relation, with what makes them real."""

    def __init__(self, reading: Reader, scope: dict[Any, int]) -> None:
        self._reading, self._ring, self._scope = reading, reading.ring, scope
        self._one = self._ring.context.constant(1)
        self._known: dict[Any, Quotient] = {}
        self._definitions: list[Formula] = []
        self._bound = 0

    def closed(self, formula: Formula) -> Formula:
        return quantified(True, self._bound, all_of(formula, *self._definitions))

    def sign_cases(self, item: Any) -> list[Terms]:
        """Many Abs of polynomials in one symbol have few patterns of signs, and need no variables.

        Each case holds on closed intervals, and they cover the line.
        """
        groups: dict[Any, list[Any]] = {}
        for term in sort_symbols(item.atoms(sympy.Abs)):
            own = plain_symbols(term.args[0]) or ()
            if len(own) == 1 and term not in self._reading.variables:
                groups.setdefault(frozenset(own), []).append(term)
        if len(chosen := max(groups.values(), key=len, default=[])) < MANY_ABS:
            return [self]
        ring = self._ring
        insides = [self._reading.reduced(self.value(term.args[0])[0]) for term in chosen]
        factors = (f for inside in insides for f in ring.factors(inside))
        images = (Point(ring).image(f, f.mask.bit_length() - 1) for f in factors)
        roots = sorted({root for image in images for root in image.roots}, key=ring.numbers.key)
        samples = (ring.numbers.between(*gap) for gap in pairwise([None, *roots, None]))
        count = ring.context.nvars()
        cases = []
        for pattern in dict.fromkeys(tuple(p(*[a] * count) > 0 for p in insides) for a in samples):
            cases.append(case := Terms(self._reading, self._scope))
            for term, inside, is_positive in zip(chosen, insides, pattern, strict=True):
                case._known[term] = size = inside if is_positive else -inside, self._one
                case._definitions.append(self._has(POSITIVE | ZERO, *size))
        return cases

    def _has(self, signs: int, above: fmpq_mpoly, below: fmpq_mpoly) -> Formula:
        divisors = [below] * (signs not in (ZERO, NONZERO))
        return relation(self._ring, signs, *map(self._reading.reduced, [above, *divisors]))

    def compared(self, left: Any, signs: int, right: Any) -> Formula:
        above, below = self.value(right)
        return self._has(signs, *self._sum(self.value(left), (-above, below), left))

    def raised(self, left: Any, signs: int, right: Any) -> Formula | None:
        """Two products with high roots, as in x**0.3 * y**0.7 > 5, compare as their powers do."""
        terms = [(t, s) for s, side in ((1, left), (-1, right)) for t in sympy.Add.make_args(side)]
        products = [(sympy.Mul.make_args(_with_exact_powers(term)), side) for term, side in terms]
        roots = {f for factors, _ in products for f in factors if self._is_root(f)}
        if (power := math.lcm(*(root.exp.q for root in roots))) <= LOW_ROOT:
            return None
        rest = [sympy.Mul(s, *own, evaluate=False) for own, s in products if roots.isdisjoint(own)]
        products = [(own, side) for own, side in products if not roots.isdisjoint(own)]
        if not all(term.is_zero for term in rest):
            products.append(((sympy.Add(*rest, evaluate=False),), 1))
        if len(products) > 2:
            return None
        total = self._one * 0, self._one
        for factors, side in products:
            plain = sympy.Mul(*(f for f in factors if f not in roots), evaluate=False)
            size = plain if power % 2 else sympy.Abs(plain, evaluate=not symbols_in(plain))
            powers = [(plain, 1), (size, 1), (plain, power - 2)]
            for root in roots.intersection(factors):
                self._definitions.append(self._has(POSITIVE | ZERO, *self.value(root.base)))
                powers.append((root.base, int(root.exp * power)))
            above, below = self._one * side, self._one
            for base, k in powers:
                a, b = self._power(self.value(base), k, base)
                above, below = self._product(above, a, base), self._product(below, b, base)
            total = self._sum(total, (above, below), left)
        return self._has(signs, *total)

    def _is_root(self, term: Any) -> bool:
        is_power = term.is_Pow and term.exp.is_Rational and not term.exp.is_Integer
        return bool(is_power and symbols_in(term) and term not in self._reading.variables)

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
                test, own = self._reading.read(condition, scope), Terms(self._reading, scope)
                own._known[term], is_real = self._known[term], value not in NOT_REAL
                holds = own.closed(own.compared(term, ZERO, value)) if is_real else truth(False)
                found = any_of(all_of(test, holds), all_of(negation(test), found))
            return found
        side, pieces = pieces_of(term)
        bounds = [compared(term, (POSITIVE if side > 0 else NEGATIVE) | ZERO, p) for p in pieces]
        return all_of(any_of(*(compared(term, ZERO, piece) for piece in pieces)), *bounds)
