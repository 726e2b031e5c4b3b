"""The engine's formulas and cases as SymPy's. Substituting numbers gives true or false."""

import itertools
import math
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly

from sympy_cones.symbolic.real import formulas
from sympy_cones.symbolic.real.formulas import (
    Atom,
    Formula,
    Junction,
    mirrored,
    parts_of,
    quantified,
)
from sympy_cones.symbolic.real.nesting import Case, as_root, holds_somewhere, range_formula
from sympy_cones.symbolic.real.regions import Cut
from sympy_cones.symbolic.real.ring import ANY, ZERO
from sympy_cones.symbolic.real.substitution import Root

from ..reading.numbers import to_sympy
from ..reading.symbols import is_bare
from ..results.relations import all_of, any_of
from .constants import written
from .reader import SIGNS, Reading

# Each set of such symbols takes a question to the engine. With more, a guard is simply written.
MOST_LOOSE = 3

_OPERATORS = {signs: name for name, signs in SIGNS.items()}


def related(left: Any, operator: str, right: Any) -> Any:
    """Evaluated between numbers only: SymPy would fold x ≥ 0 for a nonnegative x."""
    return sympy.Rel(left, right, operator, evaluate=bool(left.is_number and right.is_number))


def _content(*polynomials: fmpq_mpoly) -> fmpq:
    numbers = [c for polynomial in polynomials for c in polynomial.coeffs()]
    return fmpq(math.gcd(*(int(c.p) for c in numbers)), math.lcm(*(int(c.q) for c in numbers)))


def _may_drop_out(polynomial: fmpq_mpoly, x: int) -> bool:
    """Not if its highest power has a number for its coefficient."""
    top = [m for m in polynomial.monoms() if m[x] == polynomial.degrees()[x]]
    return len(top) > 1 or sum(top[0]) > top[0][x]


class Writer:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._ring, self._terms = reading, reading.ring, reading.terms

    def _polynomial(self, polynomial: fmpq_mpoly) -> Any:
        terms = []
        for monomial, c in polynomial.terms():
            self._ring.job.check()
            powers = (x ** int(k) for x, k in zip(self._terms, monomial, strict=False) if k)
            terms.append(sympy.Mul(to_sympy(c), *powers))
        return sympy.Add(*terms)

    def _atom(self, atom: Atom) -> Any:
        left, signs = sympy.Mul(*(self._polynomial(f.polynomial) for f in atom.factors)), atom.signs
        numbers = [term for term in sympy.Add.make_args(left) if term.is_number]
        if left.is_number:
            return related(left, _OPERATORS[signs], sympy.S.Zero)
        left, right = left - sympy.Add(*numbers), -sympy.Add(*numbers)
        if not right and len(left.args) == 2 and left.is_Add:
            (a, first), (b, second) = sorted(
                (t.as_coeff_Mul() for t in left.args), key=itemgetter(0)
            )
            if (a, b) == (-1, 1):
                return related(second, _OPERATORS[signs], first)
        if (pair := left.as_coeff_Mul())[1].is_Atom:
            left, right = pair[1], right / pair[0]
            signs = signs if pair[0] > 0 else mirrored(signs)
        return related(left, _OPERATORS[signs], right)

    def formula(self, formula: Formula) -> Any:
        if isinstance(formula, Atom):
            return self._atom(formula)
        assert isinstance(formula, Junction)
        return (all_of if formula.is_and else any_of)(map(self.formula, formula.parts))

    def _root(self, root: Root) -> Any:
        _, above, below, radicand, slope = root
        sign = 1 if below.leading_coefficient() > 0 else -1
        scale = sign * (_content(below) if below.is_constant() else _content(above, below))
        top = self._polynomial(self._reading.reduced(above / scale))
        if radicand is not None:
            radicand = self._reading.reduced(radicand / scale**2)
            outside = sympy.sqrt(to_sympy(_content(radicand))).as_coeff_Mul()[0]
            inside = self._polynomial(radicand / fmpq(outside.p, outside.q) ** 2)
            top += sign * slope * outside * sympy.sqrt(inside)
        bottom = self._polynomial(below / scale)
        if bottom.is_number and not sympy.denom(inverse := sympy.radsimp(1 / bottom)).is_Add:
            return sympy.expand(top * inverse)
        return top / bottom

    def _bound(self, x: int, bound: Any) -> Any:
        if isinstance(bound, Cut):
            return self._root(as_root(self._ring, x, bound))
        return written(self._ring.job, bound)

    def _is_guarded(self, case: Case, earlier: int, signs: int, polynomial: fmpq_mpoly) -> bool:
        """Whether a substitution that makes a bound unreal also makes an earlier relation false.

        SymPy's And then gives false. Otherwise it would raise TypeError.
        """
        base, ring = self._reading.problem.base, self._ring
        guard = formulas.relation(ring, signs, polynomial)
        stated = (part for part in parts_of(case.condition) if isinstance(part, Atom))
        if isinstance(guard, Atom) and any(
            atom.factors == guard.factors and not atom.signs & ~guard.signs for atom in stated
        ):
            return True
        own = [x for x, k in enumerate(polynomial.degrees()) if k and not base.mask >> x & 1]
        if len(own) > 1 and not all(is_bare(self._terms[x]) for x in own):
            return False  # from assumptions SymPy may know too early
        # Symbols are replaced one by one, and these may drop out before their turn.
        loose = [x for x in own if _may_drop_out(polynomial, x)] if len(own) > 1 else []
        if len(loose) > MOST_LOOSE:
            return False
        known = [
            *parts_of(case.condition),
            *(range_formula(ring, r) for r in case.ranges[:earlier]),
        ]

        def is_missed(gone: tuple[int, ...]) -> bool:
            rest, bound = polynomial.subs(dict.fromkeys(gone, 0)), sum(1 << x for x in gone)
            mask = base.mask | sum(1 << x for x in own) ^ bound
            is_gone = quantified(False, bound, formulas.relation(ring, ZERO, polynomial - rest))
            decided = (part for part in known if not part.mask & ~mask)
            is_unreal = formulas.relation(ring, ANY ^ signs, rest)
            return holds_somewhere(base, formulas.all_of(is_gone, is_unreal, *decided))

        sets = (itertools.combinations(loose, k) for k in range(len(loose) + 1))
        return not any(map(is_missed, itertools.chain(*sets)))

    def _guards(self, case: Case, k: int, cut: Cut) -> Iterator[Any]:
        root = as_root(self._ring, case.ranges[k].variable, cut)
        for polynomial, operator in (root.below, "!="), (root.radicand, ">="):
            if polynomial is None or polynomial.is_constant():
                continue
            if not self._is_guarded(case, k, SIGNS[operator], polynomial):
                yield self.formula(formulas.relation(self._ring, SIGNS[operator], polynomial))

    def case(self, case: Case) -> Any:
        found = [self.formula(case.condition)]
        for k, own in enumerate(case.ranges):
            for limit, strict in (own.low, ">"), (own.high, "<"):
                if limit is None:
                    continue
                operator = "==" if own.is_equation else strict + "=" * limit.is_closed
                value = self._bound(own.variable, limit.bound)
                found.append(related(self._terms[own.variable], operator, value))
                found += self._guards(case, k, limit.bound) if isinstance(limit.bound, Cut) else ()
        return all_of(found)
