"""Coefficients that are rational functions of parameters, handled without fractions.

Most of F4's rows reduce to zero, and those are the dearest. The image at a random point modulo a
prime tells which they are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from flint import fmpz, fmpz_mpoly, nmod_mpoly_ctx

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import random_primes

from ..linear.products import product
from .coefficients import Coefficients
from .montgomery import Residues
from .rows import Row, add_to, cofactors, over_one_denominator, primitive, scaled, terms_of
from .steps import ONE_AT, Matrix, Products, Shape
from .wide import WideCoefficients

GUIDE_BITS = 62
# Work is counted in products of terms, of about 20 ns. A call into FLINT costs this many.
CALL_WORK = 100
STEP_WORK = 5000
# Until this much work is done, taking the image would cost more than it saves.
GUIDED_WORK = 100_000
# Above this degree, copying a polynomial to the prime field is quicker than its value in Z.
EVALUATED_DEGREE = 150


def _is_triangular(matrix: Matrix) -> bool:
    """Whether the rows begin in distinct columns, as those for normal forms do."""
    firsts = matrix.columns[matrix.rows[:, 0]].tolist()
    return len(set(firsts)) == len(firsts)


class _Image:
    """The values at a random point."""

    def __init__(self, job: Job, parameters: int) -> None:
        self._prime = next(random_primes(job.random, GUIDE_BITS))
        self._point = [fmpz(job.random.randrange(self._prime)) for _ in range(parameters)]
        self.field = Residues(self._prime)
        self.values = self.field.packed([])

    def _at_point(self, value: fmpz_mpoly) -> int:
        if value.total_degree() <= EVALUATED_DEGREE:
            return int(value(*self._point) % self._prime)
        ring = nmod_mpoly_ctx.get(value.context().names(), modulus=self._prime)
        return int(ring.from_dict(value.to_dict())(*map(int, self._point)))

    def extend(self, job: Job, values: list[fmpz_mpoly], denominators: list[fmpz_mpoly]) -> bool:
        """Catch up with the lists. False at a pole."""
        images, last, inverse = [], None, 1
        for k in range(len(self.values), len(values)):
            job.check()
            if denominators[k] is not last:
                last = denominators[k]
                if not (below := self._at_point(last)):
                    return False
                inverse = pow(below, -1, self._prime)
            is_one = values[k] is last
            images.append(1 if is_one else inverse * self._at_point(values[k]))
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
        self.values, self.size, self.one = values, len(values), values[ONE_AT]
        self._denominators = [self.one] * self.size
        self.is_proved, self._work = True, 0
        self._image: _Image | None = None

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

    def keep(self, row: Row) -> int:
        """Append a primitive row, made monic, and return its offset."""
        values, offset = [row[j] for j in sorted(row)], self.size
        if values[0].leading_coefficient() < 0:
            values = [-value for value in values]
        self._append(values, values[0])
        return offset

    def image(self) -> WideCoefficients:
        """The values at a random point. What is independent there is independent."""
        while not (self._image and self._image.extend(self._job, self.values, self._denominators)):
            self._image = _Image(self._job, self.one.context().nvars())
        return WideCoefficients(self._image.field, self._image.values)

    def forget_image(self) -> None:
        self._image = None

    def _scaled(self, row: Row, factor: fmpz_mpoly) -> Row:
        self._spend(CALL_WORK * len(row) + len(factor) * terms_of(row))
        return scaled(self._job, row, factor)

    def _cleared(self, row: Row, column: int, reducer: Row) -> Row:
        """The least combination without that column. It uses up the first row."""
        tail = reducer.copy()
        factor, scale = cofactors(self._job, row.pop(column), tail.pop(column))
        row = row if scale.is_one() else self._scaled(row, scale)
        add_to(row, self._scaled(tail, -factor))
        return row

    def _remainders(self, matrix: Matrix, chosen: Iterable[int]) -> list[Row]:
        """Clearing the sparse pivot rows seldom leaves a common factor, so that is sought last."""
        self._spend(STEP_WORK + len(matrix.columns))
        reducers: dict[int, Row] = {}
        found = []
        for k in chosen:
            row = self._row(matrix, matrix.pivots + k)
            for j in range(min(row, default=0), matrix.pivots):
                if j in row:
                    if j not in reducers:
                        reducers[j] = self._row(matrix, j)
                    row = self._cleared(row, j, reducers[j])
            found.append(primitive(self._job, row))
        return found

    def without(self, rows: list[Row], column: int, pivot: Row) -> list[Row]:
        """Primitive rows with that column cleared."""
        job = self._job
        return [primitive(job, self._cleared(r, column, pivot)) if column in r else r for r in rows]

    def _echelon(self, rows: list[Row]) -> dict[int, Row]:
        """The reduced form of primitive rows, by leading column. Short rows are the pivots."""
        job, done = self._job, dict[int, Row]()
        while rows := [row for row in rows if row]:
            lead = min(map(min, rows))
            pivot = done[lead] = min((row for row in rows if lead in row), key=terms_of)
            rows = self.without([row for row in rows if row is not pivot], lead, pivot)
        for lead, row in reversed(done.items()):
            for j in sorted(done.keys() & row.keys() - {lead}):
                row = done[lead] = primitive(job, self._cleared(row, j, done[j]))
        return done

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        chosen = list(range(matrix.targets))
        if not self._certify and self._work >= GUIDED_WORK and not _is_triangular(matrix):
            chosen = self.image().independent(job, matrix)
            self.is_proved &= len(chosen) == matrix.targets
        offset, starts, columns = self.size, [0], []
        for row in self._echelon(self._remainders(matrix, chosen)).values():
            self.keep(row)
            columns += [j - matrix.pivots for j in sorted(row)]
            starts.append(len(columns))
        return Shape(offset, np.array(starts, np.int64), np.array(columns, np.uint32))

    def multiply(self, job: Job, products: Products) -> None:
        zero, rows = 0 * self.one, products.rows.tolist()
        for offset, first, count in products.chain.tolist():
            used = [k for k in range(count) if self.values[offset + k] and rows[first + k][1]]
            below = [self._denominators[rows[first + k][2]] for k in used]
            common, factors = over_one_denominator(job, self.one, below)
            row = {products.size: product(job, common, self._denominators[offset])}
            for k, factor in zip(used, factors, strict=True):
                share = product(job, self.values[offset + k], -factor)
                add_to(row, self._scaled(self._row(products, first + k), share))
            row = primitive(job, row)
            self._append([row.get(j, zero) for j in range(products.size + 1)], row[products.size])

    def independent(self, job: Job, matrix: Matrix) -> list[int]:
        self.is_proved = False
        return self.image().independent(job, matrix)

    def copy(self) -> WideCoefficients:
        self.is_proved = False
        return self.image()
