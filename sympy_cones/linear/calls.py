"""Telling apart the forms of a call of ``solve_exact_crt``."""

import itertools
import numbers
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq_mat, fmpz_mat

from sympy_cones.parallel import InputError

from ..internals import inner_matrix
from ..reading.gathering import read_table
from ..reading.iterables import MATRIX_TYPES, drawn, is_endless, is_sequence, is_sparse
from ..reading.matrices import column_count, plain_matrix, vector_entries
from ..reading.numbers import as_rational
from ..reading.symbols import MAX_LAZY_VARIABLES, can_be_variable, listed, name_of, symbols_in
from ..reading.variables import read_symbols
from .errors import MismatchError

_PRINTED_MATRIX = re.compile(r"\s*(Matrix\(|\[\s*\[|\[[-+\s\d.,/]+\]\s*$)")


class Matrices(NamedTuple):
    a: Any
    b: Any


class Equations(NamedTuple):
    equations: Any
    unknowns: Any


class Augmented(NamedTuple):
    """All solutions of A x = b are wanted. Without b, it is the last column of ``a``."""

    a: Any
    b: Any
    unknowns: list[Any] | None


Call = Matrices | Equations | Augmented


def _is_symbol(item: Any) -> bool:
    return can_be_variable(item) or (isinstance(item, str) and item[:1].isalpha())


def _is_symbols(value: Any) -> bool:
    if is_sparse(first := value):
        return False
    while isinstance(first, list | tuple | np.ndarray) and is_sequence(first) and len(first):
        first = first[0]
    if isinstance(first, sympy.MatrixBase) and len(first):
        first = first[0]
    is_expression = isinstance(first, sympy.Expr) and not first.is_Matrix
    if as_rational(first) is not None or (is_expression and not _is_symbol(first)):
        return False  # spares a large b from being listed
    return bool(items := listed(value)) and all(map(_is_symbol, items))


def _explicit(value: Any) -> Any:
    """A matrix of any kind, or as it prints, as one of the kinds that are told apart here."""
    if isinstance(value, str):
        return read_table(value) if _PRINTED_MATRIX.match(value) else value
    if is_sparse(value) and value.ndim == 2:
        return value.tocsr()
    is_lazy_list = isinstance(value, Sequence) and not isinstance(value, list | tuple)
    return list(value) if is_lazy_list else plain_matrix(value)


def _is_entry(value: Any) -> bool:
    if isinstance(value, str):
        return not any(map(str.isalpha, value.lower().replace("e", "0", 1))) and "=" not in value
    if isinstance(value, sympy.Expr):
        return not value.is_Matrix
    return as_rational(value) is not None or isinstance(value, numbers.Complex)


def _is_row(value: Any) -> bool:
    return isinstance(value, (*MATRIX_TYPES, Sequence, sympy.Tuple)) and is_sequence(value)


def _width(value: Any) -> int | None:
    """Of a matrix or a list of equally long rows; None for anything else."""
    if isinstance(value, MATRIX_TYPES) or is_sparse(value):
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
    if isinstance(value, fmpz_mat | fmpq_mat):
        return set()
    if isinstance(value, sympy.MatrixBase) and inner_matrix(value).domain in (sympy.ZZ, sympy.QQ):
        return set()
    if isinstance(value, sympy.Basic | sympy.MatrixBase):
        return symbols_in(value)
    if not is_sequence(value) or getattr(value, "dtype", object) != object:  # noqa: E721
        return set()
    members = value.tolist() if isinstance(value, MATRIX_TYPES) else value
    return set().union(*(_symbols_of(member) for member in members if type(member) is not int))


def _holds_unknowns(value: Any, unknowns: Any) -> bool:
    held = _symbols_of(value)
    names = {name_of(x) for x in held if not isinstance(x, sympy.Dummy)}
    return bool(held) and any(
        x in held if isinstance(x, sympy.Dummy) else name_of(x) in names for x in listed(unknowns)
    )


def _height(table: Any) -> int:
    if hasattr(table, "shape"):
        return int(table.shape[0])
    return int(table.nrows()) if hasattr(table, "nrows") else len(table)


def _augmented(a: Any, b: Any, width: int, given: Any) -> Augmented:
    """Of a generator of symbols, as many are taken as there are columns."""
    if given is None:
        return Augmented(a, b, None)
    if isinstance(given, Iterator):
        given = list(itertools.islice(given, width))
        if _holds_unknowns([a, b], given):
            raise InputError(
                "a symbol of the generator occurs in the matrix: let it give Dummy symbols"
            )
    unknowns = read_symbols(given, _symbols_of([a, b]), "unknowns")
    if len(unknowns) != width:
        raise MismatchError(f"A has {width} columns for {len(unknowns)} unknowns")
    return Augmented(a, b, unknowns)


def _two_readings(first: str, second: str) -> InputError:
    return InputError(f"the arguments have two readings: {first}, or {second}")


def _read_pair(a: Any, b: Any, unknowns: Any) -> Call:
    """A and b, or two groups of equations."""
    width = _width(a)
    assert width is not None
    if unknowns is None and width == 1 and _symbols_of(a) and _symbols_of(b):
        return Equations([a, b], None)
    if isinstance(unknowns, Iterator):
        unknowns = _drawn_second(unknowns, width, [a, b])
    if not (unknowns is None or isinstance(unknowns, Iterator)) and _holds_unknowns(
        [a, b], unknowns
    ):
        if _holds_unknowns(a, unknowns) and (width == 1 or _holds_unknowns(b, unknowns)):
            return Equations([a, b], unknowns)
        raise InputError("the unknowns of a pair (A, b) must not occur in A or b")
    is_column = column_count(b) == 1
    return _augmented(a, b if is_column else [[e] for e in vector_entries(b, "b")], width, unknowns)


def _read_table(a: Any, width: int, second: Any, are_unknowns: bool) -> Call:
    """The second argument is b, or the unknowns of an augmented matrix or of equations."""
    if second is None:
        if width == 1 and _symbols_of(a):
            return Equations(a, None)
        if isinstance(a, sympy.MatrixBase) and width:
            return Augmented(a, None, None)
        raise InputError("a matrix A needs a right-hand side b, or else its unknowns")
    if isinstance(second, Iterator):
        return _augmented(a, None, width - 1, second)
    if not (are_unknowns or _is_symbols(second)):
        return Matrices(a, second)
    height, count = _height(a), len(listed(second))
    could_be_b = count == height and is_sequence(second) and not are_unknowns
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
        raise MismatchError(
            f"the matrix is {height}×{width}, so {count} symbols are neither its right-hand "
            "side nor, with its last column for that, its unknowns"
        )
    if could_be_b and isinstance(second, sympy.MatrixBase):
        raise _two_readings(
            "an augmented matrix and its unknowns (pass those as a list)",
            "A and b (pass the pair (A, b) and a list of unknowns)",
        )
    # As A and b there would be more unknowns than equations, and so no unique solution.
    return _augmented(a, None, width - 1, second)


def _is_integer_list(value: Any) -> bool:
    return type(value) is list and bool(value) and all(type(entry) is int for entry in value)


def _drawn_second(items: Iterator[Any], count: int, table: Any) -> list[Any] | Iterator[Any]:
    """The items; or, if they are more symbols than the table can use, a supply of unknowns."""
    if is_endless(items):
        return items
    most = max(count + 1, _height(table), len(_symbols_of(table)))
    start = list(itertools.islice(items, most + 1))
    if len(start) > most and _is_symbols(start) and not _holds_unknowns(table, start):
        return iter(start)
    return start + drawn(items, "the items of the second argument", MAX_LAZY_VARIABLES)


def read_call(first: Any, second: Any, others: tuple[Any, ...] = ()) -> Call:
    """With ``others``, they and the second argument are the unknowns."""
    if others:
        if second is None or not _is_symbols(second := listed([second, *others])):
            raise InputError(
                "with more than two arguments, all after the first must be unknowns; "
                "pass A and b as the pair (A, b)"
            )
    elif _is_integer_list(second) and type(first) is list and all(map(_is_integer_list, first[:1])):
        return Matrices(first, second)  # the tests below would be a sixth of a tiny call's time
    first = drawn(first, "the equations") if isinstance(first, Iterator) else _explicit(first)
    second = _explicit(second)
    if (pair := _as_pair(first)) and (
        second is None or isinstance(second, Iterator) or _is_symbols(second)
    ):
        return _read_pair(*pair, second)
    width = _width(first)
    if isinstance(second, Iterator):
        if width is None or (width == 1 and _symbols_of(first)):
            second = drawn(second, "the unknowns", MAX_LAZY_VARIABLES)
        else:
            second = _drawn_second(second, width - 1, first)
    if width is not None:
        return _read_table(first, width, second, bool(others))
    is_flat = isinstance(first, (*MATRIX_TYPES, list, tuple, sympy.Tuple))
    if is_flat and not (second is None or _is_symbols(second) or _symbols_of(first)):
        return Matrices(first, second)
    return Equations(first, second)
