"""The integer solutions of equations, as a triangular lattice."""

import math
from collections.abc import Sequence

from flint import fmpq_mat

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..integers.rows import Rows
from ..lattice.bases import hermite_form, integer_solutions


class Lattice:
    """The points t · basis for integer t with t₀ = 1. Basis row i starts at ``pivots[i]``.

    So given the earlier columns, a pivot column moves by a fixed stride and any other is fixed.
    """

    def __init__(self, basis: list[list[int]]) -> None:
        self.basis, self.width = basis, len(basis[0])
        self.pivots = [next(j for j, entry in enumerate(row) if entry) for row in basis]
        self._inverse, self._scale = None, 1
        if any(
            row[j] != (i == k) for i, row in enumerate(basis) for k, j in enumerate(self.pivots)
        ):
            square = fmpq_mat([[row[j] for j in self.pivots] for row in basis])
            inverse, scale = square.inv().numer_denom()
            self._inverse, self._scale = (
                [list(map(int, row)) for row in inverse.tolist()],
                int(scale),
            )

    @classmethod
    def of(cls, equations: Rows) -> "Lattice | None":
        width = equations.shape[1]
        if not len(equations):
            return cls([[int(i == j) for j in range(width)] for i in range(width)])
        basis = integer_solutions(ops.unpack(equations))
        if basis is None:
            return None
        return cls(hermite_form(basis))

    def coordinates(self, job: Job, rows: Rows) -> Rows:
        """Rows over the columns as rows over t."""
        if self._inverse is None and len(self.basis) == self.width:
            return rows
        return ops.narrow(ops.multiply(job, rows, ops.pack(self.basis, self.width)))

    def in_columns(self, row: Sequence[int]) -> tuple[list[int], int]:
        """A row over t, or a first part of t, as a row over the pivots and its denominator."""
        if self._inverse is not None:
            row = [sum(map(int.__mul__, row, line)) for line in self._inverse[: len(row)]]
        common = math.gcd(self._scale, *row)
        result = [0] * self.width
        for pivot, entry in zip(self.pivots, row, strict=False):
            result[pivot] = entry // common
        return result, self._scale // common

    def offset(self, column: int) -> tuple[list[int], int]:
        """A value that the column can take, in terms of the earlier ones."""
        earlier = zip(self.basis, self.pivots, strict=True)
        return self.in_columns([row[column] for row, pivot in earlier if pivot < column])
