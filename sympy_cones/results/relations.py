"""Integer rows as SymPy expressions and relations, and comparisons as rows.

Relations are built unevaluated, since SymPy would fold ``x >= 0`` for a nonnegative x.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from sympy_cones.symbolic.polyhedra.convex import Convex

from ..internals import CANONICAL, coprime, extreme_of, product_of, sum_of

RELATIONS = {"==": sympy.Eq, ">=": sympy.Ge, ">": sympy.Gt}
REVERSED = {"==": sympy.Eq, ">=": sympy.Le, ">": sympy.Lt}


def affine(row: Sequence[int], columns: Sequence[Any], denominator: int = 1) -> Any:
    """(row[0] + row[1]·columns[0] + …) / denominator, for as many columns as the row has."""
    pairs = zip(row[1:], columns, strict=False)
    terms = [(_quotient(a, denominator), term) for a, term in pairs if a]
    constant = _quotient(row[0], denominator)
    if not all(type(term) is sympy.Symbol for _, term in terms):
        return sympy.Add(constant, *(number * term for number, term in terms))
    # Distinct symbols have nothing to collect, and SymPy takes ten times as long to see that.
    parts = [x if a is sympy.S.One else product_of((a, x)) for a, x in terms]
    parts.sort(key=CANONICAL)
    return sum_of([constant, *parts] if row[0] else parts)


def _quotient(numerator: int, denominator: int) -> Any:
    common = math.gcd(numerator, denominator) * (1 if denominator > 0 else -1)
    if denominator == common:
        return sympy.Integer(numerator // common)
    return coprime(numerator // common, denominator // common)


def extreme(function: Any, values: Iterable[Any]) -> Any:
    """Max or Min, unevaluated: SymPy would compare every pair, which takes seconds."""
    arguments = frozenset(values)
    return next(iter(arguments)) if len(arguments) == 1 else extreme_of(function, arguments)


def relation(row: Sequence[int], kind: str, columns: Sequence[Any]) -> Any:
    """The row with its constant on the right, and its first coefficient positive."""
    leading = next((a for a in row[1:] if a), 0)
    if not leading:
        return RELATIONS[kind](row[0], 0)
    sign, relations = (1, RELATIONS) if leading > 0 else (-1, REVERSED)
    left = affine([0, *(sign * a for a in row[1:])], columns)
    return relations[kind](left, sympy.Integer(-sign * row[0]), evaluate=False)


def relations(convex: Convex, columns: Sequence[Any]) -> list[Any]:
    return [relation(row, kind, columns) for row, kind in convex.listed()]


def _joined(connective: Any, parts: Iterable[Any]) -> Any:
    """SymPy's own And compares every pair of relations."""
    flat = {a for part in parts for a in (part.args if part.func is connective else [part])}
    flat.discard(connective.identity)
    if connective.zero in flat:
        return connective.zero
    if len(flat) < 2:
        return flat.pop() if flat else connective.identity
    return connective(*sympy.ordered(flat), evaluate=False)


def all_of(parts: Iterable[Any]) -> Any:
    return _joined(sympy.And, parts)


def any_of(parts: Iterable[Any]) -> Any:
    return _joined(sympy.Or, parts)
