"""Real solutions of polynomials, and their values as SymPy numbers."""

import math
from collections.abc import Sequence
from typing import Any

import sympy
from sympy.polys.polyroots import preprocess_roots

from sympy_cones.parallel import Job
from sympy_cones.symbolic.groebner import Polynomial
from sympy_cones.symbolic.roots.parametrisation import parametrise
from sympy_cones.symbolic.roots.real import Algebraic, RealNumber, real_points

from ..internals import root_of
from ..reading.numbers import clear_denominators, to_sympy
from ..reading.polynomials import PolynomialReader

# SymPy's own constructor factors the coefficients as integers, which takes for ever on long ones.
MAX_NORMALISED_BITS = 64
# To rescale a polynomial it tries every divisor of the coefficients' gcd, at 1 µs each.
MAX_DIVISORS = 10_000
TRIAL_DIVISION_LIMIT = 1 << 15

_X = sympy.Symbol("x")


def _sympy_scales_quickly(coefficients: Sequence[int]) -> bool:
    *lower, lead = coefficients
    if abs(lead) >= abs(lower[0]) or not any(lower[1:]):
        return True  # it factors nothing
    factors = sympy.factorint(
        math.gcd(*lower), TRIAL_DIVISION_LIMIT, use_rho=False, use_pm1=False, use_ecm=False
    )
    is_factored = all(p.bit_length() <= MAX_NORMALISED_BITS or sympy.isprime(p) for p in factors)
    return is_factored and math.prod(e + 1 for e in factors.values()) <= MAX_DIVISORS


def indexed_root(number: Algebraic) -> Any:
    """A multiple of a CRootOf that SymPy does not rescale when it rebuilds or unpickles it."""
    coefficients, degree = number.polynomial, len(number.polynomial) - 1
    polynomial = sympy.PurePoly(coefficients[::-1], _X, domain=sympy.ZZ)
    if max(map(abs, coefficients)).bit_length() <= MAX_NORMALISED_BITS:
        return sympy.rootof(polynomial, number.rank, radicals=degree == 2)
    if _sympy_scales_quickly(coefficients):
        scale, polynomial = preprocess_roots(polynomial)
    else:
        # SymPy leaves alone a polynomial whose lead is at least as large as its constant.
        shift = (coefficients[0].bit_length() - coefficients[-1].bit_length()) // degree + 1
        scaled = [c << shift * k for k, c in enumerate(coefficients)]
        scale = 1 << shift
        polynomial = sympy.PurePoly(scaled[::-1], _X, domain=sympy.ZZ).primitive()[1]
    return scale * root_of(polynomial, number.rank)


def exact_value(job: Job, number: RealNumber) -> Any:
    return (
        indexed_root(number.algebraic(job))
        if number.rational is None
        else to_sympy(number.rational)
    )


def integer_polynomials(job: Job, items: Sequence[Any], gens: Sequence[Any]) -> list[Polynomial]:
    """Those that are not zero."""
    reader = PolynomialReader(gens, job.check)
    sparse = (terms for item in items if (terms := reader.read(item)))
    return [Polynomial(list(terms), clear_denominators(terms.values())[0]) for terms in sparse]


def real_numbers(job: Job, F: Sequence[Any], gens: Sequence[Any]) -> list[dict[Any, RealNumber]]:
    """The real solutions as the engine holds them, without regard to assumptions."""
    system = integer_polynomials(job, F, gens)
    if not gens:
        return [] if system else [{}]
    found = parametrise(job, system, len(gens), True)
    return [dict(zip(gens, p, strict=True)) for p in real_points(job, found)] if found else []
