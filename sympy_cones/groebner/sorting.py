"""Integers that sort expressions as ``Basic.compare`` does, in a fraction of its time.

SymPy's == relies on sorted arguments: by class, then by their number, and then one by one.
"""

from bisect import bisect_left
from collections.abc import Iterable
from typing import Any

import sympy

from ..internals import CANONICAL

_X = sympy.Symbol("x")
_NUMBERS = [sympy.Rational(text) for text in ("0", "1", "-1", "2", "1/2", "1/3")]
_SAMPLES = sorted([*_NUMBERS, _X, _X**2, 2 * _X, _X + 1], key=CANONICAL)

RANKS = {type(sample): rank for rank, sample in enumerate(_SAMPLES)}
SYMBOL, ADD, MUL, POW = (RANKS[kind] for kind in (sympy.Symbol, sympy.Add, sympy.Mul, sympy.Pow))


def rank_between(value: Any) -> float:
    """For a class that has no rank."""
    return bisect_left(_SAMPLES, CANONICAL(value), key=CANONICAL) - 0.5


def symbol_ranks(symbols: Iterable[Any]) -> dict[Any, int]:
    return {symbol: rank for rank, symbol in enumerate(sorted(symbols, key=CANONICAL))}
