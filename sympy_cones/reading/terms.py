"""A SymPy expression as a sum of rational multiples of terms.

The tree is walked rather than expanded by SymPy, which would round Floats and is far slower.
"""

from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, warn

from ..display.printing import excerpt
from .numbers import as_rational, exact_floats, to_sympy
from .symbols import SYMBOL_TYPES

# Maps each term to its nonzero coefficient. The constant stands under ONE; any other key is a
# symbol, or something that the caller may refuse, such as x*y, N**2 or Abs(x).
Terms = dict[Any, fmpq]
ONE = sympy.S.One

# Larger products and powers stay whole, so that (x + y)**1000 is refused at once.
MAX_PRODUCT_TERMS = 10_000
MAX_EXPANDED_POWER = 8

_DELAYED = (sympy.Sum, sympy.Derivative)
NOT_REAL = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I)


def read_terms(value: Any) -> Terms:
    """The terms of an expression, a Poly or a number.

    >>> from sympy.abc import x, y
    >>> sorted(read_terms(0.5*x + (x + 1)*y).items(), key=str)
    [(x*y, 1), (x, 1/2), (y, 1)]
    """
    if isinstance(value, bool):
        warn(f"an expression is Python's {value}, which `==` and `!=` give for SymPy objects")
    terms: Terms = {}
    add_terms(terms, value, fmpq(1))
    return nonzero(terms)


def nonzero(terms: Terms) -> Terms:
    return {term: coefficient for term, coefficient in terms.items() if coefficient}


def to_expression(terms: Terms) -> Any:
    return sympy.Add(*(to_sympy(coefficient) * term for term, coefficient in terms.items()))


def add_terms(terms: Terms, value: Any, scale: fmpq) -> None:
    """Add ``scale * value`` to ``terms``. Coefficients that cancel stay, as zeros."""
    kind = type(value)
    if kind is sympy.Symbol:
        _add(terms, value, scale)
    elif kind is sympy.Add:
        for argument in value.args:
            add_terms(terms, argument, scale)
    elif kind is sympy.Mul:
        _add_product(terms, value.args, scale)
    elif (number := as_rational(value)) is not None:
        _add(terms, ONE, scale * number)
    elif isinstance(value, SYMBOL_TYPES):
        _add(terms, value, scale)
    elif isinstance(value, sympy.Poly):
        add_terms(terms, value.as_expr(), scale)
    elif not isinstance(value, sympy.Expr) or value.is_Matrix:
        raise InputError(f"{excerpt(value)} is not a scalar expression")
    elif value in NOT_REAL:
        raise InputError(f"{value} is not a finite real number")
    elif value.has(sympy.Float):
        add_terms(terms, exact_floats(value), scale)
    elif value.is_Pow and value.exp.is_Integer and 2 <= value.exp <= MAX_EXPANDED_POWER:
        _add_product(terms, (value.base,) * int(value.exp), scale)
    elif value.is_Pow and value.base.is_Rational and (power := value.doit()).is_Rational:
        add_terms(terms, power, scale)
    elif isinstance(value, _DELAYED) and not isinstance(total := value.doit(), _DELAYED):
        add_terms(terms, total, scale)
    else:
        _add(terms, value, scale)


def _add(terms: Terms, term: Any, coefficient: fmpq) -> None:
    terms[term] = terms[term] + coefficient if term in terms else coefficient


def _add_product(terms: Terms, factors: tuple[Any, ...], scale: fmpq) -> None:
    others = []
    for factor in factors:
        if factor.is_Rational:
            scale = scale * (factor.p if factor.q == 1 else fmpq(factor.p, factor.q))
        else:
            others.append(factor)
    if len(others) == 1:
        add_terms(terms, others[0], scale)
        return
    product: Terms = {ONE: scale}
    for factor in others:
        right = read_terms(factor)
        if len(product) * len(right) > MAX_PRODUCT_TERMS:
            _add(terms, exact_floats(sympy.Mul(*others)), scale)
            return
        left, product = product, {}
        for a, p in left.items():
            for b, q in right.items():
                number, term = (a * b).as_coeff_Mul(rational=True)
                _add(product, term, p * q * fmpq(number.p, number.q))
    for term, coefficient in product.items():
        _add(terms, term, coefficient)
