"""Real solutions of polynomials, and their values as SymPy numbers."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy
from sympy.polys.polyroots import preprocess_roots

from sympy_cones.parallel import Job
from sympy_cones.symbolic.groebner import Polynomial
from sympy_cones.symbolic.roots.balls import FIRST_PRECISION
from sympy_cones.symbolic.roots.real import Algebraic, RealNumber
from sympy_cones.symbolic.roots.solutions import solutions

from ..internals import product_of, root_of
from ..reading.numbers import clear_denominators, to_sympy
from ..reading.polynomials import PolynomialReader

# SymPy's own constructor factors the coefficients as integers, which takes for ever on long ones.
MAX_NORMALISED_BITS = 64
# To rescale a polynomial it tries every divisor of the coefficients' gcd, at 1 µs each.
MAX_DIVISORS = 10_000
TRIAL_DIVISION_LIMIT = 1 << 15

_X = sympy.Symbol("x")


def _bits(coefficients: Sequence[int]) -> int:
    return max(map(int.bit_length, coefficients))


def _sympy_scales_quickly(coefficients: Sequence[int]) -> bool:
    lower = coefficients[:-1]
    if not any(lower[1:]):
        return True  # it factors nothing
    factors = sympy.factorint(
        math.gcd(*lower), TRIAL_DIVISION_LIMIT, use_rho=False, use_pm1=False, use_ecm=False
    )
    is_factored = all(p.bit_length() <= MAX_NORMALISED_BITS or sympy.isprime(p) for p in factors)
    return is_factored and math.prod(e + 1 for e in factors.values()) <= MAX_DIVISORS


@lru_cache(maxsize=64)
def rescaled(coefficients: tuple[int, ...]) -> tuple[Any, Any]:
    """A factor, and a polynomial that SymPy keeps as it is when it rebuilds or unpickles a root."""
    degree, is_short = len(coefficients) - 1, _bits(coefficients) <= MAX_NORMALISED_BITS
    polynomial = sympy.PurePoly.from_list(list(coefficients[::-1]), _X, domain=sympy.ZZ)
    if coefficients[-1] >= abs(coefficients[0]) or math.gcd(*coefficients[:-1]) == 1:
        return sympy.S.One, polynomial
    if is_short or _sympy_scales_quickly(coefficients):
        return tuple(preprocess_roots(polynomial))
    # SymPy leaves alone a polynomial whose lead is at least as large as its constant.
    shift = (coefficients[0].bit_length() - coefficients[-1].bit_length()) // degree + 1
    scaled = [c << shift * k for k, c in enumerate(coefficients)]
    polynomial = sympy.PurePoly(scaled[::-1], _X, domain=sympy.ZZ).primitive()[1]
    return sympy.Integer(1 << shift), polynomial


def quadratic_root(number: Algebraic) -> Any:
    """The lesser one, or that below the real axis, comes first."""
    (c, b, a), sign = number.polynomial, 2 * number.rank - 1
    if not b:
        return sign * sympy.sqrt(sympy.Rational(-c, a))
    return sympy.Rational(-b, 2 * a) + sympy.Rational(sign, 2 * a) * sympy.sqrt(b * b - 4 * a * c)


def indexed_root(number: Algebraic) -> Any:
    """A square root if that is short, or else a multiple of a CRootOf."""
    if len(number.polynomial) == 3 and _bits(number.polynomial) <= MAX_NORMALISED_BITS:
        return quadratic_root(number)
    scale, polynomial = rescaled(number.polynomial)
    root = root_of(polynomial, number.rank)
    return root if scale == 1 else product_of([scale, root])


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


def points_of(
    job: Job,
    items: Sequence[Any],
    gens: Sequence[Any],
    certify: bool,
    only_real: bool,
    precision: int = FIRST_PRECISION,
) -> list[dict[Any, Any]]:
    """The solutions as the engine holds them, without regard to assumptions."""
    found = solutions(
        job, integer_polynomials(job, items, gens), len(gens), certify, only_real, precision
    )
    return [dict(zip(gens, point, strict=True)) for point in found]
