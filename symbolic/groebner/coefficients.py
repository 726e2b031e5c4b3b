"""The arithmetic half of F4: the coefficients, on which the steps are carried out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from sympy_cones.parallel import Job, require_memory

from . import echelon
from .echelon import BLOCK_ROWS, Echelon
from .steps import Indices, Matrix, Products, Shape, Words

WORD_BITS = 31
# Subtracting one entry of a sparse row from a block of dense rows takes about this long.
ENTRY_SECONDS = 2e-9
# Sending one entry to another rank, and copying it there.
SENT_SECONDS = 5e-9


class Coefficients(ABC):
    """Those of all the polynomials, in one array. Each step appends its results."""

    size: int

    @abstractmethod
    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        """Clear the pivot columns from the other rows, and take their reduced echelon form."""

    @abstractmethod
    def multiply(self, job: Job, products: Products) -> None: ...

    @abstractmethod
    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        """The rows that are no combination of those before them. Nothing is appended."""

    @abstractmethod
    def copy(self) -> Coefficients:
        """For side calculations."""


def _blocks(rows: int) -> int:
    return -(-rows // BLOCK_ROWS)


def reduction_seconds(matrix: Matrix) -> float:
    return ENTRY_SECONDS * _blocks(matrix.targets) * len(matrix.columns)


def _reduce_share(
    matrix: Matrix, values: Words, prime: int, job: Job, chosen: slice
) -> tuple[Any, ...]:
    """The echelon form of the chosen rows, and those of them that it comes from."""
    rows = np.concatenate([matrix.rows[: matrix.pivots], matrix.rows[matrix.pivots :][chosen]])
    share = matrix._replace(rows=rows)
    form = WordCoefficients(prime, values).echelon(job, share, share.targets)
    return *form.export(), np.arange(matrix.targets)[chosen][form.origins()]


class WordCoefficients(Coefficients):
    """Residues modulo a prime below 2**WORD_BITS."""

    def __init__(self, prime: int, values: Sequence[int] | Words, room: int = 0) -> None:
        self.prime, self.size = prime, len(values)
        self.values = np.empty(max(room, self.size), np.uint32)
        is_reduced = isinstance(values, np.ndarray)
        self.values[: self.size] = values if is_reduced else [c % prime for c in values]

    def allot(self, count: int) -> Words:
        """Append room for that many values."""
        start, self.size = self.size, self.size + count
        if self.size > len(self.values):
            require_memory(8 * self.size, "the coefficients of the basis")
            old, self.values = self.values, np.empty(2 * self.size, np.uint32)
            self.values[:start] = old[:start]
        return self.values[start : self.size]

    def echelon(self, job: Job, matrix: Matrix, count: int) -> Echelon:
        """The reduced form of the first ``count`` rows, with blocks of them spread over threads."""
        form = Echelon(matrix, self.values, self.prime, count)
        job.ranges(form.insert, _blocks(count), reduction_seconds(matrix))
        blocks, entries = _blocks(form.rank), form.rank * (matrix.width - matrix.pivots) / 2
        job.ranges(form.substitute, blocks, ENTRY_SECONDS * blocks * entries)
        return form

    def keep(self, form: Echelon) -> Shape:
        starts, columns, values = form.export()
        shape = Shape(self.size, starts, columns)
        self.allot(len(values))[:] = values
        return shape

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        return self.reduce_noting(job, matrix)[0]

    def reduce_noting(self, job: Job, matrix: Matrix) -> tuple[Shape, Indices]:
        """Also some rows that alone give the same form."""
        seconds = reduction_seconds(matrix) - SENT_SECONDS * (len(matrix.columns) + self.size)
        if (ranks := min(matrix.targets, job.ranks(max(0.0, seconds)))) <= 1:
            form = self.echelon(job, matrix, matrix.targets)
            return self.keep(form), np.array(form.origins(), np.int64)
        # The workers clear the pivot columns from their rows, and the master joins what is left.
        task = partial(_reduce_share, matrix, self.values[: self.size], self.prime)
        parts = job.map(task, [slice(k, None, ranks) for k in range(ranks)], max(0.0, seconds))
        lengths = np.concatenate([np.diff(part[0]) for part in parts])
        starts = np.cumsum(lengths) - lengths
        columns, values = (np.concatenate([part[k] for part in parts]) for k in (1, 2))
        rest = Matrix(
            0, matrix.width - matrix.pivots, np.stack([starts, lengths, starts], 1), columns
        )
        form = WordCoefficients(self.prime, values).echelon(job, rest, len(lengths))
        return self.keep(form), np.sort(np.concatenate([part[3] for part in parts]))

    def multiply(self, job: Job, products: Products) -> None:
        offset = self.size
        self.allot(len(products.chain) * (products.size + 1))
        echelon.multiply(job, products, self.values, offset, self.prime)

    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        form = Echelon(matrix, self.values, self.prime, matrix.targets)
        form.insert(job, 0, _blocks(matrix.targets))
        return form.origins()

    def copy(self) -> WordCoefficients:
        return WordCoefficients(self.prime, self.values[: self.size])
