"""Coefficients in any field whose elements are Python objects: Q itself, and huge primes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from sympy_cones.parallel import Job, require_memory

from .coefficients import Coefficients
from .steps import ONE_AT, Matrix, Products, Shape

Row = list[tuple[int, Any]]  # (column, value), by column

# What a step costs apart from its arithmetic, in field operations of about 0.2 µs.
STEP_OPERATIONS = 150
# A tuple, its column number and its place in a list.
ENTRY_BYTES = 96


class OverBudget(Exception):
    """As many operations have been done as were allowed."""


class FieldCoefficients(Coefficients):
    def __init__(self, values: list[Any], budget: float = math.inf) -> None:
        self.values, self.size, self._budget = values, len(values), budget
        self._one = values[ONE_AT]
        self._zero = self._one - self._one

    def _spend(self, operations: int) -> None:
        self._budget -= operations
        if self._budget < 0:
            raise OverBudget

    def _append(self, values: list[Any]) -> None:
        self.values += values
        self.size = len(self.values)

    def _rows(self, job: Job, step: Matrix | Products) -> list[Row]:
        self._spend(STEP_OPERATIONS + len(step.columns))
        require_memory(ENTRY_BYTES * len(step.columns), "a matrix of F4")
        rows = []
        for start, length, offset in step.rows.tolist():
            job.check()
            columns = step.columns[start : start + length].tolist()
            rows.append(list(zip(columns, self.values[offset : offset + length], strict=True)))
        return rows

    def _remainder(self, job: Job, row: Row, reducers: dict[int, Row], width: int) -> Row:
        job.check()
        dense, rest = [self._zero] * width, []
        for column, value in row:
            dense[column] = value
        for column, value in enumerate(dense):
            if value is self._zero or not value:
                continue
            if (reducer := reducers.get(column)) is None:
                rest.append((column, value))
                continue
            job.check()
            self._spend(len(reducer))
            for other, entry in reducer[1:]:
                dense[other] -= value * entry
        return rest

    def _triangulate(self, job: Job, matrix: Matrix) -> dict[int, Row]:
        """The monic remainders that are not zero, by the row that they came from."""
        rows, found = self._rows(job, matrix), {}
        reducers = dict(enumerate(rows[: matrix.pivots]))
        for origin, row in enumerate(rows[matrix.pivots :]):
            if rest := self._remainder(job, row, reducers, matrix.width):
                scale = self._one / rest[0][1]
                found[origin] = reducers[rest[0][0]] = [(j, scale * value) for j, value in rest]
        return found

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        done: dict[int, Row] = {}
        for row in sorted(self._triangulate(job, matrix).values(), key=lambda row: -row[0][0]):
            done[row[0][0]] = self._remainder(job, row, done, matrix.width) if done else row
        offset, starts, columns = self.size, [0], []
        for row in reversed(done.values()):
            columns += [j - matrix.pivots for j, _ in row]
            starts.append(len(columns))
            self._append([value for _, value in row])
        return Shape(offset, np.array(starts, np.int64), np.array(columns, np.uint32))

    def multiply(self, job: Job, products: Products) -> None:
        rows = self._rows(job, products)
        for offset, first, count in products.chain.tolist():
            job.check()
            dense = [self._zero] * products.size
            for k, factor in enumerate(self.values[offset : offset + count]):
                for column, value in rows[first + k] if factor else ():
                    dense[column] -= factor * value
            self._append([*dense, self._one])

    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        return list(self._triangulate(job, matrix))

    def copy(self) -> FieldCoefficients:
        return FieldCoefficients(self.values.copy(), self._budget)
