"""The entry point: choose the field's arithmetic and the width of the exponents."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpz_mod_ctx

from sympy_cones.parallel import Job, LimitError

from .basis import ExponentOverflow
from .fields import FieldPool, OverBudget
from .multimodular import rational_basis
from .orders import Order
from .polynomials import Polynomial, ReducedBasis
from .pools import WORD_BITS, WordPool
from .routes import direct, reduced_basis
from .steps import CONSTANTS, Support

FIELD_WIDTHS = (8, 16, 32)
# Input up to this size is first tried in its own field and order, for about as many operations
# as take the few milliseconds that the modular machinery needs to get going.
TINY_TERMS = 20
TINY_BITS = 64
TINY_OPERATIONS = 4000


def _field(modulus: int) -> Callable[[int], Any]:
    return fmpz_mod_ctx(modulus) if modulus else fmpq


def _integers(values: list[Any], modulus: int) -> list[int]:
    if modulus:
        return [int(value) for value in values]
    common = math.lcm(*(int(value.q) for value in values))
    return [int((value * common).p) for value in values]


def _read_off(pool: FieldPool | WordPool, supports: list[Support], modulus: int) -> ReducedBasis:
    polynomials = []
    for offset, monomials in supports:
        values = pool.values[offset : offset + len(monomials)]
        coefficients = _integers(values, modulus) if isinstance(values, list) else values.copy()
        polynomials.append(Polynomial(monomials, coefficients))
    return ReducedBasis(polynomials, "proved")


def _compute(
    job: Job, start: list[int], generators: list[Support], order: Order, modulus: int, bits: int
) -> ReducedBasis:
    pool: FieldPool | WordPool
    if len(start) <= TINY_TERMS and max(map(abs, start)) >> TINY_BITS == 0:
        pool = FieldPool(list(map(_field(modulus), start)), TINY_OPERATIONS)
        try:
            return _read_off(pool, direct(job, pool, generators, order, bits), modulus)
        except OverBudget:
            pass
    if not modulus:
        return ReducedBasis(rational_basis(job, start, generators, order, bits), "checked")
    if modulus >> WORD_BITS:
        pool = FieldPool(list(map(_field(modulus), start)))
    else:
        pool = WordPool(modulus, start)
    return _read_off(pool, reduced_basis(job, pool, generators, order, bits), modulus)


def groebner_basis(
    job: Job, polynomials: Sequence[Polynomial], order: Order, modulus: int = 0
) -> ReducedBasis:
    """The reduced basis over Q, or modulo a prime. No coefficient may be zero in the field."""
    start, generators = list(CONSTANTS), []
    for monomials, coefficients in polynomials:
        if monomials:
            generators.append(Support(len(start), list(monomials)))
            start += map(int, coefficients)
    if not generators:
        return ReducedBasis([], "proved")
    for bits in FIELD_WIDTHS:
        try:
            return _compute(job, start, generators, order, modulus, bits)
        except ExponentOverflow:
            continue
    raise LimitError(f"the computation reaches a degree of 2^{FIELD_WIDTHS[-1] - 1}")
