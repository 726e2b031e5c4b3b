"""Constraints, in any accepted form, as a flat list of comparisons with zero."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy
from flint import fmpq
from sympy.core.relational import Relational

from ..display.printing import excerpt
from ..parallel import InputError, LimitError, warn
from ..symbolic.polyhedra.convex import Convex
from .iterables import drawn
from .numbers import as_rational, clear_denominators
from .symbols import symbols_in
from .terms import ONE, Terms, add_terms, nonzero

Kind = Literal[">=", ">", "=="]
Bare = Literal["<=", "=="] | None

# A sum of k absolute values stands for 2**k inequalities.
MAX_CONVEX_PIECES = 1 << 16


PYTHON_TRUE = (
    "a constraint is Python's True, which says nothing. `a != b` gives that for SymPy objects: "
    "write Ne(a, b)"
)


class Comparison(NamedTuple):
    """``sum(coefficient * term) kind 0``, from the user's constraint ``source``."""

    terms: Terms
    kind: Kind
    source: Any


def flatten(constraints: Any, symbols: Iterable[Any] = ()) -> list[Any]:
    """The single constraints inside lists, And, matrices, matrix relations and text.

    Names in text stand for ``symbols``, or for symbols of the other constraints.
    """
    items = list(_leaves(constraints))
    if not any(isinstance(item, str) for item in items):
        return items
    from .text import parse_problem

    known = [*(symbol for item in items for symbol in symbols_in(item)), *symbols]
    return list(_leaves(parse_problem(i, known) if isinstance(i, str) else i for i in items))


def _leaves(item: Any) -> Iterator[Any]:
    if isinstance(item, Relational):
        if not (item.lhs.is_Matrix or item.rhs.is_Matrix):
            yield item
        elif isinstance(item, sympy.Ne):
            yield sympy.Or(*_matrix_relation(item))
        else:
            yield from _matrix_relation(item)
    elif item is False or item is np.False_:
        raise InputError(
            "a constraint is Python's False, which is what `a == b` gives for SymPy objects: "
            "write Eq(a, b)"
        )
    elif item is True or item is np.True_:
        warn(PYTHON_TRUE)
    elif isinstance(item, sympy.And):
        yield from _leaves(item.args)
    elif isinstance(item, sympy.MatrixExpr):
        yield from item.as_explicit()
    elif isinstance(item, set | frozenset):
        yield from sorted(_leaves(list(item)), key=sympy.default_sort_key)
    elif isinstance(item, sympy.MatrixBase) or _is_collection(item):
        for member in drawn(item, "the constraints"):
            yield from _leaves(member)
    else:
        yield item


def _is_collection(item: Any) -> bool:
    if isinstance(item, sympy.Basic):
        return isinstance(item, sympy.Tuple | sympy.FiniteSet | sympy.NDimArray)
    return (
        isinstance(item, Iterable)
        and not isinstance(item, str | bytes | Mapping)
        and getattr(item, "ndim", 1) > 0
    )


def _matrix_relation(relation: Any) -> Iterator[Any]:
    shapes = {side.shape for side in relation.args if side.is_Matrix}
    if len(shapes) > 1:
        raise InputError(
            f"the sides of a matrix relation have shapes {' and '.join(map(str, shapes))}"
        )
    rows, columns = shapes.pop()
    left, right = (
        list(side.as_explicit()) if side.is_Matrix else [side] * (rows * columns)
        for side in relation.args
    )
    for a, b in zip(left, right, strict=True):
        yield relation.func(a, b, evaluate=False)


def difference(left: Any, right: Any) -> Terms:
    terms: Terms = {}
    add_terms(terms, left, fmpq(1))
    add_terms(terms, right, fmpq(-1))
    return nonzero(terms)


def compare(item: Any, bare: Bare = None) -> Comparison:
    """One flat constraint. ``bare`` says what an expression without a relation means."""
    if item is sympy.true or item is sympy.false:
        return Comparison({} if item else {ONE: fmpq(-1)}, ">=", item)
    if isinstance(item, Relational) and not isinstance(item, sympy.Ne):
        if isinstance(item, sympy.Eq):
            return Comparison(difference(item.lhs, item.rhs), "==", item)
        kind: Kind = ">" if item.rel_op in ("<", ">") else ">="
        if item.gts is item.lts and item.gts.is_infinite:
            return Comparison({}, kind, item)
        if item.gts is sympy.oo or item.lts is sympy.S.NegativeInfinity:
            return Comparison({}, ">=", item)
        if item.lts is sympy.oo or item.gts is sympy.S.NegativeInfinity:
            return Comparison({ONE: fmpq(-1)}, ">=", item)
        return Comparison(difference(item.gts, item.lts), kind, item)
    if isinstance(item, sympy.Expr | sympy.Poly) or as_rational(item) is not None:
        if bare is None:
            raise InputError(f"{excerpt(item)} is not a constraint: it lacks a relation such as <=")
        if bare == "==":
            return Comparison(difference(item, 0), "==", item)
        return Comparison(difference(0, item), ">=", item)
    if isinstance(item, sympy.logic.boolalg.Boolean):
        raise InputError(
            f"{excerpt(item)} is not a conjunction of equations and inequalities; "
            "solve_inequalities takes Or, Not and Ne"
        )
    raise InputError(f"{excerpt(item)} is not a constraint")


def pieces_of(term: Any) -> tuple[int, tuple[Any, ...]]:
    """(1, pieces) for a maximum of pieces, (-1, pieces) for a minimum, else (0, ())."""
    if isinstance(term, sympy.Abs):
        return 1, (term.args[0], -term.args[0])
    if isinstance(term, sympy.Max | sympy.Min):
        return (1 if isinstance(term, sympy.Max) else -1), term.args
    return 0, ()


def replace_term(terms: Terms, term: Any, value: Any) -> Terms:
    rest = dict(terms)
    add_terms(rest, value, rest.pop(term))
    return nonzero(rest)


def split_convex(comparison: Comparison) -> list[Comparison]:
    """Replace ``… >= Max(a, b)`` by ``… >= a`` and ``… >= b``; likewise Abs and Min."""
    if comparison.kind == "==":
        return [comparison]
    done, pending = [], [comparison.terms]
    while pending:
        terms = pending.pop()
        for term, coefficient in terms.items():
            if not term.is_Atom and (split := pieces_of(term))[0] * coefficient < 0:
                pending.extend(replace_term(terms, term, piece) for piece in reversed(split[1]))
                break
        else:
            done.append(comparison._replace(terms=terms))
        if len(done) > MAX_CONVEX_PIECES:
            raise LimitError(
                f"{excerpt(comparison.source)} stands for over {MAX_CONVEX_PIECES:,} inequalities"
            )
    return done


def read_comparisons(
    constraints: Any, symbols: Iterable[Any] = (), bare: Bare = None
) -> list[Comparison]:
    """All the constraints, with convex uses of Abs, Min and Max split into their pieces."""
    items = flatten(constraints, symbols)
    return [piece for item in items for piece in split_convex(compare(item, bare))]


def negative(terms: Terms) -> Terms:
    return {term: -coefficient for term, coefficient in terms.items()}


def terms_of(comparisons: Iterable[Comparison]) -> list[Any]:
    return [term for term in dict.fromkeys(t for c in comparisons for t in c.terms) if term != ONE]


def integer_rows(forms: Iterable[Terms], columns: Sequence[Any]) -> list[tuple[int, ...]]:
    position = {term: index for index, term in enumerate((ONE, *columns))}
    rows = []
    for terms in forms:
        row = [0] * len(position)
        for term, entry in zip(terms, clear_denominators(terms.values())[0], strict=True):
            row[position[term]] = entry
        rows.append(tuple(row))
    return rows


def as_convex(comparisons: Sequence[Comparison], columns: Sequence[Any]) -> Convex:
    rows = integer_rows((c.terms for c in comparisons), columns)
    return Convex.of(rows, [c.kind for c in comparisons], 1 + len(columns))
