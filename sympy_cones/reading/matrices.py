"""Matrices and vectors of numbers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from sympy.polys.matrices import DomainMatrix

from sympy_cones.parallel import InputError, Job, require_memory
from sympy_cones.symbolic.integers import rows as ops
from sympy_cones.symbolic.integers.decimals import decimal_rows
from sympy_cones.symbolic.integers.rows import Rows

from ..display.printing import excerpt
from ..internals import inner_matrix
from .iterables import BATCH, MATRIX_TYPES, drawn, is_sequence, is_sparse
from .numbers import clear_denominators, infinite_sign, over_one_denominator, read_rational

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


def _is_long(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.size > BULK_ENTRIES and len(value) > BATCH


def _in_batches(array: Any, name: str) -> Iterator[Any]:
    """One tolist() of the whole could not be stopped."""
    for at in range(0, len(array), BATCH):
        yield from _items(array[at : at + BATCH], name)


def _items(value: Any, name: str) -> list[Any]:
    if not is_sequence(value := plain_matrix(value, name)):
        raise InputError(f"{name} must be a matrix or a sequence, not {excerpt(value)}")
    require_room(value, name)
    if _is_long(value):
        return list(_in_batches(value, name))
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


def _stored_rows(matrix: Any, name: str) -> Iterable[Any]:
    """The rows, without making a SymPy object of each entry where the matrix holds none."""
    stored: Any = inner_matrix(matrix) if isinstance(matrix, sympy.MatrixBase) else None
    if stored is None or not (stored.domain.is_ZZ or stored.domain.is_QQ):
        return (_in_batches if _is_long(matrix) else _items)(matrix, name)
    require_room(matrix, name)
    if stored.domain.is_QQ:
        return list(stored.to_list())
    rows = [[0] * matrix.cols for _ in range(matrix.rows)]
    for i, row in stored.to_dod().items():
        for j, entry in row.items():
            rows[i][j] = int(entry)
    return rows


def in_bulk(array: Any) -> Rows | None:
    """Of a NumPy matrix, each row's least denominator and its numerators.

    None where the entries must be looked at one by one.
    """
    if type(array) not in (np.ndarray, np.matrix) or array.ndim != 2 or not array.size:
        return None
    array = np.asarray(array)
    if array.dtype.kind in "iu" and max(-int(array.min()), int(array.max())) < 2**63:
        ones = np.ones((len(array), 1), np.int64)
        return np.ascontiguousarray(np.hstack([ones, array.astype(np.int64)])[:, :, None])
    if array.dtype.kind != "f" or array.itemsize > 8 or not np.isfinite(array).all():
        return None
    if array.itemsize < 8:  # each becomes the double that prints as it does
        starts = range(0, len(array), step := 1 + BULK_ENTRIES // array.shape[1])
        array = np.vstack([array[at : at + step].astype(str).astype(float) for at in starts])
    return decimal_rows(Job.serial(), np.ascontiguousarray(array, np.float64))


def read_integer_rows(
    matrix: Any, name: str, check: Callable[[], None] = lambda: None
) -> tuple[list[Sequence[int]], list[int]]:
    """Each row as integers, and its least denominator. Rows of ``int`` are not copied."""
    matrix = plain_matrix(matrix, name)
    if (table := in_bulk(matrix)) is not None:
        step = 1 + BULK_ENTRIES // table.shape[1]
        listed = [
            row for at in range(0, len(table), step) for row in ops.unpack(table[at : at + step])
        ]
        return [row[1:] for row in listed], [row[0] for row in listed]
    rows: list[Sequence[int]] = []
    denominators = []
    for index, row in enumerate(_stored_rows(matrix, name), 1):
        check()
        width = len(rows[0]) if rows else None
        regular = type(row) in (list, tuple) and width in (None, len(row))
        kinds = set(map(type, row)) if regular else {object}
        denominator = 1
        if kinds == {fmpz}:
            row = list(map(int, row))
        elif kinds == {fmpq}:
            row, denominator = clear_denominators(row)
        elif Fraction in kinds and kinds <= {Fraction, int}:
            ratios = [entry.as_integer_ratio() for entry in row]
            row, denominator = over_one_denominator(*zip(*ratios, strict=True))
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
