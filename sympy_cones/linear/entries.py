"""Matrices of every kind as sparse rows. Zeros that a matrix does not store cost nothing."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq, fmpq_mat, fmpz_mat

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.linear.sparse import is_sparse

from ..internals import inner_matrix
from ..reading import iterables
from ..reading.matrices import column_count, entry_rows, plain_matrix, read_integer_rows
from ..reading.numbers import as_rational, read_rational, to_sympy
from .errors import require_same_height
from .rows import Row

# So many rows of a dense container are looked at to tell whether it is mostly zeros.
SAMPLED_ROWS = 7


class Entries(NamedTuple):
    rows: list[Row]
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.width

    def beside(self, b: "Entries") -> "Entries":
        """(A | b). It takes over the rows of A."""
        require_same_height(self.shape, b.shape)
        for row, side in zip(self.rows, b.rows, strict=True):
            for j, entry in side.items():
                row[self.width + j] = entry
        return Entries(self.rows, self.width + b.width)


def _sampled_nonzeros(matrix: Any, height: int) -> int:
    rows = [height * (2 * k + 1) // (2 * SAMPLED_ROWS) for k in range(SAMPLED_ROWS)]
    if isinstance(matrix, fmpz_mat | fmpq_mat):
        counts = [sum(bool(matrix[i, j]) for j in range(matrix.ncols())) for i in rows]
    elif all(type(matrix[i]) in (list, tuple) for i in rows):
        counts = [len(matrix[i]) - matrix[i].count(0) for i in rows]
    else:
        return height**2
    return height * sorted(counts)[SAMPLED_ROWS // 2]


def looks_sparse(matrix: Any) -> bool:
    """It only chooses the route."""
    if iterables.is_sparse(matrix):
        return matrix.ndim == 2 and is_sparse(matrix.nnz, *matrix.shape)
    if isinstance(matrix, sympy.MatrixBase):
        return is_sparse(0, *matrix.shape) and is_sparse(inner_matrix(matrix).nnz(), *matrix.shape)
    if isinstance(matrix, np.ndarray):
        is_table = matrix.ndim == 2 and matrix.dtype.kind in "biufcO"
        return is_table and is_sparse(int(np.count_nonzero(matrix)), *matrix.shape)
    if isinstance(matrix, fmpz_mat | fmpq_mat):
        shape = matrix.nrows(), matrix.ncols()
    elif type(matrix) in (list, tuple) and matrix and type(matrix[0]) in (list, tuple):
        shape = len(matrix), len(matrix[0])
    else:
        return False
    return is_sparse(0, *shape) and is_sparse(_sampled_nonzeros(matrix, shape[0]), *shape)


def _entry(value: Any) -> Any:
    """An int or an fmpq, or else an expression."""
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        if value.is_Integer:
            return value.p
        return value if (number := as_rational(value)) is None else number
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        real, imaginary = read_rational(value.real), read_rational(value.imag)
        return to_sympy(real) + to_sympy(imaginary) * sympy.I if imaginary else real
    return read_rational(value)


def _row(entries: Iterable[tuple[int, Any]], i: int, name: str) -> Row:
    try:
        return {
            j: e for j, value in entries if (e := value if type(value) is int else _entry(value))
        }
    except InputError as error:
        raise InputError(f"in row {i + 1} of {name}: {error}") from None


def _of_array(job: Job, matrix: Any, name: str) -> list[Row]:
    """NumPy's or SciPy's."""
    if iterables.is_sparse(matrix):
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        starts, columns, data = matrix.indptr, matrix.indices, matrix.data
    else:
        down, columns = np.nonzero(matrix := np.asarray(matrix))
        starts, data = np.searchsorted(down, np.arange(len(matrix) + 1)), matrix[down, columns]
    values: Sequence[Any]
    if data.dtype.kind == "f" and np.isfinite(data).all():
        above, below = read_integer_rows(data[:, None], name, job.check)
        values = [p if q == 1 else fmpq(p, q) for (p,), q in zip(above, below, strict=True)]
    else:
        values = data.tolist() if data.dtype.kind in "biu" else list(data)
    places, ends = columns.tolist(), starts.tolist()
    rows: list[Row] = [{} for _ in ends[1:]]
    for i in np.flatnonzero(np.diff(starts)).tolist():
        job.check()
        own = slice(ends[i], ends[i + 1])
        rows[i] = _row(zip(places[own], values[own], strict=True), i, name)
    return rows


def read_entries(job: Job, matrix: Any, name: str) -> Entries:
    if not iterables.is_sparse(matrix):
        matrix = plain_matrix(matrix, name)
    is_numeric = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biufc"
    if (is_numeric or iterables.is_sparse(matrix)) and matrix.ndim == 2:
        return Entries(_of_array(job, matrix, name), matrix.shape[1])
    rows: list[Row] = []
    if isinstance(matrix, sympy.MatrixBase):
        inner = inner_matrix(matrix)
        rows = [{} for _ in range(matrix.rows)]
        for i, own in inner.to_dod().items():
            job.check()
            values = map(int, own.values()) if inner.domain.is_ZZ else own.values()
            rows[i] = _row(zip(own, values, strict=True), i, name)
        return Entries(rows, matrix.cols)
    table = matrix if _is_table(matrix) else entry_rows(matrix, name)
    for i, row in enumerate(table):
        job.check()
        filled = [(j, e) for j, e in enumerate(row) if type(e) is not int or e]
        rows.append(_row(filled, i, name))
    return Entries(rows, len(table[0]) if table else column_count(matrix) or 0)


def _is_table(matrix: Any) -> bool:
    is_nested = type(matrix) is list and set(map(type, matrix)) == {list}
    return is_nested and len(set(map(len, matrix))) == 1
