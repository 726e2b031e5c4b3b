"""Bareiss's elimination. Every entry is a minor, so divisions are exact."""

from collections.abc import Sequence

import gmpy2

from sympy_cones.parallel import Job

from .matrix import Rows


class Triangle:
    """An echelon form of a matrix of integers that has a row."""

    def __init__(self, job: Job, matrix: Rows) -> None:
        self._job = job
        self.rows: list[list[int]] = [list(map(gmpy2.mpz, row)) for row in matrix]
        self.pivots: list[int] = []
        # An exchange negates a row, so this ends as the determinant of a nonsingular matrix.
        self.last_pivot: int = gmpy2.mpz(1)
        for column in range(len(matrix[0])):
            self._eliminate(column)

    def _eliminate(self, column: int) -> None:
        rows, rank = self.rows, len(self.pivots)
        if (first := next((i for i in range(rank, len(rows)) if rows[i][column]), None)) is None:
            return
        if first != rank:
            rows[rank], rows[first] = rows[first], [-entry for entry in rows[rank]]
        top = rows[rank]
        for row in rows[rank + 1 :]:
            for j in range(column + 1, len(top)):
                self._job.check()
                minor = top[column] * row[j] - row[column] * top[j]
                row[j] = gmpy2.divexact(minor, self.last_pivot)
            row[column] = 0
        self.pivots.append(column)
        self.last_pivot = top[column]

    def reduced(self, columns: Sequence[int]) -> list[list[int]]:
        """These columns of the reduced echelon form, times ``last_pivot``: back substitution."""
        table: list[list[int]] = []
        for i in reversed(range(len(self.pivots))):
            row, solved = self.rows[i], []
            for k, j in enumerate(columns):
                total = self.last_pivot * row[j]
                for pivot, later in zip(self.pivots[i + 1 :], table, strict=True):
                    self._job.check()
                    total -= row[pivot] * later[k]
                self._job.check()
                solved.append(gmpy2.divexact(total, row[self.pivots[i]]))
            table.insert(0, solved)
        return table
