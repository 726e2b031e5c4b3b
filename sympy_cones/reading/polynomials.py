"""SymPy expressions as polynomials with rational coefficients in given generators."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import gmpy2
import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from sympy_cones.parallel import InputError, LimitError

from ..display.printing import excerpt
from .numbers import as_rational
from .refusals import no_equation_error
from .symbols import SYMBOL_TYPES
from .terms import read_terms

# Maps exponents to a coefficient.
Sparse = dict[tuple[int, ...], fmpq]

# FLINT cannot be interrupted, and expands a product of this size within about a second.
MAX_EXPANDED_TERMS = 1_000_000
MAX_EXPANDED_BITS = 500_000_000
# The test for a prime cannot be interrupted either, and takes seconds at this length.
MAX_MODULUS_BITS = 16_384


class NotRational(InputError):
    """It may be a polynomial in other generators, or over another domain."""


def read_modulus(modulus: Any) -> int:
    number = None if isinstance(modulus, bool) else as_rational(modulus)
    if number is not None and number.height_bits() > MAX_MODULUS_BITS:
        raise LimitError(f"the modulus has more than {MAX_MODULUS_BITS:,} bits")
    if number is None or number.q != 1 or number < 2 or not gmpy2.is_prime(int(number.p)):
        raise InputError(f"the modulus must be a prime, and {excerpt(modulus)} is not one")
    return int(number.p)


def _height(polynomial: fmpq_mpoly) -> int:
    """About how many bits each multiplication by it adds to a coefficient."""
    largest = max((c.height_bits() for c in polynomial.coeffs()), default=0)
    return int(largest) + len(polynomial).bit_length()


def require_expandable(product: fmpq_mpoly, factor: fmpq_mpoly, power: int, value: Any) -> None:
    """For product · factor**power, neither of them 0. ``value`` is the factor as it was given."""
    degrees = zip(product.degrees(), factor.degrees(), strict=True)
    spans = [int(a + b * power) for a, b in degrees if a or b]
    total = int(product.total_degree() + factor.total_degree() * power)
    count = min(
        len(product) * math.comb(len(factor) + power - 1, power),
        math.prod(span + 1 for span in spans),
        math.comb(total + len(spans), total),
    )
    bits = count * (_height(product) + power * _height(factor))
    if count > MAX_EXPANDED_TERMS or bits > MAX_EXPANDED_BITS:
        whole = sympy.Pow(value, power, evaluate=power == 1)
        raise LimitError(f"a product with {excerpt(whole)} is too large to expand")


class PolynomialReader:
    def __init__(self, gens: Sequence[Any], check: Callable[[], None] = lambda: None) -> None:
        self._index = {symbol: i for i, symbol in enumerate(gens)}
        self._check = check

    def read(self, item: Any) -> Sparse:
        """An expression, a Poly, a number, or an equation as the difference of its sides."""
        terms: Sparse = {}
        if isinstance(item, sympy.Eq):
            self._add(terms, item.lhs, fmpq(1))
            self._add(terms, item.rhs, fmpq(-1))
        elif item is sympy.true or item is sympy.false:
            self._add(terms, 0 if item else 1, fmpq(1))
        elif isinstance(item, sympy.logic.boolalg.Boolean) and not isinstance(item, sympy.Expr):
            raise no_equation_error(item, "neither a polynomial nor an equation")
        else:
            self._add(terms, item, fmpq(1))
        return {monomial: c for monomial, c in terms.items() if c}

    def _add(self, terms: Sparse, value: Any, scale: fmpq) -> None:
        if isinstance(value, sympy.Poly):
            value = value.as_expr()
        for summand in value.args if type(value) is sympy.Add else (value,):
            self._check()
            exponents, coefficient, others = [0] * len(self._index), scale, []
            for factor in summand.args if type(summand) is sympy.Mul else (summand,):
                base, power = factor, 1
                if type(factor) is sympy.Pow and factor.exp.is_Integer and factor.exp.p > 0:
                    base, power = factor.base, factor.exp.p
                if isinstance(base, sympy.Expr) and not base.is_Number and base in self._index:
                    exponents[self._index[base]] += power
                elif (number := as_rational(factor)) is not None:
                    coefficient = coefficient * number
                else:
                    others.append((base, power))
            product = {tuple(exponents): coefficient}
            for monomial, c in (self._expand(product, others) if others else product).items():
                terms[monomial] = terms[monomial] + c if monomial in terms else c

    def _factor(self, value: Any) -> Sparse:
        terms: Sparse = {}
        if type(value) in (sympy.Add, sympy.Mul):
            self._add(terms, value, fmpq(1))
            return terms
        if isinstance(value, SYMBOL_TYPES):
            raise NotRational(f"{value} is not among the generators, and coefficients are numbers")
        parts = {value: fmpq(1)} if value is sympy.I else read_terms(value)
        if value in parts:
            kind = "rational number" if value.is_number else "polynomial in the generators"
            raise NotRational(f"{excerpt(value)} is not a {kind}")
        for term, coefficient in parts.items():
            self._add(terms, term, coefficient)
        return terms

    def _expand(self, first: Sparse, factors: list[tuple[Any, int]]) -> Sparse:
        ring = fmpq_mpoly_ctx.get(("x", len(self._index)), "lex")
        product = ring.from_dict(first)
        for value, power in factors:
            factor = ring.from_dict(self._factor(value))
            if product.is_zero() or factor.is_zero():
                product *= 0
                continue
            require_expandable(product, factor, power, value)
            product *= factor**power
        return {tuple(map(int, monomial)): c for monomial, c in product.terms()}
