"""Coefficients that are rational functions of parameters, handled without fractions.

Most of F4's rows reduce to zero, and those are the dearest. The image at a random point modulo a
prime tells which they are.
"""

from __future__ import annotations

import numpy as np
from flint import fmpz_mpoly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import random_primes

from ..linear.products import product, quotient
from .coefficients import Coefficients
from .montgomery import Residues, WideEchelon
from .rows import Row, cleared, gcd, primitive
from .steps import ONE_AT, Matrix, Products, Shape

GUIDE_BITS = 62
# Rows with fewer terms than this in all are reduced faster than the image is taken.
GUIDED_TERMS = 300


class FunctionCoefficients(Coefficients):
    """The entries of a row, or of a vector, share their denominator."""

    def __init__(
        self, values: list[fmpz_mpoly], denominators: list[fmpz_mpoly], certify: bool
    ) -> None:
        self.values, self._denominators, self.size = values, denominators, len(values)
        self._certify, self._one = certify, values[ONE_AT]
        self.is_proved = True
        self._field: Residues | None = None
        self._images = np.empty((0, 1), np.uint64)

    def _append(self, values: list[fmpz_mpoly], denominator: fmpz_mpoly) -> None:
        self.values += values
        self._denominators += [denominator] * len(values)
        self.size = len(self.values)

    def _row(self, step: Matrix | Products, index: int) -> Row:
        start, length, offset = step.rows[index].tolist()
        columns = step.columns[start : start + length].tolist()
        entries = zip(columns, self.values[offset : offset + length], strict=True)
        return {j: value for j, value in entries if value}

    def _independent_images(self, job: Job, matrix: Matrix) -> list[int] | None:
        """Rows that are independent at the point, and so everywhere. None at a pole."""
        if self._field is None:
            self._prime = next(random_primes(job.random, GUIDE_BITS))
            self._field = Residues(self._prime)
            self._point = [job.random.randrange(self._prime) for _ in self._one.context().gens()]
        images, last, inverse = [], None, 1
        for k in range(len(self._images), self.size):
            job.check()
            if self._denominators[k] is not last:
                if not (image := self._image(last := self._denominators[k])):
                    return None
                inverse = pow(image, -1, self._prime)
            images.append(self._image(self.values[k]) * inverse)
        self._images = np.concatenate([self._images, self._field.packed(images)])
        return WideEchelon(job, self._field, matrix, self._images).origins

    def _image(self, value: fmpz_mpoly) -> int:
        return int(value(*self._point) % self._prime)

    def _is_large(self, matrix: Matrix) -> bool:
        terms = 0
        for _, length, offset in matrix.rows.tolist():
            if (terms := terms + sum(map(len, self.values[offset : offset + length]))) > GUIDED_TERMS:
                return True
        return False

    def _remainder(self, job: Job, row: Row, reducers: dict[int, Row], matrix: Matrix) -> Row:
        """Primitive. Pivot rows enter ``reducers`` as they are needed."""
        for j in range(min(row, default=0), matrix.width):
            if j in row and (j < matrix.pivots or j in reducers):
                if j not in reducers:
                    reducers[j] = self._row(matrix, j)
                row, is_scaled = cleared(job, row, j, reducers[j])
                if row and is_scaled and (j >= matrix.pivots or EAGER):
                    row = primitive(job, row)
        return primitive(job, row) if row else row

    def _triangulate(self, job: Job, matrix: Matrix, chosen: list[int]) -> dict[int, Row]:
        """The remainders that are not zero, by the row that they came from."""
        reducers: dict[int, Row] = {}
        found = {}
        for k in chosen:
            if rest := self._remainder(job, self._row(matrix, matrix.pivots + k), reducers, matrix):
                found[k] = reducers[min(rest)] = rest
        return found

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        chosen = list(range(matrix.targets))
        if not self._certify and self._is_large(matrix):
            if (useful := self._independent_images(job, matrix)) is not None:
                self.is_proved &= useful == chosen
                chosen = useful
        done: dict[int, Row] = {}
        for row in sorted(self._triangulate(job, matrix, chosen).values(), key=min, reverse=True):
            row = self._remainder(job, row, done, matrix) if done else row
            lead = min(row)
            done[lead] = {j: -v for j, v in row.items()} if row[lead].leading_coefficient() < 0 else row
        offset, starts, columns = self.size, [0], []
        for lead, row in reversed(done.items()):
            own = sorted(row)
            columns += [j - matrix.pivots for j in own]
            starts.append(len(columns))
            self._append([row[j] for j in own], row[lead])
        return Shape(offset, np.array(starts, np.int64), np.array(columns, np.uint32))

    def multiply(self, job: Job, products: Products) -> None:
        zero = self._one - self._one
        for offset, first, count in products.chain.tolist():
            used = [k for k in range(count) if self.values[offset + k] and products.rows[first + k, 1]]
            below = {k: self._denominators[products.rows[first + k, 2]] for k in used}
            common = self._one
            for denominator in below.values():
                common = product(job, common, quotient(job, denominator, gcd(job, common, denominator)))
            sums = [zero] * products.size
            for k, denominator in below.items():
                factor = product(job, self.values[offset + k], quotient(job, common, denominator))
                for j, value in self._row(products, first + k).items():
                    sums[j] -= product(job, factor, value)
            sums.append(product(job, common, self._denominators[offset]))
            row = primitive(job, {j: value for j, value in enumerate(sums) if value})
            self._append([row.get(j, zero) for j in range(len(sums))], row[products.size])

    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        useful = self._independent_images(job, matrix)
        if useful == list(range(min(matrix.targets, matrix.width - matrix.pivots))):
            return useful
        return list(self._triangulate(job, matrix, list(range(matrix.targets))))

    def copy(self) -> FunctionCoefficients:
        return FunctionCoefficients(self.values.copy(), self._denominators.copy(), self._certify)
import os
EAGER = int(os.environ.get("EAGER", 0))
