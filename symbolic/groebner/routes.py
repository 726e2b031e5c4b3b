"""How each order is reached. F4 is good at graded orders and homogeneous input, and little else."""

from collections.abc import Sequence

from sympy_cones.parallel import Job

from .basis import Basis
from .coefficients import Coefficients
from .f4 import f4, interreduce
from .fglm import fglm, standard_monomials
from .orders import Block, Order, grevlex, is_lex, leading
from .steps import Support

# FGLM's dense matrices take about 40 bytes times the square of the quotient's dimension.
MAX_FGLM_DIMENSION = 4096


def direct(
    job: Job,
    coefficients: Coefficients,
    generators: Sequence[Support],
    order: Order,
    bits: int,
    finished: int = 0,
) -> list[Support]:
    """The reduced basis, by F4 in the order itself."""
    return interreduce(job, coefficients, f4(job, coefficients, generators, order, bits, finished))


def _is_homogeneous(generators: Sequence[Support]) -> bool:
    return all(len(set(map(sum, generator.monomials))) == 1 for generator in generators)


def _has_coprime_leads(generators: Sequence[Support], order: Order) -> bool:
    """Such generators are a Gröbner basis already."""
    leads = [leading(order, generator.monomials) for generator in generators]
    return all(sum(map(bool, exponents)) <= 1 for exponents in zip(*leads, strict=True))


def _through_homogenisation(
    job: Job, coefficients: Coefficients, graded: Sequence[Support], order: Order, bits: int
) -> list[Support]:
    """A graded basis, homogenised, generates the homogenised ideal.

    Setting the new, least variable to 1 in a basis of that ideal gives a basis for ``order``.
    """
    lifted = [
        Support(offset, [(*m, sum(monomials[0]) - sum(m)) for m in monomials])
        for offset, monomials in graded
    ]
    basis = Basis(order, bits)
    for offset, monomials in reversed(direct(job, coefficients, lifted, (*order, Block(1)), bits)):
        job.check()
        basis.add_finished(Support(offset, [m[:-1] for m in monomials]))
    return interreduce(job, coefficients, basis)


def reduced_basis(
    job: Job,
    coefficients: Coefficients,
    generators: Sequence[Support],
    order: Order,
    bits: int,
    finished: int = 0,
) -> list[Support]:
    """The reduced basis, by the route that suits the order and the ideal."""
    if len(order) == 1 or _is_homogeneous(generators) or _has_coprime_leads(generators, order):
        return direct(job, coefficients, generators, order, bits, finished)
    basis = f4(job, coefficients, generators, grevlex(sum(block.size for block in order)), bits)
    if is_lex(order) and (standard := standard_monomials(job, basis.leads(), MAX_FGLM_DIMENSION)):
        return fglm(job, coefficients, basis, standard)
    return _through_homogenisation(
        job, coefficients, interreduce(job, coefficients, basis), order, bits
    )
