"""A single constraint as a comparison with zero, and comparisons as integer rows."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import sympy
from flint import fmpq
from sympy.core.relational import Relational

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.polyhedra.convex import Convex

from ..display.printing import excerpt
from .numbers import as_rational, clear_denominators
from .symbols import sort_symbols
from .terms import ONE, Terms, add_terms, nonzero

Kind = Literal[">=", ">", "=="]
Bare = Literal["<=", "=="] | None


class Comparison(NamedTuple):
    """``sum(coefficient * term) kind 0``, from the user's constraint ``source``."""

    terms: Terms
    kind: Kind
    source: Any


class Given(NamedTuple):
    """SymPy constraints, and what a result knows besides. A result's ``_as_given`` returns one."""

    items: list[Any]
    variables: tuple[Any, ...] = ()
    parameters: tuple[Any, ...] = ()
    integers: tuple[Any, ...] = ()
    modulus: int | None = None
    named: bool = True  # False where x1, x2, … stand in for names that nobody gave
    are_equations: bool = False  # whether a bare expression equals 0

    def with_others(self, symbols: set[Any]) -> list[Any]:
        """The variables, then by name those of the symbols that are no parameters."""
        return [*self.variables, *sort_symbols(symbols.difference(self.variables, self.parameters))]


def entrywise(relation: Any) -> list[Any]:
    """A relation between matrices, as constraints that must all hold."""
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
    found = [relation.func(a, b, evaluate=False) for a, b in zip(left, right, strict=True)]
    return [sympy.Or(*found)] if isinstance(relation, sympy.Ne) else found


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
    raise InputError(f"{excerpt(item)} is not a constraint")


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


def as_comparisons(convex: Convex, columns: Sequence[Any]) -> list[Comparison]:
    def terms(row: list[int]) -> Terms:
        return {term: fmpq(a) for term, a in zip((ONE, *columns), row, strict=True) if a}

    return [Comparison(terms(row), kind, None) for row, kind in convex.listed()]  # type: ignore[arg-type]
