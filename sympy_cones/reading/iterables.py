"""Listing what the user hands over lazily, which may have no end."""

import itertools
from collections.abc import Iterable
from typing import Any

import sympy

from ..parallel import InputError, check_current

MAX_ITEMS = 10_000_000
BATCH = 1000


def is_endless(items: Any) -> bool:
    """True only if it is so. Of most iterators nobody can tell."""
    if isinstance(items, sympy.Set):
        return items.is_finite_set is False
    return (
        isinstance(items, itertools.count | itertools.cycle)
        or getattr(items, "gi_code", None) is sympy.numbered_symbols.__code__
    )


def drawn(items: Iterable[Any], what: str, most: int = MAX_ITEMS) -> list[Any]:
    """``list(items)``, which heeds the limits on time and memory."""
    if type(items) in (list, tuple):
        return list(items)
    if is_endless(items):
        raise InputError(f"{what} never end: give a list of those that are meant")
    source, found = iter(items), list[Any]()
    while len(batch := list(itertools.islice(source, BATCH))) == BATCH:
        check_current()
        found += batch
        if len(found) > most and not hasattr(items, "__len__"):
            raise InputError(f"{what} do not end after {most:,} items: give a list")
    return found + batch
