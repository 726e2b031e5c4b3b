"""Matrices and vectors of numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from ..display.printing import excerpt
from ..parallel import InputError, require_memory
from .iterables import BATCH, drawn
from .numbers import clear_denominators, read_rational

MATRIX_TYPES = (sympy.MatrixBase, np.ndarray, fmpz_mat, fmpq_mat)


def is_sequence(value: object) -> bool:
    """Whether the value holds items in an order."""
    if isinstance(value, MATRIX_TYPES):
        return getattr(value, "ndim", 2) > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def require_room(matrix: Any, name: str) -> None:
    """SymPy stores no zeros, so its matrix may be far smaller than our rows."""
    if isinstance(matrix, sympy.MatrixBase):
        require_memory(8 * matrix.rows * matrix.cols, f"{name}, of {matrix.rows}×{matrix.cols},")


def _items(value: Any, name: str) -> list[Any]:
    if not is_sequence(value):
        raise InputError(f"{name} must be a matrix or a sequence, not {excerpt(value)}")
    require_room(value, name)
    if isinstance(value, np.ndarray) and value.size > BATCH**2 and len(value) > BATCH:
        pieces = (_items(value[at : at + BATCH], name) for at in range(0, len(value), BATCH))
        return [item for piece in pieces for item in piece]  # tolist() cannot be stopped
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.itemsize != 8:
        return list(value)  # tolist() would widen a float32 and change the decimal it prints
    return drawn(
        value.tolist() if isinstance(value, MATRIX_TYPES) else value, f"the items of {name}"
    )


def vector_entries(vector: Any, name: str) -> list[Any]:
    """The entries, still unread, of a sequence or of a matrix with one row or column."""
    entries = _items(vector, name)
    if entries and all(is_sequence(entry) for entry in entries):
        rows = [_items(entry, name) for entry in entries]
        if len(rows) > 1 and any(len(row) != 1 for row in rows):
            raise InputError(f"{name} must be a vector, not a {len(rows)}×{len(rows[0])} matrix")
        return [entry for row in rows for entry in row]
    return entries


def _read_entries(entries: list[Any], name: str) -> list[fmpq]:
    try:
        return [read_rational(entry) for entry in entries]
    except InputError as error:
        raise InputError(f"in {name}: {error}") from None


def read_vector(vector: Any, name: str, length: int | None = None) -> list[fmpq]:
    entries = vector_entries(vector, name)
    if length is not None and len(entries) != length:
        raise InputError(f"{name} has {len(entries)} entries where {length} are expected")
    return _read_entries(entries, name)


def read_rows(matrix: Any, name: str, width: int | None = None) -> list[list[fmpq]]:
    """The rows of a matrix, or a sequence of vectors, all of one length."""
    rows = []
    for index, row in enumerate(_items(matrix, name), 1):
        rows.append(read_vector(row, f"row {index} of {name}", width))
        width = len(rows[-1])
    return rows


def entry_rows(matrix: Any, name: str) -> list[list[Any]]:
    """Like ``read_rows``, with the entries still unread."""
    rows = [vector_entries(r, f"row {i} of {name}") for i, r in enumerate(_items(matrix, name), 1)]
    for index, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {index} of {name} has {len(row)} entries where {len(rows[0])} are expected"
            )
    return rows


def _stored_rows(matrix: Any, name: str) -> list[Any]:
    """The rows, without making a SymPy object of each entry where the matrix holds none."""
    stored: Any = getattr(matrix, "_rep", None) if isinstance(matrix, sympy.MatrixBase) else None
    if stored is None or not (stored.domain.is_ZZ or stored.domain.is_QQ):
        return _items(matrix, name)
    require_room(matrix, name)
    rows = [[0] * matrix.cols for _ in range(matrix.rows)]
    for (i, j), entry in stored.iter_items():
        rows[i][j] = int(entry) if stored.domain.is_ZZ else entry
    return rows


def read_integer_rows(
    matrix: Any, name: str, check: Callable[[], None] = lambda: None
) -> tuple[list[Sequence[int]], list[int]]:
    """Each row as integers, and its least denominator. Rows of ``int`` are not copied."""
    rows: list[Sequence[int]] = []
    denominators = []
    for index, row in enumerate(_stored_rows(matrix, name), 1):
        check()
        width = len(rows[0]) if rows else None
        regular = type(row) in (list, tuple) and width in (None, len(row))
        kinds = set(map(type, row)) if regular else None
        denominator = 1
        if kinds == {fmpz}:
            row = list(map(int, row))
        elif kinds != {int}:
            row, denominator = clear_denominators(read_vector(row, f"row {index} of {name}", width))
        rows.append(row)
        denominators.append(denominator)
    return rows, denominators


def column_count(matrix: Any) -> int | None:
    """The width that a matrix declares even when it has no rows."""
    if isinstance(matrix, fmpz_mat | fmpq_mat):
        return matrix.ncols()
    shape: Any = getattr(matrix, "shape", ())
    return int(shape[1]) if len(shape) == 2 else None
