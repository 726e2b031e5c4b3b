"""The algebraic numbers that SymPy writes: how each is recognised, and its equation."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq, fmpq_poly, fmpz_poly

from ..reading.numbers import read_rational

# As a numerator and a denominator, from the cosine and the sine.
QUOTIENTS: dict[Any, Callable[[Any, Any], tuple[Any, Any]]] = {
    sympy.cos: lambda c, s: (c, 1),
    sympy.sin: lambda c, s: (s, 1),
    sympy.tan: lambda c, s: (s, c),
    sympy.cot: lambda c, s: (c, s),
    sympy.sec: lambda c, s: (1, c),
    sympy.csc: lambda c, s: (1, s),
}


class NotAlgebraic(Exception):
    """A term is not made of parameters and of the numbers that are known here."""


def _argument(term: Any) -> Any:
    """That of a sine, cosine or exponential, over π or πi. None unless it is rational."""
    if not isinstance(term, sympy.sin | sympy.cos | sympy.exp):
        return None
    share = term.args[0] / (sympy.pi * sympy.I if isinstance(term, sympy.exp) else sympy.pi)
    return share if share.is_Rational else None


def share_of_pi(number: Any) -> fmpq:
    """The multiple of π whose cosine, or whose point on the unit circle, it is."""
    share = read_rational(_argument(number))
    return fmpq(1, 2) - share if isinstance(number, sympy.sin) else share


def is_cosine(term: Any) -> bool:
    """Of a rational multiple of π. Such a sine is one too."""
    return not isinstance(term, sympy.exp) and _argument(term) is not None


def is_algebraic_leaf(term: Any) -> bool:
    """Whether it is i, a CRootOf, such a cosine, or a root of arithmetic in those."""
    if term.is_Pow and term.exp.is_Rational and not term.exp.is_Integer:
        return _is_arithmetic_in_leaves(term.base)
    return term is sympy.I or isinstance(term, sympy.CRootOf) or is_cosine(term)


def _is_arithmetic_in_leaves(term: Any) -> bool:
    if term.is_Add or term.is_Mul or (term.is_Pow and term.exp.is_Integer):
        return all(map(_is_arithmetic_in_leaves, term.args))
    return bool(term.is_Rational or is_algebraic_leaf(term))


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


def cosine_polynomial(order: int) -> tuple[int, ...]:
    """The minimal one of cos(2π / order), constant first."""
    doubled = fmpz_poly.cos_minpoly(order)(fmpz_poly([0, 2]))
    return tuple(map(int, (doubled // doubled.content()).coeffs()))


def equation_of(number: Any, max_denominator: float = math.inf) -> list[Any]:
    """The coefficients, constant first, of a polynomial that has it as a simple root.

    A root's equation holds its base. The limit is on exponents and on shares of π.
    """
    if number is sympy.I:
        return [1, 0, 1]
    if number.is_Pow and number.exp.is_Rational and number.exp.q <= max_denominator:
        return [-(number.base**number.exp.p), *[0] * (number.exp.q - 1), 1]
    if isinstance(number, sympy.CRootOf):
        return list(reversed(number.poly.all_coeffs()))
    if (share := _argument(number)) is None or share.q > max_denominator:
        raise NotAlgebraic
    order = int((share_of_pi(number) / 2).q)
    if isinstance(number, sympy.exp):
        return list(map(int, fmpz_poly.cyclotomic(order).coeffs()))
    return list(cosine_polynomial(order))


def rational_equation(number: Any) -> fmpq_poly:
    """Some polynomial over Q with that root."""
    with suppress(NotAlgebraic):
        own = equation_of(number)
        if all(isinstance(c, int | sympy.Rational) for c in own):
            return fmpq_poly(list(map(read_rational, own)))
    found = sympy.minimal_polynomial(number, polys=True)
    return fmpq_poly(list(map(read_rational, found.all_coeffs()[::-1])))
