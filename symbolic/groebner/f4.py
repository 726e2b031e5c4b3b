"""Faugère's F4, over whichever field the pool holds."""

from collections.abc import Iterable, Sequence

from sympy_cones.parallel import Job

from .basis import Basis
from .orders import Monomial, Order
from .pools import Pool
from .steps import Support


def complete(job: Job, pool: Pool, basis: Basis) -> None:
    """Reduce pairs and generators, all of one degree at a time, until none is left."""
    matrices = 0
    while basis.pending:
        job.report("F4 matrices", matrices)
        basis.extend(job, pool.reduce(job, basis.select(job)))
        matrices += 1


def f4(job: Job, pool: Pool, generators: Iterable[Support], order: Order, bits: int) -> Basis:
    """A Gröbner basis, with exponents packed into ``bits`` bits."""
    basis = Basis(order, bits)
    for generator in generators:
        job.check()
        basis.add_generator(generator)
    complete(job, pool, basis)
    return basis


def rewrite(job: Job, pool: Pool, basis: Basis, monomials: Sequence[Monomial]) -> list[Support]:
    """m − NF(m) for each of these reducible monomials, greatest first."""
    if not monomials:
        return []
    return basis.supports(pool.reduce(job, basis.rewrite(job, monomials)))


def interreduce(job: Job, pool: Pool, basis: Basis) -> list[Support]:
    return rewrite(job, pool, basis, basis.leads())
