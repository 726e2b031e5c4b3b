"""Formulas that hold without being stated."""

import itertools
from collections.abc import Collection, Iterable
from typing import Any

import sympy
from flint import fmpq

from .aliases import aliases
from .assumptions import assumed_signs, ranges
from .constraints import Comparison
from .formulas import Formula
from .symbols import is_bare, sort_symbols, symbols_in
from .terms import ONE, nonzero
from .translation import translated


def declared_formulas(symbols: Iterable[Any]) -> list[Formula]:
    """What symbols are declared to be: of a sign, nonzero, even or odd."""
    symbols = list(itertools.filterfalse(is_bare, symbols))
    found: list[Formula] = [*assumed_signs(symbols)]
    for x in symbols:
        if x.is_nonzero and not (x.is_nonnegative or x.is_nonpositive or x.is_odd):
            found += translated([sympy.Ne(x, 0, evaluate=False)]).parts
        if x.is_even or x.is_odd:
            remainder = sympy.Mod(x, 2, evaluate=False)
            terms = nonzero({remainder: fmpq(1), ONE: fmpq(-bool(x.is_odd))})
            found.append(Comparison(terms, "==", sympy.Q.odd(x) if x.is_odd else sympy.Q.even(x)))
    return found


def implicit_formulas(symbols: Collection[Any], bound: Collection[Any] = ()) -> list[Formula]:
    """The ranges of Idx, and that entries with equal subscripts are equal.

    That goes for the entries that are ``bound`` even where their subscripts are generic.
    """
    stated = ranges(symbols)
    named = set().union(*map(symbols_in, stated)).difference(symbols)
    stated += [alias.rule() for alias in aliases(named.union(symbols), bound)]
    return [*translated(stated).parts, *declared_formulas(sort_symbols(named))]
