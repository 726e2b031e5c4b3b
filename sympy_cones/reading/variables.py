"""The ``variables`` argument: symbols, or their names in text."""

from collections.abc import Iterable
from typing import Any

import sympy

from .symbols import check_symbols, listed, name_of


def read_symbols(variables: Any, known: Iterable[Any] = (), what: str = "variables") -> list[Any]:
    """A symbol, names in a string, or a collection of those. Names refer to ``known`` symbols."""
    known, items = set(known), [None] if variables is None else listed(variables)
    if any(isinstance(item, str) for item in items):
        by_name = {name_of(s): s for s in known if not isinstance(s, sympy.Dummy)}
        items = [
            (by_name[x] if x in by_name else _named(x, known)) if isinstance(x, str) else x
            for x in items
        ]
    check_symbols(items, known, what)
    return items


def _named(name: str, known: Iterable[Any]) -> Any:
    from .text.parsing import parse_one
    from .text.words import MISLEADING_NAMES

    return sympy.Symbol(name) if name in MISLEADING_NAMES else parse_one(name, known)
