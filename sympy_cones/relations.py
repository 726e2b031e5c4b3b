"""Integer rows as SymPy expressions and relations, and comparisons as rows.

Relations are built unevaluated, since SymPy would fold ``x >= 0`` for a nonnegative x.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from .reading.constraints import Comparison
from .reading.linear import integer_rows
from .symbolic.polyhedra.convex import Convex

RELATIONS = {"==": sympy.Eq, ">=": sympy.Ge, ">": sympy.Gt}
REVERSED = {"==": sympy.Eq, ">=": sympy.Le, ">": sympy.Lt}


def as_convex(comparisons: Sequence[Comparison], columns: Sequence[Any]) -> Convex:
    rows = integer_rows((c.terms for c in comparisons), columns)
    return Convex.of(rows, [c.kind for c in comparisons], 1 + len(columns))


def affine(row: Sequence[int], columns: Sequence[Any], denominator: int = 1) -> Any:
    """(row[0] + row[1]·columns[0] + …) / denominator, for as many columns as the row has."""
    terms = zip(row, (sympy.S.One, *columns), strict=False)
    return sympy.Add(*(sympy.Rational(a, denominator) * term for a, term in terms if a))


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
