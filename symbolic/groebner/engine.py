"""The entry point: choose the field's arithmetic and the width of the exponents."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from flint import fmpq, fmpz_mod_ctx

from sympy_cones.parallel import Job

from .binomials import binomial_basis
from .coefficients import WORD_BITS, Coefficients, WordCoefficients
from .fields import FieldCoefficients, OverBudget
from .montgomery import WIDE_BITS, Residues
from .multimodular import rational_basis
from .orders import Order
from .polynomials import Polynomial, ReducedBasis, laid_out, read_off
from .proof import proved_basis
from .routes import direct, reduced_basis, weights_of
from .wide import WideCoefficients
from .widths import widening

BINOMIAL_TERMS = 2
# Input up to this size is first tried in its own field and order, for about as many operations
# as take the few milliseconds that the modular machinery needs to get going.
TINY_TERMS = 20
TINY_BITS = 64
TINY_OPERATIONS = 4000


def _field(modulus: int) -> Callable[[int], Any]:
    return fmpz_mod_ctx(modulus) if modulus else fmpq


def _modular(modulus: int, start: list[int]) -> Coefficients:
    if modulus.bit_length() <= WORD_BITS:
        return WordCoefficients(modulus, start)
    if modulus.bit_length() <= WIDE_BITS:
        return WideCoefficients(field := Residues(modulus), field.packed(start))
    return FieldCoefficients(list(map(_field(modulus), start)))


def _compute(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    modulus: int,
    certify: bool,
    finished: int,
    numbers: int,
    bits: int,
) -> ReducedBasis:
    if all(len(polynomial.monomials) <= BINOMIAL_TERMS for polynomial in polynomials):
        with suppress(OverBudget):
            found = binomial_basis(job, polynomials, order, _field(modulus), modulus, bits)
            return ReducedBasis(found, "proved")
    start, generators = laid_out(polynomials)
    if len(start) <= TINY_TERMS and max(map(abs, start)) >> TINY_BITS == 0:
        exact = FieldCoefficients(list(map(_field(modulus), start)), TINY_OPERATIONS)
        with suppress(OverBudget):
            weights = weights_of(order, numbers)
            supports = direct(job, exact, generators, order, bits, finished, weights)
            return ReducedBasis(read_off(exact, supports, modulus), "proved")
    if not modulus and certify:

        def solve(given: Sequence[Polynomial], order: Order, modulus: int) -> list[Polynomial]:
            return groebner_basis(job, given, order, modulus).polynomials

        return ReducedBasis(proved_basis(job, solve, polynomials, order, bits), "proved")
    route = partial(
        reduced_basis,
        generators=generators,
        order=order,
        bits=bits,
        finished=finished,
        numbers=numbers,
    )
    if not modulus:
        return ReducedBasis(rational_basis(job, start, route), "checked")
    coefficients = _modular(modulus, start)
    return ReducedBasis(read_off(coefficients, route(job, coefficients), modulus), "proved")


def groebner_basis(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    modulus: int = 0,
    *,
    certify: bool = False,
    known: Sequence[Polynomial] = (),
    numbers: int = 0,
) -> ReducedBasis:
    """The reduced basis over Q, or modulo a prime. No coefficient may be zero in the field.

    ``known`` is a reduced basis in the same order that the polynomials are added to. The last
    ``numbers`` variables, each a block, are algebraic by some of the polynomials; saying so
    only saves time.
    """
    given = [*known, *(polynomial for polynomial in polynomials if polynomial.monomials)]
    if not given:
        return ReducedBasis([], "proved")
    return widening(partial(_compute, job, given, order, modulus, certify, len(known), numbers))
