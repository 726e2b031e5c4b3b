"""Learning the steps at one prime, and replaying them at others (Traverso's trace).

A trace keeps only the rows that did not reduce to zero, so a replay cannot tell that the first
prime was unlucky. A second prime, the witness, therefore follows the learning run and tests
the rows that are dropped.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sympy_cones.parallel import Job

from .coefficients import WordCoefficients, reduction_seconds
from .echelon import prune
from .steps import Indices, Matrix, Products, Shape, Words

Step = tuple[Matrix, Shape] | Products


class Unlucky(Exception):
    """Two primes disagree about a rank or a support, so one of them is unlike Q."""


class Trace(NamedTuple):
    start: Sequence[int]  # the integers that the coefficients begin with
    steps: list[Step]
    room: int
    result: Indices  # where the coefficients of the reduced basis end up

    @property
    def seconds(self) -> float:
        """An estimate of one replay, the same on every machine."""
        matrices = [step[0] for step in self.steps if not isinstance(step, Products)]
        return sum(map(reduction_seconds, matrices))


class Learner(WordCoefficients):
    """Coefficients that record their steps, and have the witness confirm each."""

    def __init__(self, prime: int, witness: int, start: Sequence[int], seed: int) -> None:
        super().__init__(prime, start)
        self.witness = WordCoefficients(witness, start)
        self._start = start
        self.steps: list[Step] = []
        self._random = np.random.default_rng(seed)

    def reduce(self, job: Job, matrix: Matrix) -> Shape:
        shape, useful = self.reduce_noting(job, matrix)
        useful = self._confirm(job, matrix, useful, shape)
        if len(useful):
            self.steps.append((Matrix(*prune(matrix, useful)), shape))
        return shape

    def _confirm(self, job: Job, matrix: Matrix, useful: Indices, shape: Shape) -> Indices:
        """The useful rows give the same shape, and span a random combination of the others.

        Rows from several ranks may depend on each other; independent ones are returned.
        """
        dropped = np.zeros(len(matrix.rows), bool)
        dropped[matrix.pivots :] = True
        dropped[matrix.pivots + useful] = False
        useful_first = matrix._replace(rows=matrix.rows[dropped.argsort(kind="stable")])
        form = self.witness.echelon(job, useful_first, len(useful))
        if not form.fit(shape.starts, shape.columns, self.witness.allot(len(shape.columns))):
            raise Unlucky
        if count := matrix.targets - len(useful):
            weights = self._random.integers(1, self.witness.prime, count, np.uint32)
            if not form.spans(job, weights):
                raise Unlucky
        return np.sort(useful)[form.origins()] if len(useful) > form.rank else useful

    def multiply(self, job: Job, products: Products) -> None:
        super().multiply(job, products)
        self.witness.multiply(job, products)
        self.steps.append(products)

    def trace(self, result: Sequence[tuple[int, int]]) -> Trace:
        """For the rows at these offsets, of these lengths."""
        places = [np.arange(offset, offset + length) for offset, length in result]
        return Trace(self._start, self.steps, self.size, np.concatenate(places))


def replay(trace: Trace, job: Job, prime: int) -> Words | None:
    """The coefficients of the reduced basis modulo ``prime``, or None if it is unlucky."""
    coefficients = WordCoefficients(prime, trace.start, trace.room)
    for step in trace.steps:
        if isinstance(step, Products):
            coefficients.multiply(job, step)
            continue
        matrix, shape = step
        form = coefficients.echelon(job, matrix, matrix.targets)
        if not form.fit(shape.starts, shape.columns, coefficients.allot(len(shape.columns))):
            return None
    return coefficients.values[trace.result]
