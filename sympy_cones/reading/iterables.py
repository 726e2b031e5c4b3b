"""Containers of every kind, and listing those that are lazy and may have no end."""

import itertools
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import sympy
from flint import fmpq_mat, fmpz_mat
from sympy.polys.matrices import DomainMatrix

from sympy_cones.parallel import InputError, check_current

MAX_ITEMS = 10_000_000
BATCH = 1000
MATRIX_TYPES = (sympy.MatrixBase, np.ndarray, fmpz_mat, fmpq_mat, DomainMatrix)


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


def is_sparse(value: object) -> bool:
    """Whether it is one of SciPy's sparse matrices or arrays."""
    # The class of an undefined function has None for its module.
    return str(type(value).__module__).startswith("scipy.sparse")


def is_sequence(value: object) -> bool:
    """Whether the value holds items in an order."""
    if type(value) in (list, tuple):
        return True
    if isinstance(value, MATRIX_TYPES):
        return getattr(value, "ndim", 2) > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
