"""What a symbol's own type says. SymPy folds such constraints to ``true`` before we see them."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError

from .constraints import Comparison
from .symbols import is_bare, replaced, sort_symbols, symbols_in
from .terms import ONE

# No linear formula says these.
_NONLINEAR = ("prime", "composite", "irrational", "noninteger")


def _least_size(integer: Any) -> int:
    """Of a nonzero integer."""
    if integer.is_prime:
        return 3 if integer.is_odd else 2
    return 4 if integer.is_composite else 2 if integer.is_even else 1


def assumed_signs(terms: Iterable[Any]) -> list[Comparison]:
    """Declared signs. A positive integer is at least 1, and a prime at least 2."""
    found = []
    for x in itertools.filterfalse(is_bare, terms):
        for sign, weak, strict, (at_least, above) in (
            (1, x.is_extended_nonnegative, x.is_extended_positive, (sympy.Ge, sympy.Gt)),
            (-1, x.is_extended_nonpositive, x.is_extended_negative, (sympy.Le, sympy.Lt)),
        ):
            if strict and x.is_integer:
                least = _least_size(x)
                source = at_least(x, sign * least, evaluate=False)
                found.append(Comparison({x: fmpq(sign), ONE: fmpq(-least)}, ">=", source))
            elif weak:
                source = (above if strict else at_least)(x, 0, evaluate=False)
                found.append(Comparison({x: fmpq(sign)}, ">" if strict else ">=", source))
    return found


def _range(symbol: Any) -> list[Any]:
    if not isinstance(symbol, sympy.Idx):
        return []
    ends = (sympy.Ge, symbol.lower), (sympy.Le, symbol.upper)
    finite = (pair for pair in ends if pair[1] not in (None, sympy.oo, -sympy.oo))
    return [relation(symbol, end, evaluate=False) for relation, end in finite]


def ranges(symbols: Iterable[Any]) -> list[Any]:
    """Relations for the range of each ``Idx``, and of each that those ranges name."""
    found: dict[Any, list[Any]] = {}
    pending = sort_symbols(x for x in symbols if isinstance(x, sympy.Idx))
    for symbol in pending:
        if symbol not in found:
            found[symbol] = _range(symbol)
            pending += sort_symbols(set().union(*map(symbols_in, found[symbol])))
    return [relation for its in found.values() for relation in its]


def broken_assumption(
    symbol: Any, value: Any, others: Mapping[Any, Any] | None = None
) -> str | None:
    """An assumption of the symbol that the value is known not to satisfy.

    ``others`` gives values to the symbols in the range of an ``Idx``.
    """
    if isinstance(symbol, sympy.Idx):
        if value.is_integer is False:
            return "integer"
        for relation in _range(symbol):
            if relation.func(value, replaced(relation.rhs, others or {})) is sympy.false:
                return f"{relation.rel_op} {relation.rhs}"
    for name, holds in sorted(
        symbol.assumptions0.items(), key=lambda item: (not item[1], len(item[0]))
    ):
        if holds is not None and getattr(value, f"is_{name}", None) is (not holds):
            return name if holds else f"not {name}"
    return None


def _no_constraint(symbol: Any, assumption: str) -> InputError:
    return InputError(f"{symbol} is declared {assumption}, which is no linear constraint")


def require_assumptions(point: Mapping[Any, Any]) -> None:
    """For a solution found without regard to such assumptions as prime or irrational."""
    for symbol, value in point.items():
        if broken := broken_assumption(symbol, value, point):
            raise _no_constraint(symbol, broken)


def require_linear_assumptions(symbols: Iterable[Any]) -> None:
    """For symbols whose every value counts: those to eliminate, or to loop over."""
    for symbol in itertools.filterfalse(is_bare, symbols):
        for name in _NONLINEAR:
            if symbol.assumptions0.get(name):
                raise _no_constraint(symbol, name)
