"""Entries that may be one and the same: ``X[n]`` and ``X[m]``, or f(n) and f(m), where n = m.

Subscripts are generic, and so differ, unless the problem itself speaks of all their symbols.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.lattice.points import mixed_point

from .assumptions import ranges
from .constraints import Comparison, Kind, as_convex, difference, negative, terms_of
from .symbols import FUNCTION_TYPES, replaced, sort_symbols, symbols_in
from .terms import NOT_REAL, ONE, Terms, read_terms, to_expression


class Alias(NamedTuple):
    """The two are the same where all the ``gaps`` between their subscripts are 0."""

    first: Any
    second: Any
    gaps: list[Terms]

    def rule(self) -> Any:
        """Ackermann's: equal subscripts give equal entries."""
        apart = (sympy.Ne(to_expression(gap), 0, evaluate=False) for gap in self.gaps)
        return sympy.Or(*apart, sympy.Eq(self.first, self.second, evaluate=False), evaluate=False)

    def is_broken(self, point: Mapping[Any, Any]) -> bool:
        meet = all(replaced(to_expression(gap), point) == 0 for gap in self.gaps)
        return meet and point.get(self.first) != point.get(self.second)

    def cases(self) -> Iterator[list[Comparison]]:
        """Conjunctions that make up the rule."""
        for gap in self.gaps:
            yield from ([Comparison(side, ">", None)] for side in (gap, negative(gap)))
        same = (*self.gaps, difference(self.first, self.second))
        yield [Comparison(terms, "==", None) for terms in same]

    def refusal(self) -> InputError:
        what = "arguments" if isinstance(self.first, FUNCTION_TYPES) else "subscripts"
        return InputError(
            f"{self.first} and {self.second} may be one variable, as their {what} can be "
            f"equal: constrain the {what} to differ, or let solve_inequalities split the cases"
        )


def subscripts(symbol: Any) -> Sequence[Any]:
    """Or the arguments of an undefined function."""
    if type(symbol) is sympy.Symbol:
        return ()
    if isinstance(symbol, FUNCTION_TYPES):
        return tuple((symbol.expr if symbol.is_Derivative else symbol).args)
    return symbol.args[1:] if isinstance(symbol, sympy.Indexed | MatrixElement) else ()


def _family(entry: Any) -> Any:
    """What two entries must share to be the same."""
    if entry.is_Derivative:
        orders = dict(entry.variable_count)
        return entry.expr.func, tuple(orders.get(x, 0) for x in entry.expr.args)
    return entry.func if isinstance(entry, FUNCTION_TYPES) else entry.args[0], len(entry.args)


def _is_real_expression(subscript: Any) -> bool:
    is_scalar = isinstance(subscript, sympy.Expr) and not subscript.is_Matrix
    return is_scalar and not subscript.has(*NOT_REAL)


def subscript_symbols(symbol: Any) -> set[Any]:
    """At any depth, as in ``X[Y[n]]``."""
    inner = set().union(*map(symbols_in, subscripts(symbol)))
    return inner.union(*map(subscript_symbols, inner))


def linked_symbols(item: Any) -> set[Any]:
    """Its symbols, and those in their subscripts and ranges."""
    own = symbols_in(item)
    return own.union(*map(subscript_symbols, own), *map(symbols_in, ranges(own)))


def _pairs(entries: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Those whose subscripts differ by more than a number."""
    groups: dict[Any, list[Any]] = {}
    for entry in sort_symbols(entries):
        forms = (read_terms(subscript).items() for subscript in subscripts(entry))
        key = tuple(frozenset(pair for pair in form if pair[0] is not ONE) for form in forms)
        groups.setdefault(key, []).append(entry)
    for some, others in itertools.combinations(groups.values(), 2):
        yield from itertools.product(some, others)


def _names_among(symbols: Iterable[Any]) -> set[Any]:
    return {symbol for symbol in symbols if not subscripts(symbol)}


def aliases(symbols: Collection[Any], among: Collection[Any] = ()) -> list[Alias]:
    """The pairs that the problem could make equal; of those ``among``, generic ones too."""
    families: dict[Any, list[Any]] = {}
    for symbol in symbols:
        if (its := subscripts(symbol)) and all(s.is_Integer or _is_real_expression(s) for s in its):
            families.setdefault(_family(symbol), []).append(symbol)
    found = []
    shared = [item for item in families.items() if len(item[1]) > 1]
    for _, entries in sorted(shared, key=lambda item: str(item[0])):
        if all(s.is_Integer for entry in entries for s in subscripts(entry)):
            continue
        for first, second in _pairs(entries):
            gaps = list(filter(None, map(difference, subscripts(first), subscripts(second))))
            named = [set().union(*map(symbols_in, gap)) for gap in gaps]
            is_open = first in among or second in among
            if all(its and (is_open or its.issubset(symbols)) for its in named):
                found.append(Alias(first, second, gaps))
                continue
            # f(f(x)) and f(f(y)) meet where x and y do, though nothing speaks of f(x).
            inner = {x for its in named for x in its if subscripts(x) and x not in symbols}
            if len(inner) > 1 and aliases(inner | _names_among(symbols)):
                raise Alias(first, second, gaps).refusal()
    return found


def forced_equations(
    rows: Sequence[Comparison], symbols: Collection[Any], variables: Collection[Any]
) -> list[Comparison]:
    """For a conjunction: entries that it makes the same. Variables left open are refused."""
    job = Job.serial()

    def is_possible(gaps: Iterable[Terms], kind: Kind) -> bool:
        everything = [*rows, *found, *(Comparison(gap, kind, None) for gap in gaps)]
        columns = terms_of(everything)
        reals = [j for j, term in enumerate(columns, 1) if not term.is_integer]
        return mixed_point(job, as_convex(everything, columns), reals) is not None

    found: list[Comparison] = []
    for alias in aliases(symbols):
        if is_possible(alias.gaps, "=="):
            if any(is_possible([g], ">") for gap in alias.gaps for g in (gap, negative(gap))):
                if alias.first in variables or alias.second in variables:
                    raise alias.refusal()
                continue
            source = sympy.Eq(alias.first, alias.second, evaluate=False)
            found.append(Comparison(difference(*source.args), "==", source))
    return found


def require_distinct_entries(solution: Mapping[Any, Any], symbols: Collection[Any]) -> None:
    """For a solution of equations, found with every entry for an unknown of its own."""
    for alias in aliases(symbols):
        gaps = [sympy.expand(replaced(to_expression(gap), solution)) for gap in alias.gaps]
        may_meet = all(gap == 0 or not symbols_in(gap).isdisjoint(solution) for gap in gaps)
        first, second = (solution.get(entry, entry) for entry in alias[:2])
        if may_meet and first != second:
            raise alias.refusal()


def require_fixed_subscripts(kept: Iterable[Any], moving: Collection[Any], role: str) -> None:
    for symbol in kept:
        for inner in sort_symbols(subscript_symbols(symbol).intersection(moving)):
            raise InputError(f"{symbol} is not one value: it holds {inner}, {role}")
