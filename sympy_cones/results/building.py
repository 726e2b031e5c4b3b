"""Sums and products equal to SymPy's, built directly where there is nothing to collect.

SymPy's constructors ask each new number and symbol about its assumptions, at ten times the cost.
"""

from collections.abc import Sequence
from typing import Any

import sympy

from ..internals import CANONICAL, product_of, sum_of


def _base(factor: Any) -> Any:
    """The symbol that the factor is a whole power of, or None."""
    if type(factor) is sympy.Pow and factor.exp.is_Integer:
        factor = factor.base
    return factor if type(factor) is sympy.Symbol and factor.is_commutative else None


def product(factors: Sequence[Any]) -> Any:
    number, powers = sympy.S.One, []
    for factor in factors:
        if factor.is_Rational:
            number = factor if number is sympy.S.One else number * factor
        else:
            powers.append(factor)
    if not number.p or len(set(map(_base, powers)) - {None}) != len(powers):
        return sympy.Mul(*factors)
    powers.sort(key=CANONICAL)
    return product_of(powers if number is sympy.S.One else [number, *powers])


def total(terms: Sequence[Any]) -> Any:
    monomials, constant, others = set(), list[Any](), list[Any]()
    for term in terms:
        factors = term.args if type(term) is sympy.Mul else (term,)
        monomial = factors[bool(factors[0].is_Rational) :]
        if monomial in monomials or term is sympy.S.Zero or None in map(_base, monomial):
            return sympy.Add(*terms)
        monomials.add(monomial)
        (others if monomial else constant).append(term)
    return sum_of(constant + sorted(others, key=CANONICAL))
