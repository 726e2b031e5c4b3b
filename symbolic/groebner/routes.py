"""How each order is reached. F4 is good at graded orders and homogeneous input, and little else.

Algebraic numbers are the last variables, each a block of its own. They have the weight 0, so that
F4 goes through the degrees as it would over their field.
"""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from sympy_cones.parallel import Job

from .basis import Basis
from .coefficients import Coefficients
from .f4 import f4, interreduce
from .fglm import fglm, standard_monomials
from .orders import Block, Monomial, Order, grevlex, is_lex, leading, lex
from .steps import Support

# FGLM's dense matrices take about 40 bytes times the square of the quotient's dimension.
MAX_FGLM_DIMENSION = 4096


def weights_of(order: Order, numbers: int) -> list[int]:
    """For variables that end with so many algebraic numbers."""
    return [1] * (sum(block.size for block in order) - numbers) + [0] * numbers


def direct(
    job: Job,
    coefficients: Coefficients,
    generators: Sequence[Support],
    order: Order,
    bits: int,
    finished: int = 0,
    weights: Sequence[int] = (),
) -> list[Support]:
    """The reduced basis, by F4 in the order itself."""
    basis = f4(job, coefficients, generators, order, bits, finished, weights)
    return interreduce(job, coefficients, basis)


def _degree(monomial: Monomial, weights: list[int]) -> int:
    return sum(monomial) if weights[-1] else sum(map(mul, monomial, weights))


def _is_homogeneous(generators: Sequence[Support], weights: list[int]) -> bool:
    return all(len({_degree(m, weights) for m in monomials}) == 1 for _, monomials in generators)


def _has_coprime_leads(generators: Sequence[Support], order: Order) -> bool:
    """Such generators are a Gröbner basis already."""
    leads = [leading(order, generator.monomials) for generator in generators]
    return all(sum(map(bool, exponents)) <= 1 for exponents in zip(*leads, strict=True))


def needs_no_detour(generators: Sequence[Support], order: Order, numbers: int) -> bool:
    return (
        len(order) - numbers <= 1
        or _is_homogeneous(generators, weights_of(order, numbers))
        or _has_coprime_leads(generators, order)
    )


def _through_homogenisation(
    job: Job,
    coefficients: Coefficients,
    graded: Sequence[Support],
    order: Order,
    bits: int,
    weights: list[int],
) -> list[Support]:
    """A graded basis, homogenised, generates the homogenised ideal.

    Setting the new, least variable to 1 in a basis of that ideal gives a basis for ``order``.
    """
    lifted = []
    for offset, monomials in graded:
        top = _degree(monomials[0], weights)
        lifted.append(Support(offset, [(*m, top - _degree(m, weights)) for m in monomials]))
    found = direct(job, coefficients, lifted, (*order, Block(1)), bits, 0, [*weights, 1])
    basis = Basis(order, bits)
    for offset, monomials in reversed(found):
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
    numbers: int = 0,
    to_lex: Callable[[Job, Any, Basis, list[Monomial]], list[Support]] = fglm,
) -> list[Support]:
    """The reduced basis, by the route that suits the order and the ideal."""
    weights = weights_of(order, numbers)
    if needs_no_detour(generators, order, numbers):
        return direct(job, coefficients, generators, order, bits, finished, weights)
    graded = (*grevlex(sum(weights)), *lex(numbers))
    basis = f4(job, coefficients, generators, graded, bits, 0, weights)
    if is_lex(order) and (standard := standard_monomials(job, basis.leads(), MAX_FGLM_DIMENSION)):
        return to_lex(job, coefficients, basis, standard)
    reduced = interreduce(job, coefficients, basis)
    return _through_homogenisation(job, coefficients, reduced, order, bits, weights)
