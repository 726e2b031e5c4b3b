"""The rounded bounds of an integer, as ``fourier_motzkin`` prints them, made linear again."""

from collections.abc import Collection
from typing import Any

import sympy

from ..reading.constraints import Comparison, terms_of
from ..reading.problems import Reading
from ..reading.symbols import split_term
from ..reading.terms import ONE, add_terms, nonzero
from ..reading.variables import read_symbols


def _unrounded(row: Comparison, integers: Collection[Any]) -> Comparison:
    """An integer is at most ⌊e⌋ just if it is at most e, and likewise with ⌈e⌉ below it."""
    for term, coefficient in row.terms.items():
        side = isinstance(term, sympy.floor) - isinstance(term, sympy.ceiling)
        if side * coefficient > 0 and row.kind == ">=":
            rest = {other: c for other, c in row.terms.items() if other is not term}
            is_whole = (t is ONE or t in integers or t.is_integer for t in rest)
            if all(is_whole) and all((c / coefficient).q == 1 for c in rest.values()):
                add_terms(rest, term.args[0], coefficient)
                return _unrounded(row._replace(terms=nonzero(rest)), integers)
    return row


def without_floors(reading: Reading, integer: Any) -> Reading:
    """``integer`` is the argument of that name. Floors of parameters alone stay as they are."""
    if not any(isinstance(t, sympy.floor | sympy.ceiling) for t in terms_of(reading.comparisons)):
        return reading
    symbols = (*reading.variables, *reading.parameters)
    if isinstance(integer, bool):
        integers = set(symbols if integer else ())
    else:
        integers = {*reading.integers, *read_symbols(integer or (), symbols, "integer variables")}

    def is_linear(row: Comparison) -> bool:
        parts = (split_term(term, reading.variables)[1] for term in row.terms)
        return all(part == 1 or part in reading.variables for part in parts)

    rows = [row if is_linear(row) else _unrounded(row, integers) for row in reading.comparisons]
    return reading._replace(comparisons=rows)
