"""Bases over the field of rational functions of parameters."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from sympy_cones.parallel import Job

from .widths import widening
from .functions import FunctionCoefficients
from .orders import Monomial, Order
from .polynomials import Polynomial
from .routes import reduced_basis, direct, weights_of
from .rows import parameter_ring
from .steps import CONSTANTS, Support
import os

class Parametric(NamedTuple):
    """Greatest term first. The coefficients are coprime, and the first has a positive lead."""

    monomials: Sequence[Monomial]
    coefficients: Sequence[fmpz_mpoly]


def _grouped(polynomial: Polynomial, ring: fmpz_mpoly_ctx) -> dict[Monomial, fmpz_mpoly]:
    groups: dict[Monomial, dict[Monomial, int]] = {}
    cut = -ring.nvars()
    for monomial, value in zip(*polynomial, strict=True):
        groups.setdefault(monomial[:cut], {})[monomial[cut:]] = int(value)
    return {monomial: ring.from_dict(terms) for monomial, terms in groups.items()}


def _compute(
    job: Job,
    given: list[dict[Monomial, fmpz_mpoly]],
    order: Order,
    numbers: int,
    certify: bool,
    ring: fmpz_mpoly_ctx,
    bits: int,
) -> tuple[list[Parametric], str]:
    start, generators = list(map(ring.constant, CONSTANTS)), []
    for terms in given:
        generators.append(Support(len(start), list(terms)))
        start += terms.values()
    field = FunctionCoefficients(job, start, certify, lambda w: None)
    if os.environ.get("DIRECT"):
        supports = direct(job, field, generators, order, bits, 0, weights_of(order, numbers))
    else:
        supports = reduced_basis(job, field, generators, order, bits, 0, numbers)
    if os.environ.get('W'): print(field._work)
    found = [Parametric(ms, field.values[at : at + len(ms)]) for at, ms in supports]
    return found, "proved" if field.is_proved else "checked"


def parametric_basis(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    parameters: int,
    certify: bool,
    numbers: int = 0,
) -> tuple[list[Parametric], str]:
    """The reduced basis, greatest first, and its guarantee.

    The given monomials end with the parameters. ``numbers`` is as for ``groebner_basis``.
    """
    ring = parameter_ring(parameters)
    given = [_grouped(polynomial, ring) for polynomial in polynomials if polynomial.monomials]
    return widening(partial(_compute, job, given, order, numbers, certify, ring))
