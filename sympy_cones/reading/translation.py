"""A SymPy constraint as a formula: negations pushed in, and Abs, Min and Max taken apart."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from flint import fmpq
from sympy.logic import boolalg

from sympy_cones.parallel import InputError

from ..display.printing import excerpt
from .constraints import Bare, Comparison, Kind, compare, difference, entrywise, negative
from .formulas import All, Formula, Some, comparisons_in, negated, unfold
from .quantifiers import Quantifier
from .refusals import choice_error
from .shapes import is_integrality, membership
from .symbols import SYMBOL_TYPES, auxiliary, is_auxiliary, is_opaque
from .terms import Terms, add_terms, nonzero, read_terms

# A sum of k absolute values stands for 2**k comparisons. Past this many, each gets a variable.
MOST_EXPANDED = 64
# A single Max of many pieces gains nothing by that: expanding must be this many times longer.
SIZE_FACTOR = 2

_CASES = (sympy.Abs, sympy.Min, sympy.Max, sympy.Piecewise, sympy.sign)
_PLAIN = (sympy.Le, sympy.Lt, sympy.Ge, sympy.Gt, sympy.Eq)


def pieces_of(term: Any) -> tuple[int, tuple[Any, ...]]:
    """(1, pieces) for a maximum of pieces, (-1, pieces) for a minimum, else (0, ())."""
    if isinstance(term, sympy.Abs):
        return 1, (term.args[0], -term.args[0])
    if isinstance(term, sympy.Max | sympy.Min):
        return (1 if isinstance(term, sympy.Max) else -1), term.args
    return 0, ()


def _values(function: Any) -> tuple[Any, ...]:
    if isinstance(function, sympy.Piecewise):
        return tuple(value for value, _ in function.args)
    return (
        sympy.Tuple(-1, 0, 1).args if isinstance(function, sympy.sign) else pieces_of(function)[1]
    )


def _denominator(function: Any) -> int:
    """Times this, the function is an integer wherever the other terms inside it are."""
    terms = (pair for value in _values(function) for pair in read_terms(value).items())
    return math.lcm(*(int(c.q) * _denominator(term) for term, c in terms))


def _cases_in(term: Any) -> Iterator[Any]:
    if isinstance(term, _CASES):
        yield term
    elif not (isinstance(term, SYMBOL_TYPES) or is_opaque(term)):
        for part in term.args:
            yield from _cases_in(part)


def _with_value(comparison: Comparison, function: Any, value: Any) -> Comparison:
    """With the value for the function, wherever that occurs."""
    if value in (sympy.oo, -sympy.oo) and function in comparison.terms:
        # The optimum of an empty set is infinite, and settles a comparison.
        holds = comparison.kind != "==" and (value is sympy.oo) == (comparison.terms[function] > 0)
        return Comparison({} if holds else {sympy.S.One: fmpq(-1)}, ">=", comparison.source)
    result: Terms = {}
    for term, coefficient in comparison.terms.items():
        is_plain = term.is_Atom or isinstance(term, SYMBOL_TYPES)
        add_terms(result, term if is_plain else term.xreplace({function: value}), coefficient)
    return comparison._replace(terms=nonzero(result))


def _with_piece(comparison: Comparison, term: Any, piece: Any) -> Comparison:
    """With the piece for that one term of the sum."""
    rest = dict(comparison.terms)
    add_terms(rest, piece, rest.pop(term))
    return comparison._replace(terms=nonzero(rest))


class Translator:
    """``bare`` says what an expression without a relation means.

    For a ``convex`` caller, functions whose pieces would be alternatives stay whole.
    """

    def __init__(self, bare: Bare = None, convex: bool = False) -> None:
        self._bare, self._convex = bare, convex

    def formula(self, items: Iterable[Any]) -> All:
        parts = []
        for item in items:
            parts.append(part := self.read(item, True))
            if self._convex and not isinstance(part, Comparison) and unfold([part])[1]:
                raise choice_error(item)
        return All(parts)

    def read(self, item: Any, holds: bool) -> Formula:
        is_plain = type(item) in _PLAIN and not (item.lhs.is_Matrix or item.rhs.is_Matrix)
        if not is_plain and (compound := self._compound(item, holds)) is not None:
            return compound
        comparison = compare(item, self._bare)
        outcome = comparison if holds else negated(comparison)
        if isinstance(outcome, Comparison):
            return self._split(outcome)
        return Some(list(map(self._split, comparisons_in(outcome))))

    def _compound(self, item: Any, holds: bool) -> Formula | None:
        read, (every, some) = self.read, (All, Some) if holds else (Some, All)
        if isinstance(item, Quantifier):
            raise InputError(
                f"{excerpt(item)} has a quantifier; solve_inequalities and real_point take it"
            )
        if isinstance(item, sympy.Not):
            return read(item.args[0], not holds)
        if isinstance(item, sympy.And | sympy.Or):
            for part in item.args:
                if isinstance(part, sympy.Symbol):
                    raise InputError(
                        f"{excerpt(part)} in {excerpt(item)} is not a constraint: it lacks a "
                        "relation such as <=; boolean_groebner and Store take Boolean symbols"
                    )
            parts = [read(part, holds) for part in item.args]
            return every(parts) if isinstance(item, sympy.And) else some(parts)
        if isinstance(item, boolalg.Implies):
            return some([read(item.args[0], not holds), read(item.args[1], holds)])
        if isinstance(item, boolalg.Xor):
            first, rest = item.args[0], sympy.Xor(*item.args[1:])
            return Some([All([read(first, it), read(rest, it != holds)]) for it in (True, False)])
        if isinstance(item, boolalg.ITE):
            test, branches = item.args[0], zip((True, False), item.args[1:], strict=True)
            return Some([All([read(test, it), read(branch, holds)]) for it, branch in branches])
        if isinstance(item, boolalg.Equivalent):
            return some([every([read(a, it == holds) for a in item.args]) for it in (True, False)])
        if is_integrality(item):
            whole = sympy.floor(item.args[0], evaluate=False)
            return read(sympy.Eq(item.args[0], whole, evaluate=False), holds)
        if isinstance(item, sympy.Contains):
            return read(membership(item), holds)
        if isinstance(item, sympy.Rel) and (item.lhs.is_Matrix or item.rhs.is_Matrix):
            return every([read(part, holds) for part in entrywise(item)])
        if isinstance(item, sympy.Ne):
            return read(sympy.Eq(*item.args, evaluate=False), not holds)
        return None

    def _is_bound(self, comparison: Comparison, term: Any) -> bool:
        """Whether the comparison holds just where it does for every piece of the term."""
        return comparison.kind != "==" and pieces_of(term)[0] * comparison.terms[term] < 0

    def _split(self, comparison: Comparison) -> Formula:
        terms = [term for term in comparison.terms if not term.is_Atom]
        if not terms:
            return comparison
        if self._convex:
            terms = [term for term in terms if self._is_bound(comparison, term)]
        whole = [term for term in terms if isinstance(term, _CASES)]
        sizes = [len(_values(term)) for term in whole]
        if whole and math.prod(sizes) > max(MOST_EXPANDED, SIZE_FACTOR * sum(sizes)):
            return self._with_auxiliaries(comparison, whole)
        for term in terms:
            if (pieces := pieces_of(term)[1]) and comparison.kind != "==":
                parts = [self._split(_with_piece(comparison, term, piece)) for piece in pieces]
                return All(parts) if self._is_bound(comparison, term) else Some(parts)
            if (inner := next(_cases_in(term), None)) is not None:
                return Some(
                    [
                        All([condition, self._split(_with_value(comparison, inner, value))])
                        for value, condition in self._branches(inner, comparison.source)
                    ]
                )
        return comparison

    def _with_auxiliaries(self, comparison: Comparison, functions: list[Any]) -> Formula:
        """A new variable bounds each function where that is enough, and else equals it."""
        rest, definitions = dict(comparison.terms), list[Formula]()
        for function in functions:
            t, scale = auxiliary(), _denominator(function)
            rest[t] = rest.pop(function) / scale
            if self._is_bound(comparison, function):
                side, pieces = pieces_of(function)
                definitions += [self._defining(t, scale * piece, side) for piece in pieces]
            else:
                branches = self._branches(function, comparison.source)
                cases = [All([where, self._defining(t, scale * v, 0)]) for v, where in branches]
                definitions.append(Some([*cases]))
        return All([*definitions, self._split(comparison._replace(terms=rest))])

    def _defining(self, t: Any, value: Any, side: int) -> Formula:
        terms = difference(t, value)
        source = (sympy.Eq, sympy.Ge, sympy.Le)[side](t, value, evaluate=False)
        kind: Kind = ">=" if side else "=="
        return self._split(Comparison(negative(terms) if side < 0 else terms, kind, source))

    def _branches(self, function: Any, source: Any) -> list[tuple[Any, Formula]]:
        """The values that a function takes, and where."""

        def related(left: Any, kind: Kind, right: Any) -> Formula:
            return self._split(Comparison(difference(left, right), kind, source))

        conditions: list[Formula]
        if isinstance(function, sympy.Piecewise):
            tests = [test for _, test in function.args]
            failed = itertools.accumulate(([self.read(c, False)] for c in tests), initial=[])
            conditions = [
                All([*f, self.read(c, True)]) for c, f in zip(tests, failed, strict=False)
            ]
        elif isinstance(function, sympy.sign):
            x = function.args[0]
            conditions = [related(0, ">", x), related(x, "==", 0), related(x, ">", 0)]
        else:
            side, pieces = pieces_of(function)
            conditions = [
                All([related(side * p, ">=", side * q) for q in pieces if q is not p])
                for p in pieces
            ]
        return list(zip(_values(function), conditions, strict=True))


def is_definition(source: Any) -> bool:
    """Whether a comparison with this source only defines an auxiliary variable."""
    return isinstance(source, sympy.Rel) and is_auxiliary(source.lhs)


def translated(items: Iterable[Any]) -> All:
    return Translator().formula(items)
