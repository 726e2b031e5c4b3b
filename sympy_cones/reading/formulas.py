"""Boolean formulas over comparisons, with negations pushed in and Abs, Min and Max split."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq
from sympy.logic import boolalg

from ..display.printing import excerpt
from ..parallel import InputError
from .aliases import aliases
from .assumptions import assumed_signs, ranges
from .constraints import (
    Comparison,
    Kind,
    compare,
    difference,
    flatten,
    negative,
    pieces_of,
    replace_term,
)
from .symbols import is_bare, sort_symbols, symbols_in
from .terms import ONE, Terms, add_terms, nonzero

_SPLIT = (sympy.Abs, sympy.Min, sympy.Max, sympy.Piecewise, sympy.sign)


class All(NamedTuple):
    parts: list["Formula"]


class Some(NamedTuple):
    parts: list["Formula"]


Formula = Comparison | All | Some


def opposite(comparison: Comparison) -> Comparison:
    """The negation of an inequality."""
    kind: Kind = ">=" if comparison.kind == ">" else ">"
    return Comparison(negative(comparison.terms), kind, comparison.source)


def negated(formula: Formula) -> Formula:
    if not isinstance(formula, Comparison):
        return (Some if isinstance(formula, All) else All)(list(map(negated, formula.parts)))
    if formula.kind != "==":
        return opposite(formula)
    above = formula._replace(kind=">")
    return Some([above._replace(terms=negative(above.terms)), above])


def read_formula(formula: Any, symbols: Iterable[Any] = ()) -> Formula:
    return All([_read(item, True) for item in flatten(formula, symbols)])


def declared_formulas(symbols: Iterable[Any]) -> list[Formula]:
    """What symbols are declared to be: of a sign, nonzero, even or odd."""
    symbols = list(itertools.filterfalse(is_bare, symbols))
    found: list[Formula] = [*assumed_signs(symbols)]
    for x in symbols:
        if x.is_nonzero and not (x.is_nonnegative or x.is_nonpositive or x.is_odd):
            found.append(_read(sympy.Ne(x, 0, evaluate=False), True))
        if x.is_even or x.is_odd:
            remainder = sympy.Mod(x, 2, evaluate=False)
            terms = nonzero({remainder: fmpq(1), ONE: fmpq(-bool(x.is_odd))})
            found.append(Comparison(terms, "==", sympy.Q.odd(x) if x.is_odd else sympy.Q.even(x)))
    return found


def implicit_formulas(symbols: Collection[Any], bound: Collection[Any] = ()) -> list[Formula]:
    """What holds without being stated: the ranges of Idx, and that equal entries are equal.

    That goes for the entries that are ``bound`` whatever their subscripts.
    """
    stated = ranges(symbols)
    named = set().union(*map(symbols_in, stated)).difference(symbols)
    stated += [alias.rule() for alias in aliases(named.union(symbols), bound)]
    return [*(_read(item, True) for item in stated), *declared_formulas(sort_symbols(named))]


def symbols_of(formula: Formula) -> set[Any]:
    terms = {term for comparison in comparisons_in(formula) for term in comparison.terms}
    return set().union(*map(symbols_in, terms))


def _read(item: Any, holds: bool) -> Formula:
    every, some = (All, Some) if holds else (Some, All)
    if isinstance(item, sympy.Not):
        return _read(item.args[0], not holds)
    if isinstance(item, sympy.And | sympy.Or):
        parts = [_read(part, holds) for part in item.args]
        return every(parts) if isinstance(item, sympy.And) else some(parts)
    if isinstance(item, boolalg.Implies):
        return some([_read(item.args[0], not holds), _read(item.args[1], holds)])
    if isinstance(item, boolalg.Xor):
        first, rest = item.args[0], sympy.Xor(*item.args[1:])
        return Some([All([_read(first, it), _read(rest, it != holds)]) for it in (True, False)])
    if isinstance(item, boolalg.ITE):
        test, branches = item.args[0], zip((True, False), item.args[1:], strict=True)
        return Some([All([_read(test, it), _read(branch, holds)]) for it, branch in branches])
    if isinstance(item, boolalg.Equivalent):
        return some([every([_read(a, it == holds) for a in item.args]) for it in (True, False)])
    if isinstance(item, sympy.Contains) and isinstance(item.args[1], sympy.Interval | sympy.Union):
        return _read(item.args[1].as_relational(item.args[0]), holds)
    if isinstance(item, sympy.Rel) and (item.lhs.is_Matrix or item.rhs.is_Matrix):
        return every([_read(part, holds) for part in flatten(item)])
    if isinstance(item, sympy.Ne):
        return _read(sympy.Eq(*item.args, evaluate=False), not holds)
    if isinstance(item, sympy.Symbol):
        raise InputError(f"{excerpt(item)} is not a constraint: it lacks a relation such as <=")
    comparison = compare(item)
    outcome = comparison if holds else negated(comparison)
    if isinstance(outcome, Comparison):
        return _split(outcome)
    return Some(list(map(_split, comparisons_in(outcome))))


def _split(comparison: Comparison) -> Formula:
    terms, kind, source = comparison
    for term, coefficient in terms.items():
        if term.is_Atom:
            continue
        side, pieces = pieces_of(term)
        if side and kind != "==":
            parts = [_split(Comparison(replace_term(terms, term, p), kind, source)) for p in pieces]
            return All(parts) if side * coefficient < 0 else Some(parts)
        inner = next((n for n in sympy.preorder_traversal(term) if isinstance(n, _SPLIT)), None)
        if inner is not None:
            return Some(
                [
                    All(
                        [
                            condition,
                            _split(Comparison(_replaced(terms, inner, value), kind, source)),
                        ]
                    )
                    for value, condition in _branches(inner, source)
                ]
            )
    return comparison


def _replaced(terms: Terms, inner: Any, value: Any) -> Terms:
    result: Terms = {}
    for term, coefficient in terms.items():
        add_terms(result, term.xreplace({inner: value}), coefficient)
    return nonzero(result)


def _branches(function: Any, source: Any) -> list[tuple[Any, Formula]]:
    """The values that a function takes, and where."""

    def related(left: Any, kind: Kind, right: Any) -> Formula:
        return _split(Comparison(difference(left, right), kind, source))

    if isinstance(function, sympy.Piecewise):
        failed = itertools.accumulate(([_read(c, False)] for _, c in function.args), initial=[])
        pairs = zip(function.args, failed, strict=False)
        return [(value, All([*earlier, _read(c, True)])) for (value, c), earlier in pairs]
    if isinstance(function, sympy.sign):
        x, one = function.args[0], sympy.S.One
        return [
            (-one, related(0, ">", x)),
            (0 * one, related(x, "==", 0)),
            (one, related(x, ">", 0)),
        ]
    side, pieces = pieces_of(function)
    return [
        (p, All([related(side * p, ">=", side * q) for q in pieces if q is not p])) for p in pieces
    ]


def unfold(formulas: Sequence[Formula]) -> tuple[list[Comparison], list[Some]]:
    """A conjunction as its comparisons and its choices."""
    rows, choices, pending = [], [], list(reversed(formulas))
    while pending:
        formula = pending.pop()
        if isinstance(formula, Comparison):
            rows.append(formula)
        elif isinstance(formula, All) or len(formula.parts) == 1:
            pending += reversed(formula.parts)
        else:
            choices.append(formula)
    return rows, choices


def comparisons_in(formula: Formula) -> list[Comparison]:
    if isinstance(formula, Comparison):
        return [formula]
    return [comparison for part in formula.parts for comparison in comparisons_in(part)]
