"""Telling apart the forms of a call of ``solve_exact_crt``."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from sympy_cones.parallel import InputError

from ..reading.gathering import read_table
from ..reading.iterables import MATRIX_TYPES, drawn, is_endless, is_sequence
from ..reading.matrices import column_count, entry_rows, plain_matrix, vector_entries
from ..reading.numbers import as_rational, read_rational, to_sympy
from ..reading.symbols import MAX_LAZY_VARIABLES, can_be_variable, listed, symbols_in
from ..reading.variables import read_symbols

_PRINTED_MATRIX = re.compile(r"\s*(Matrix\(|\[\s*\[|\[[-+\s\d.,/]+\]\s*$)")

Table = list[list[Any]]


class Matrices(NamedTuple):
    a: Any
    b: Any


class Equations(NamedTuple):
    equations: Any
    unknowns: Any


def _is_symbol(item: Any) -> bool:
    return can_be_variable(item) or (isinstance(item, str) and item[:1].isalpha())


def _is_symbols(value: Any) -> bool:
    first = value
    while isinstance(first, list | tuple | np.ndarray) and is_sequence(first) and len(first):
        first = first[0]
    if isinstance(first, sympy.MatrixBase) and len(first):
        first = first[0]
    if as_rational(first) is not None:  # spares a large b from being listed
        return False
    return bool(items := listed(value)) and all(map(_is_symbol, items))


def _explicit(value: Any) -> Any:
    """A matrix of any kind, or as it prints, as one of the kinds that are told apart here."""
    if isinstance(value, str):
        return read_table(value) if _PRINTED_MATRIX.match(value) else value
    is_lazy_list = isinstance(value, Sequence) and not isinstance(value, list | tuple)
    return list(value) if is_lazy_list else plain_matrix(value)


def _is_entry(value: Any) -> bool:
    if isinstance(value, str):
        return not any(map(str.isalpha, value.lower().replace("e", "0", 1))) and "=" not in value
    return (isinstance(value, sympy.Expr) and not value.is_Matrix) or as_rational(value) is not None


def _is_row(value: Any) -> bool:
    return isinstance(value, (*MATRIX_TYPES, Sequence, sympy.Tuple)) and is_sequence(value)


def _width(value: Any) -> int | None:
    """Of a matrix or a list of equally long rows; None for anything else."""
    if isinstance(value, MATRIX_TYPES):
        return column_count(value)
    if not isinstance(value, list | tuple | sympy.Tuple) or not len(value):
        return None
    first: Any = value[0]
    if not (_is_row(first) and all(map(is_sequence, value))):
        return None
    if isinstance(first, sympy.MatrixBase) and first.free_symbols and first.rows > 1:
        return None
    is_table = all(map(_is_entry, first)) if len(first) else not _symbols_of(value)
    return len(first) if is_table else None


def _as_pair(value: Any) -> tuple[Any, Any] | None:
    if not (isinstance(value, list | tuple | sympy.Tuple) and len(value) == 2):
        return None
    a, b = map(_explicit, value)
    are_rows = column_count(a) == column_count(b) != 1 and getattr(a, "rows", 0) == 1
    return (a, b) if _width(a) is not None and is_sequence(b) and not are_rows else None


def _symbols_of(value: Any) -> set[Any]:
    if isinstance(value, sympy.Basic | sympy.MatrixBase):
        return symbols_in(value)
    if not is_sequence(value) or getattr(value, "dtype", object) != object:  # noqa: E721
        return set()
    members = value.tolist() if isinstance(value, MATRIX_TYPES) else value
    return set().union(*(_symbols_of(member) for member in members if type(member) is not int))


def _holds_unknowns(value: Any, unknowns: Any) -> bool:
    names = set(map(str, _symbols_of(value)))
    return bool(names) and not names.isdisjoint(map(str, listed(unknowns)))


def _exact(entry: Any) -> Any:
    return entry if isinstance(entry, sympy.Expr) else to_sympy(read_rational(entry))


def _equations(rows: Table, sides: list[Any], width: int, given: Any) -> Equations:
    """Those of A x = b. Of a generator of symbols, as many are taken as there are columns."""
    if len(rows) != len(sides):
        raise InputError(f"A has {len(rows)} rows, and b has {len(sides)} entries")
    if isinstance(given, Iterator):
        given = list(itertools.islice(given, width))
    unknowns = read_symbols(given, _symbols_of([rows, sides]), "unknowns")
    if len(unknowns) != width:
        raise InputError(f"A has {width} columns for {len(unknowns)} unknowns")
    equations = []
    for row, side in zip(rows, sides, strict=True):
        terms = (sympy.Mul(_exact(a), x) for a, x in zip(row, unknowns, strict=True) if a)
        equations.append(sympy.Eq(sympy.Add(*terms), _exact(side), evaluate=False))
    return Equations(equations, unknowns)


def _two_readings(first: str, second: str) -> InputError:
    return InputError(f"the arguments have two readings: {first}, or {second}")


def _read_pair(a: Any, b: Any, unknowns: Any) -> Equations:
    """A and b, or two groups of equations."""
    width = _width(a)
    assert width is not None
    if unknowns is None:
        if width == 1 and _symbols_of(a) and _symbols_of(b):
            return Equations([a, b], None)
        raise InputError("a pair (A, b) needs its unknowns; solve_exact_crt(A, b) needs none")
    if isinstance(unknowns, Iterator) and not is_endless(unknowns):
        unknowns = listed(unknowns)
    if not isinstance(unknowns, Iterator) and _holds_unknowns([a, b], unknowns):
        if _holds_unknowns(a, unknowns) and (width == 1 or _holds_unknowns(b, unknowns)):
            return Equations([a, b], unknowns)
        raise InputError("the unknowns of a pair (A, b) must not occur in A or b")
    return _equations(entry_rows(a, "A"), vector_entries(b, "b"), width, unknowns)


def _read_table(a: Any, width: int, second: Any) -> Matrices | Equations:
    """The second argument is b, or the unknowns of an augmented matrix or of equations."""
    if second is None:
        if width == 1 and _symbols_of(a):
            return Equations(a, None)
        raise InputError("a matrix A needs a right-hand side b, or else its unknowns")
    if not _is_symbols(second):
        return Matrices(a, second)
    rows, count = entry_rows(a, "A"), len(listed(second))
    could_be_b = count == len(rows) and is_sequence(second)
    could_be_b &= not any(isinstance(item, str) for item in listed(second))
    if _holds_unknowns(a, second):
        return Matrices(a, second) if width > 1 and could_be_b else Equations(a, second)
    if width == 1 and isinstance(a, sympy.MatrixBase) and a.free_symbols:
        raise _two_readings(
            "a column of equations in which no unknown occurs (pass them as a list)",
            "A and b (pass A as a list of rows)",
        )
    if count != width - 1:
        if could_be_b:
            return Matrices(a, second)
        raise InputError(
            f"the matrix is {len(rows)}×{width}, so {count} symbols are neither its right-hand "
            "side nor, with its last column for that, its unknowns"
        )
    if could_be_b and isinstance(second, sympy.MatrixBase):
        raise _two_readings(
            "an augmented matrix and its unknowns (pass those as a list)",
            "A and b (pass the pair (A, b) and a list of unknowns)",
        )
    # As A and b there would be more unknowns than equations, and so no unique solution.
    return _equations([row[:-1] for row in rows], [row[-1] for row in rows], width - 1, second)


def _is_integer_list(value: Any) -> bool:
    return type(value) is list and bool(value) and all(type(entry) is int for entry in value)


def read_call(first: Any, second: Any) -> Matrices | Equations:
    if _is_integer_list(second) and type(first) is list and all(map(_is_integer_list, first[:1])):
        return Matrices(first, second)  # the tests below would be a sixth of a tiny call's time
    first = drawn(first, "the equations") if isinstance(first, Iterator) else _explicit(first)
    second = _explicit(second)
    names_unknowns = second is None or isinstance(second, Iterator) or _is_symbols(second)
    if names_unknowns and (pair := _as_pair(first)):
        return _read_pair(*pair, second)
    width = _width(first)
    if isinstance(second, Iterator):
        second = _drawn_second(second, None if width == 1 and _symbols_of(first) else width)
    if width is not None:
        return _read_table(first, width, second)
    is_flat = isinstance(first, (*MATRIX_TYPES, list, tuple, sympy.Tuple))
    if is_flat and not _symbols_of(first) and not (second is None or _is_symbols(second)):
        return Matrices(first, second)
    return Equations(first, second)


def _drawn_second(items: Iterator[Any], width: int | None) -> list[Any]:
    """An endless supply of symbols names the columns of an augmented matrix."""
    if width is None:
        return drawn(items, "the unknowns", MAX_LAZY_VARIABLES)
    if is_endless(items):
        return list(itertools.islice(items, max(0, width - 1)))
    return drawn(items, "the items of the second argument", MAX_LAZY_VARIABLES)
