"""Coefficients that are rational functions of parameters, handled without fractions.

Most of F4's rows reduce to zero, and those are the dearest. The image at a random point modulo a
prime tells which they are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from flint import fmpz_mpoly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import random_primes

from ..linear.products import product, quotient
from .coefficients import Coefficients
from .montgomery import Residues
from .rows import Row, add_to, cofactors, primitive, scaled, terms_of
from .steps import ONE_AT, Matrix, Products, Shape
from .wide import WideCoefficients

GUIDE_BITS = 62
# Work is counted in products of terms, of about 20 ns. A call into FLINT costs this many.
CALL_WORK = 100
STEP_WORK = 5000
# Until this much work is done, taking the image would cost more than it saves.
GUIDED_WORK = 100_000


class _Image:
    """The values at a random point, which is drawn again if it is a pole."""

    def __init__(self, job: Job, parameters: int) -> None:
        self._prime = next(random_primes(job.random, GUIDE_BITS))
        self._point = [job.random.randrange(self._prime) for _ in range(parameters)]
        self.field = Residues(self._prime)
        self.values = self.field.packed([])

    def extend(self, job: Job, values: list[fmpz_mpoly], denominators: list[fmpz_mpoly]) -> bool:
        """Catch up with the lists. False at a pole."""
        images, last, inverse = [], None, 1
        for k in range(len(self.values), len(values)):
            job.check()
            if denominators[k] is not last:
                last = denominators[k]
                if not (below := int(last(*self._point) % self._prime)):
                    return False
                inverse = pow(below, -1, self._prime)
            is_one = values[k] is last
            images.append(1 if is_one else inverse * int(values[k](*self._point) % self._prime))
        self.values = np.concatenate([self.values, self.field.packed(images)])
        return True


class FunctionCoefficients(Coefficients):
    """The entries of a row, or of a vector, share their denominator.

    ``watch`` is told the work so far before each operation on rows, and may raise.
    """

    def __init__(
        self, job: Job, values: list[fmpz_mpoly], certify: bool, watch: Callable[[int], None]
    ) -> None:
        self._job, self._certify, self._watch = job, certify, watch
        self.values, self.size, self._one = values, len(values), values[ONE_AT]
        self._denominators = [self._one] * self.size
        self.is_proved, self._work = True, 0
        self._kept_image: _Image | None = None

    def _spend(self, work: int) -> None:
        self._work += work
        self._watch(self._work)

    def _append(self, values: list[fmpz_mpoly], denominator: fmpz_mpoly) -> None:
        self.values += values
        self._denominators += [denominator] * len(values)
        self.size = len(self.values)

    def _row(self, step: Matrix | Products, index: int) -> Row:
        start, length, offset = step.rows[index].tolist()
        columns = step.columns[start : start + length].tolist()
        entries = zip(columns, self.values[offset : offset + length], strict=True)
        return {j: value for j, value in entries if value}

    def _image(self) -> WideCoefficients:
        """What is independent there is independent."""
        image = self._kept_image
        while image is None or not image.extend(self._job, self.values, self._denominators):
            image = self._kept_image = _Image(self._job, self._one.context().nvars())
        return WideCoefficients(image.field, image.values)

    @property
    def _is_guided(self) -> bool:
        return not self._certify and self._work >= GUIDED_WORK

    def _scaled(self, row: Row, factor: fmpz_mpoly) -> Row:
        self._spend(CALL_WORK * len(row) + len(factor) * terms_of(row))
        return scaled(self._job, row, factor)

    def _remainder(self, row: Row, reducers: dict[int, Row], matrix: Matrix) -> Row:
        """Primitive. Pivot rows enter ``reducers`` as they are needed.

        Among the pivots' sparse rows a common factor is rare, and is removed once, at the end.
        """
        job, is_primitive = self._job, False
        for j in range(min(row, default=0), matrix.width):
            if j in row and (j < matrix.pivots or j in reducers):
                if j not in reducers:
                    reducers[j] = self._row(matrix, j)
                tail = reducers[j].copy()
                factor, scale = cofactors(job, row.pop(j), tail.pop(j))
                row = row if scale.is_one() else self._scaled(row, scale)
                add_to(row, self._scaled(tail, -factor))
                if is_primitive := j >= matrix.pivots and not scale.is_constant():
                    row = primitive(job, row)
        return row if is_primitive else primitive(job, row)

    def _triangulate(self, matrix: Matrix, chosen: Iterable[int]) -> dict[int, Row]:
        """The remainders that are not zero, by the row that they came from."""
        self._spend(STEP_WORK)
        reducers: dict[int, Row] = {}
        found = {}
        for k in chosen:
            if rest := self._remainder(self._row(matrix, matrix.pivots + k), reducers, matrix):
                found[k] = reducers[min(rest)] = rest
        return found

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        chosen = list(range(matrix.targets))
        if self._is_guided and matrix.pivots:
            chosen = self._image().independent(job, matrix)
            self.is_proved &= len(chosen) == matrix.targets
        done: dict[int, Row] = {}
        for row in sorted(self._triangulate(matrix, chosen).values(), key=min, reverse=True):
            if not done.keys().isdisjoint(row):
                row = self._remainder(row, done, matrix)
            is_negative = row[lead := min(row)].leading_coefficient() < 0
            done[lead] = {j: -value for j, value in row.items()} if is_negative else row
        offset, starts, columns = self.size, [0], []
        for lead, row in reversed(done.items()):
            own = sorted(row)
            columns += [j - matrix.pivots for j in own]
            starts.append(len(columns))
            self._append([row[j] for j in own], row[lead])
        return Shape(offset, np.array(starts, np.int64), np.array(columns, np.uint32))

    def multiply(self, job: Job, products: Products) -> None:
        zero, rows = 0 * self._one, products.rows.tolist()
        for offset, first, count in products.chain.tolist():
            used = [k for k in range(count) if self.values[offset + k] and rows[first + k][1]]
            below = {k: self._denominators[rows[first + k][2]] for k in used}
            common = self._one
            for denominator in below.values():
                common = product(job, common, cofactors(job, common, denominator)[1])
            row = {products.size: product(job, common, self._denominators[offset])}
            for k, denominator in below.items():
                factor = product(job, self.values[offset + k], quotient(job, common, denominator))
                add_to(row, self._scaled(self._row(products, first + k), -factor))
            row = primitive(job, row)
            self._append([row.get(j, zero) for j in range(products.size + 1)], row[products.size])

    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        if self._work >= GUIDED_WORK:
            first = list(range(min(matrix.targets, matrix.width - matrix.pivots)))
            if self._image().independent(job, matrix) == first:
                return first
        return list(self._triangulate(matrix, range(matrix.targets)))

    def copy(self) -> Coefficients:
        if self._is_guided:
            self.is_proved = False
            return self._image()
        twin = FunctionCoefficients(self._job, self.values.copy(), self._certify, self._watch)
        twin._denominators, twin._work = self._denominators.copy(), self._work
        return twin
