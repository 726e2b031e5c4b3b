"""Bareiss's elimination in any integral domain. Every entry is a minor, so divisions are exact."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sympy_cones.parallel import Job

Element = Any  # of the domain: it can be subtracted, negated and tested for zero


@dataclass(frozen=True)
class Arithmetic:
    one: Element
    product: Callable[[Element, Element], Element]
    quotient: Callable[[Element, Element], Element]
    size: Callable[[Element], int]  # the pivot is the first of the smallest candidates


class Triangle:
    """An echelon form with pivots in the first ``columns``. Progress is shown as ``stage``."""

    def __init__(
        self,
        job: Job,
        matrix: Sequence[Sequence[Element]],
        columns: int,
        arithmetic: Arithmetic,
        stage: str | None = None,
    ) -> None:
        self._job, self._arithmetic = job, arithmetic
        self.rows = [list(row) for row in matrix]
        self.pivots: list[int] = []
        # An exchange negates a row, so this ends as the determinant of a nonsingular matrix.
        self.last_pivot = arithmetic.one
        for column in range(columns):
            if stage is not None:
                job.report(stage, column, columns)
            self._eliminate(column)

    def _eliminate(self, column: int) -> None:
        rows, rank = self.rows, len(self.pivots)
        product, quotient = self._arithmetic.product, self._arithmetic.quotient
        candidates = [i for i in range(rank, len(rows)) if rows[i][column]]
        if not candidates:
            return
        if (best := min(candidates, key=lambda i: self._arithmetic.size(rows[i][column]))) != rank:
            rows[rank], rows[best] = rows[best], [-entry for entry in rows[rank]]
        top = rows[rank]
        for row in rows[rank + 1 :]:
            for j in range(column + 1, len(top)):
                self._job.check()
                minor = product(top[column], row[j]) - product(row[column], top[j])
                row[j] = quotient(minor, self.last_pivot)
            row[column] = self._arithmetic.one * 0
        self.pivots.append(column)
        self.last_pivot = top[column]

    def reduced(self, columns: Sequence[int]) -> list[list[Element]]:
        """These columns of the reduced echelon form, times ``last_pivot``: back substitution."""
        product, quotient = self._arithmetic.product, self._arithmetic.quotient
        table: list[list[Element]] = []
        for i in reversed(range(len(self.pivots))):
            row, solved = self.rows[i], []
            for k, j in enumerate(columns):
                total = product(self.last_pivot, row[j])
                for pivot, later in zip(self.pivots[i + 1 :], table, strict=True):
                    self._job.check()
                    total -= product(row[pivot], later[k])
                self._job.check()
                solved.append(quotient(total, row[self.pivots[i]]))
            table.insert(0, solved)
        return table
