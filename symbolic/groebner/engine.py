"""The entry point: choose the field's arithmetic and the width of the exponents."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flint import fmpq, fmpz_mod_ctx

from sympy_cones.parallel import Job, LimitError

from .coefficients import WORD_BITS, WordCoefficients
from .fields import FieldCoefficients, OverBudget
from .monomials import ExponentOverflow
from .multimodular import rational_basis
from .orders import Order
from .polynomials import Polynomial, ReducedBasis, laid_out, read_off
from .proof import proved_basis
from .routes import direct, reduced_basis

FIELD_WIDTHS = (8, 16, 32)
# Input up to this size is first tried in its own field and order, for about as many operations
# as take the few milliseconds that the modular machinery needs to get going.
TINY_TERMS = 20
TINY_BITS = 64
TINY_OPERATIONS = 4000


def _field(modulus: int) -> Callable[[int], Any]:
    return fmpz_mod_ctx(modulus) if modulus else fmpq


def _compute(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    modulus: int,
    certify: bool,
    finished: int,
    bits: int,
) -> ReducedBasis:
    start, generators = laid_out(polynomials)
    coefficients: FieldCoefficients | WordCoefficients
    if len(start) <= TINY_TERMS and max(map(abs, start)) >> TINY_BITS == 0:
        coefficients = FieldCoefficients(list(map(_field(modulus), start)), TINY_OPERATIONS)
        try:
            supports = direct(job, coefficients, generators, order, bits, finished)
            return ReducedBasis(read_off(coefficients, supports, modulus), "proved")
        except OverBudget:
            pass
    if not modulus and certify:

        def solve(given: Sequence[Polynomial], order: Order, modulus: int) -> list[Polynomial]:
            return groebner_basis(job, given, order, modulus).polynomials

        return ReducedBasis(proved_basis(job, solve, polynomials, order, bits), "proved")
    route = partial(reduced_basis, generators=generators, order=order, bits=bits, finished=finished)
    if not modulus:
        return ReducedBasis(rational_basis(job, start, route), "checked")
    if modulus >> WORD_BITS:
        coefficients = FieldCoefficients(list(map(_field(modulus), start)))
    else:
        coefficients = WordCoefficients(modulus, start)
    return ReducedBasis(read_off(coefficients, route(job, coefficients), modulus), "proved")


def groebner_basis(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    modulus: int = 0,
    *,
    certify: bool = False,
    known: Sequence[Polynomial] = (),
) -> ReducedBasis:
    """The reduced basis over Q, or modulo a prime. No coefficient may be zero in the field.

    ``known`` is a reduced basis in the same order that the polynomials are added to.
    """
    given = [*known, *(polynomial for polynomial in polynomials if polynomial.monomials)]
    if not given:
        return ReducedBasis([], "proved")
    for bits in FIELD_WIDTHS:
        try:
            return _compute(job, given, order, modulus, certify, len(known), bits)
        except ExponentOverflow:
            continue
    raise LimitError(f"the computation reaches a degree of 2^{FIELD_WIDTHS[-1] - 1}")
