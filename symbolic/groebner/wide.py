"""Coefficients modulo a prime that is too long for the vector kernel."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job, require_memory

from .coefficients import Coefficients
from .montgomery import Residues, WideEchelon
from .steps import Matrix, Products, Shape


class WideCoefficients(Coefficients):
    """Residues modulo an odd prime of up to WIDE_BITS bits, each a row of words."""

    def __init__(self, field: Residues, values: NDArray[np.uint64]) -> None:
        self.field, self.values, self.size = field, values, len(values)

    def _allot(self, count: int) -> int:
        """Append room for that many values, and return its offset."""
        start, self.size = self.size, self.size + count
        if self.size > len(self.values):
            require_memory(16 * self.size * self.field.words, "the coefficients of the basis")
            old, self.values = self.values, np.empty((2 * self.size, self.field.words), np.uint64)
            self.values[:start] = old[:start]
        return start

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        starts, columns, values = WideEchelon(job, self.field, matrix, self.values).reduced(job)
        offset = self._allot(len(values))
        self.values[offset : self.size] = values
        return Shape(offset, starts, columns)

    def multiply(self, job: Job, products: Products) -> None:
        offset = self._allot(len(products.chain) * (products.size + 1))
        self.field.multiply(job, products, self.values, offset)

    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        return WideEchelon(job, self.field, matrix, self.values).origins

    def copy(self) -> WideCoefficients:
        return WideCoefficients(self.field, self.values[: self.size].copy())
