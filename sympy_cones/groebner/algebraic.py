"""The algebraic numbers that SymPy writes: an equation for each, and a ball that holds it."""

from functools import reduce
from operator import add, mul
from typing import Any

import sympy
from flint import acb, arb, ctx, fmpq, fmpz_poly

# Beyond this the field is too large to compute in, and its polynomial slow to write down.
MAX_DEGREE = 128


class NotAlgebraic(Exception):
    """A coefficient is not made of parameters and of the numbers that are known here."""


def _share_of_pi(angle: Any) -> Any:
    if not (share := angle / sympy.pi).is_Rational or share.q > MAX_DEGREE:
        raise NotAlgebraic
    return share


def _turn(number: Any) -> Any:
    """The share of a full turn whose cosine, or whose point on the unit circle, it is."""
    if isinstance(number, sympy.exp):
        return _share_of_pi(number.args[0] / sympy.I) / 2
    share = _share_of_pi(number.args[0]) / 2
    return share if isinstance(number, sympy.cos) else sympy.Rational(1, 4) - share


def as_quotient(term: Any) -> tuple[Any, Any] | None:
    """A numerator and a denominator in simpler terms, if it has them."""
    if term.is_Pow and term.exp.is_Rational and term.exp.p != 1:
        root = term.base ** sympy.Rational(1, term.exp.q)
        power = root if term.exp.p == -1 else sympy.Pow(root, abs(term.exp.p), evaluate=False)
        return (power, sympy.S.One) if term.exp.p > 0 else (sympy.S.One, power)
    if isinstance(term, sympy.tan | sympy.cot):
        sine, cosine = sympy.sin(*term.args), sympy.cos(*term.args)
        return (sine, cosine) if isinstance(term, sympy.tan) else (cosine, sine)
    if term is sympy.GoldenRatio:
        return 1 + sympy.sqrt(5), sympy.Integer(2)
    return (term.as_expr(), sympy.S.One) if isinstance(term, sympy.AlgebraicNumber) else None


def equation_of(number: Any) -> list[Any]:
    """The coefficients, constant first, of a polynomial that has it as a simple root."""
    if number is sympy.I:
        return [1, 0, 1]
    if number.is_Pow and number.exp.is_Rational and number.exp.q <= MAX_DEGREE:
        return [-number.base, *[0] * (number.exp.q - 1), 1]
    if type(number) is sympy.CRootOf:
        return list(reversed(number.poly.all_coeffs()))
    if isinstance(number, sympy.exp):
        return list(map(int, fmpz_poly.cyclotomic(_turn(number).q).coeffs()))
    if isinstance(number, sympy.cos | sympy.sin):
        doubled = fmpz_poly.cos_minpoly(_turn(number).q)
        return [int(c) << k for k, c in enumerate(doubled.coeffs())]
    raise NotAlgebraic


def _fraction(number: Any) -> fmpq:
    return fmpq(number.p, number.q)


def enclosure(term: Any) -> acb:
    """At FLINT's current precision. Roots are the principal ones, as in SymPy."""
    if term.is_Rational:
        return acb(_fraction(term))
    if term.is_Add or term.is_Mul:
        parts = list(map(enclosure, term.args))
        return reduce(add if term.is_Add else mul, parts)
    if term.is_Pow:
        return acb(enclosure(term.base).root(term.exp.q) ** term.exp.p)
    if term is sympy.I:
        return acb(0, 1)
    if type(term) is sympy.CRootOf:
        width = sympy.Rational(1, 2 ** (ctx.prec // 2))
        real, imaginary = map(_fraction, term.eval_rational(width, width).as_real_imag())
        error = arb(0, _fraction(2 * width))
        return acb(real + error, 0 if term.is_real else imaginary + error)
    if quotient := as_quotient(term):
        return enclosure(quotient[0]) / enclosure(quotient[1])
    sine, cosine = arb.sin_cos_pi_fmpq(2 * _fraction(_turn(term)))
    return acb(cosine, sine if isinstance(term, sympy.exp) else 0)
