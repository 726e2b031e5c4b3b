"""Learning the steps at one prime, and replaying them at others (Traverso's trace).

A trace keeps only the rows that did not reduce to zero, so a replay cannot tell that the first
prime was unlucky. A second prime, the witness, therefore follows the learning run and tests
the rows that are dropped.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from sympy_cones.parallel import Job

from .coefficients import WordCoefficients, reduction_seconds
from .echelon import multiply, prune
from .replaying import Script
from .steps import Indices, Matrix, Products, Shape, Words

Step = tuple[Matrix, Shape] | tuple[int, Products]


class Unlucky(Exception):
    """Two primes disagree about a rank or a support, so one of them is unlike Q."""


class Trace(NamedTuple):
    start: Sequence[int]  # the integers that the coefficients begin with
    steps: list[Script | tuple[int, Products]]  # the latter with the offset of their results
    room: int
    result: Indices  # where the wanted coefficients end up
    seconds: float  # an estimate of one replay, the same on every machine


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
        if not form.fit(shape, self.witness.allot(len(shape.columns))):
            raise Unlucky
        if count := matrix.targets - len(useful):
            weights = self._random.integers(1, self.witness.prime, count, np.uint32)
            if not form.spans(job, weights):
                raise Unlucky
        return np.sort(useful)[form.origins()] if len(useful) > form.rank else useful

    def multiply(self, job: Job, products: Products) -> None:
        self.steps.append((self.size, products))
        super().multiply(job, products)
        self.witness.multiply(job, products)

    def trace(self, result: Sequence[tuple[int, int]]) -> Trace:
        """For the rows at these offsets, of these lengths."""
        places = [np.arange(offset, offset + length) for offset, length in result]
        steps: list[Script | tuple[int, Products]] = []
        seconds = 0.0
        for are_products, run in groupby(self.steps, lambda step: isinstance(step[1], Products)):
            own: list[Any] = list(run)
            steps += own if are_products else [Script(own)]
            seconds += 0 if are_products else sum(reduction_seconds(matrix) for matrix, _ in own)
        return Trace(self._start, steps, self.size, np.concatenate(places), seconds)


def replay(trace: Trace, job: Job, prime: int) -> Words | None:
    """The wanted coefficients modulo ``prime``, or None if it is unlucky."""
    values = WordCoefficients(prime, trace.start, trace.room).values
    for step in trace.steps:
        if not isinstance(step, Script):
            multiply(job, step[1], values, step[0], prime)
        elif not step.run(job, values, prime):
            return None
    return values[trace.result]
