"""The roots of one irreducible polynomial whose coefficients hold symbols."""

import math
from typing import Any

import sympy
from sympy.polys.polyroots import roots_cubic

from sympy_cones.parallel import Job
from sympy_cones.symbolic.roots.complex import all_points
from sympy_cones.symbolic.roots.parametrisation import parametrise

from ..groebner.real import integer_polynomials
from .values import Values


def _stride(poly: Any) -> int:
    """The greatest k for which it is a polynomial in x**k."""
    return math.gcd(*(exponent for (exponent,) in poly.monoms()))


def _is_rational(poly: Any) -> bool:
    return all(c.is_Rational for c in poly.coeffs())


def has_formula(poly: Any) -> bool:
    return _is_rational(poly) or poly.degree() <= 3 * _stride(poly)


def _square_root(value: Any) -> Any:
    """One of the two, with square factors taken out."""
    content, factors = sympy.factor_list(value) if value.is_polynomial() else (value, [])
    outside = sympy.Mul(*(f ** (k // 2) for f, k in factors))
    return outside * sympy.sqrt(sympy.Mul(content, *(f for f, k in factors if k % 2)))


def _neat(value: Any) -> Any:
    return sympy.factor_terms(sympy.expand(value))


def _up_to_cubic(coefficients: list[Any]) -> list[Any]:
    if len(coefficients) == 2:
        return [_neat(-coefficients[1]) / _neat(coefficients[0])]
    if len(coefficients) == 4:
        return list(roots_cubic(sympy.Poly(coefficients, sympy.Dummy(), domain=sympy.EX)))
    a, b, c = coefficients
    gap = _square_root(sympy.expand(b * b - 4 * a * c))
    return [sympy.factor_terms((_neat(-b) + sign * gap) / (2 * _neat(a))) for sign in (-1, 1)]


def roots_of(job: Job, poly: Any, values: dict[Any, Any]) -> list[Any]:
    """``values`` are those of the symbols in the coefficients."""
    if _is_rational(poly):
        found = parametrise(job, integer_polynomials(job, [poly.as_expr()], poly.gens), 1, True)
        exact = Values(job, radicals=True).exact
        return [exact(number) for (number,) in all_points(job, found)] if found else []
    stride = 1 if poly.degree() == 2 else _stride(poly)
    powers = _up_to_cubic([c.xreplace(values) for c in poly.all_coeffs()[::stride]])
    turns = [2 * sympy.pi * k / stride for k in range(stride)]
    unities = [sympy.cos(turn) + sympy.I * sympy.sin(turn) for turn in turns]
    return [unity * power ** sympy.Rational(1, stride) for power in powers for unity in unities]
