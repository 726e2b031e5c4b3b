"""Faugère's F4, over whichever field the coefficients lie in."""

from collections.abc import Sequence

import numpy as np

from sympy_cones.parallel import Job

from .basis import Basis
from .coefficients import Coefficients
from .orders import Monomial, Order
from .steps import Matrix, Support


def complete(job: Job, coefficients: Coefficients, basis: Basis) -> None:
    """Reduce pairs and generators, all of one degree at a time, until none is left."""
    matrices = 0
    while basis.pending:
        job.report("F4 matrices", matrices)
        basis.extend(job, coefficients.reduce(job, basis.select(job)))
        matrices += 1


def _monic(job: Job, coefficients: Coefficients, support: Support) -> Support:
    size = len(support.monomials)
    row = np.array([(0, size, support.offset)], np.int64)
    shape = coefficients.reduce(job, Matrix(0, size, row, np.arange(size, dtype=np.uint32)))
    return Support(shape.offset, [support.monomials[j] for j in shape.columns.tolist()])


def f4(
    job: Job,
    coefficients: Coefficients,
    generators: Sequence[Support],
    order: Order,
    bits: int,
    finished: int = 0,
    weights: Sequence[int] = (),
) -> Basis:
    """A Gröbner basis, with exponents packed into ``bits`` bits.

    The first ``finished`` generators are a reduced basis, whose pairs need no second look.
    ``weights`` are the variables' degrees when pairs are chosen, by default all 1.
    """
    basis = Basis(order, bits, weights)
    for generator in reversed(generators[:finished]):
        basis.add_finished(_monic(job, coefficients, generator))
    for generator in generators[finished:]:
        job.check()
        basis.add_generator(generator)
    complete(job, coefficients, basis)
    return basis


def rewrite(
    job: Job, coefficients: Coefficients, basis: Basis, monomials: Sequence[Monomial]
) -> list[Support]:
    """m − NF(m) for each of these reducible monomials, greatest first."""
    if not monomials:
        return []
    return basis.supports(coefficients.reduce(job, basis.rewrite(job, monomials)))


def interreduce(job: Job, coefficients: Coefficients, basis: Basis) -> list[Support]:
    return rewrite(job, coefficients, basis, basis.leads())
