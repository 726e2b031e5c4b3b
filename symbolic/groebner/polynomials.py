"""What the engine takes and gives."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_mpoly, fmpq_mpoly_ctx
from numpy.typing import NDArray

from .orders import Monomial
from .steps import CONSTANTS, Support


class Polynomial(NamedTuple):
    """Distinct monomials and their integer coefficients."""

    monomials: Sequence[Monomial]
    coefficients: Sequence[int] | NDArray[np.uint32]


class ReducedBasis(NamedTuple):
    """Polynomials and terms come greatest first.

    Over a prime field the polynomials are monic; over Q, primitive with a positive lead.
    """

    polynomials: list[Polynomial]
    guarantee: str  # "proved" or "checked"


def total_degree(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial.monomials))


def laid_out(polynomials: Sequence[Polynomial]) -> tuple[list[int], list[Support]]:
    """The integers that the coefficients begin with, and where each polynomial lies among them."""
    start, supports = list(CONSTANTS), []
    for monomials, coefficients in polynomials:
        supports.append(Support(len(start), list(monomials)))
        start += map(int, coefficients)
    return start, supports


def as_integers(values: list[Any], modulus: int) -> list[int]:
    """Residues, or rationals times their common denominator."""
    if modulus:
        return [int(value) for value in values]
    common = math.lcm(*(int(value.denominator) for value in values))
    return [int((value * common).numerator) for value in values]


def read_off(computed: Any, supports: list[Support], modulus: int) -> list[Polynomial]:
    polynomials = []
    for offset, monomials in supports:
        values = computed.values[offset : offset + len(monomials)]
        if isinstance(values, list):
            coefficients = as_integers(values, modulus)
        else:
            coefficients = values.copy() if values.ndim == 1 else computed.field.integers(values)
        polynomials.append(Polynomial(monomials, coefficients))
    return polynomials


def to_flint(polynomial: Polynomial, ring: fmpq_mpoly_ctx) -> fmpq_mpoly:
    return ring.from_dict({m: int(c) for m, c in zip(*polynomial, strict=True)})


def from_flint(polynomial: fmpq_mpoly) -> Polynomial:
    """A multiple with integer coefficients."""
    monomials = [tuple(map(int, m)) for m in polynomial.monoms()]
    return Polynomial(monomials, as_integers(polynomial.coeffs(), 0))
