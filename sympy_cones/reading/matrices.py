"""Matrices and vectors of numbers."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from sympy.polys.matrices import DomainMatrix

from ..display.printing import excerpt
from ..parallel import InputError, check_current, require_memory
from ..symbolic.integers.decimals import decimal_rows
from .iterables import BATCH, MATRIX_TYPES, drawn, is_sequence, is_sparse
from .numbers import clear_denominators, infinite_sign, read_rational

# So many entries take some 20 ms, between which the job is polled.
BULK_ENTRIES = 30_000


def plain_matrix(value: Any, name: str = "the matrix") -> Any:
    """A SymPy or NumPy matrix for the other kinds of matrices. Anything else stays as it is."""
    if type(value) in (list, tuple, np.ndarray):
        return value
    if isinstance(value, DomainMatrix):
        if value.domain.is_FiniteField:
            raise InputError(f"{name} is over {value.domain}, and not over the rationals")
        return value.to_Matrix()
    if isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase):
        return value.as_explicit()
    if is_sparse(value):
        size = "×".join(map(str, value.shape))
        require_memory(8 * math.prod(value.shape), f"{name}, of {size},")
        return value.toarray()
    # A data frame would iterate over its labels.
    return value.to_numpy() if hasattr(value, "to_numpy") else value


def require_room(matrix: Any, name: str) -> None:
    """SymPy stores no zeros, so its matrix may be far smaller than our rows."""
    if isinstance(matrix, sympy.MatrixBase):
        require_memory(8 * matrix.rows * matrix.cols, f"{name}, of {matrix.rows}×{matrix.cols},")


def _items(value: Any, name: str) -> list[Any]:
    if not is_sequence(value := plain_matrix(value, name)):
        raise InputError(f"{name} must be a matrix or a sequence, not {excerpt(value)}")
    require_room(value, name)
    if isinstance(value, np.ndarray) and value.size > BULK_ENTRIES and len(value) > BATCH:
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


def read_bounds(vector: Any, name: str, length: int) -> list[fmpq | float]:
    """Like ``read_vector``, with ±inf too."""
    entries = vector_entries(vector, name)
    signs = list(map(infinite_sign, entries))
    finite = read_vector([0 if s else e for s, e in zip(signs, entries, strict=True)], name, length)
    return [sign * math.inf if sign else bound for sign, bound in zip(signs, finite, strict=True)]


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


def _in_bulk(array: Any) -> tuple[list[Sequence[int]], list[int]] | None:
    """None where the entries must be looked at one by one."""
    kind = array.dtype.kind
    if isinstance(array, np.ma.MaskedArray) or not (
        kind in "iu" or (kind == "f" and array.itemsize <= 8)
    ):
        return None
    rows: list[Sequence[int]] = []
    denominators: list[int] = []
    step = 1 + BULK_ENTRIES // max(1, array.shape[1])
    for start in range(0, len(array), step):
        check_current()
        block = np.asarray(array[start : start + step])
        if kind != "f":
            found = block.tolist(), [1] * len(block)
        elif not np.isfinite(block).all():
            return None
        else:
            # A shorter float becomes the double that prints as it does.
            doubles = block if block.itemsize == 8 else block.astype(str)
            found = decimal_rows(np.ascontiguousarray(doubles, np.float64))
        rows += found[0]
        denominators += found[1]
    return rows, denominators


def read_integer_rows(
    matrix: Any, name: str, check: Callable[[], None] = lambda: None
) -> tuple[list[Sequence[int]], list[int]]:
    """Each row as integers, and its least denominator. Rows of ``int`` are not copied."""
    matrix = plain_matrix(matrix, name)
    if isinstance(matrix, np.ndarray) and matrix.ndim == 2 and (found := _in_bulk(matrix)):
        return found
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
