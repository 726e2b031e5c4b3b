"""The engine's polynomials as SymPy's, without SymPy's own term-by-term evaluation."""

from collections.abc import Sequence
from functools import cmp_to_key
from typing import Any

import gmpy2
import numpy as np
import sympy
from sympy.polys.polyclasses import DMP

from ..symbolic.groebner import Monomial, Polynomial

_CANONICAL = cmp_to_key(sympy.Basic.compare)


def _dense(terms: dict[Monomial, Any], level: int, zero: Any) -> list[Any]:
    """SymPy's nested lists, highest degree first. A zero polynomial is nested empty lists."""
    root: list[Any] = []
    zeros: list[Any] = [zero, []]
    while len(zeros) <= level:
        zeros.append([zeros[-1]])
    for monomial in sorted(terms, reverse=True):
        node = root
        for depth, exponent in enumerate(monomial):
            filler = zeros[level - depth]
            if not node:
                node += [filler] * (exponent + 1)
            if depth == level:
                node[~exponent] = terms[monomial]
            else:
                if node[~exponent] is filler:
                    node[~exponent] = []
                node = node[~exponent]
    return root


class Converter:
    """Normalises as SymPy does: primitive over ZZ, and monic over a field."""

    def __init__(self, gens: Sequence[Any], domain: Any, positions: Sequence[int]) -> None:
        self._gens, self._domain = gens, domain
        places = sorted(range(len(gens)), key=positions.__getitem__)
        self._places = None if places == list(range(len(gens))) else places
        self._factors: dict[Monomial, tuple[Any, ...]] = {}

    def monomials(self, polynomial: Polynomial) -> Sequence[Monomial]:
        """With the exponents in the sequence of the generators."""
        if self._places is None:
            return polynomial.monomials
        return [tuple([m[i] for i in self._places]) for m in polynomial.monomials]

    def fractions(self, polynomial: Polynomial) -> list[tuple[int, int]]:
        """The coefficients in lowest terms, as SymPy prints them."""
        values = polynomial.coefficients
        integers = values.tolist() if isinstance(values, np.ndarray) else values
        if self._domain.is_QQ:
            monic = (gmpy2.mpq(c, integers[0]) for c in integers)
            return [(int(c.numerator), int(c.denominator)) for c in monic]
        if self._domain.is_FiniteField and self._domain.sym:
            prime = int(self._domain.mod)
            return [(c - prime if 2 * c > prime else c, 1) for c in integers]
        return [(int(c), 1) for c in integers]

    def poly(self, polynomial: Polynomial) -> Any:
        domain, level = self._domain, len(self._gens) - 1
        fractions = self.fractions(polynomial)
        make = domain.dtype
        values = [make(*c) for c in fractions] if domain.is_QQ else [make(p) for p, _ in fractions]
        terms = dict(zip(self.monomials(polynomial), values, strict=True))
        return sympy.Poly.new(
            DMP.new(_dense(terms, level, domain.zero), domain, level), *self._gens
        )

    def _powers(self, monomial: Monomial) -> tuple[Any, ...]:
        if monomial not in self._factors:
            powers = (x**e for x, e in zip(self._gens, monomial, strict=True) if e)
            self._factors[monomial] = tuple(sorted(powers, key=_CANONICAL))
        return self._factors[monomial]

    def expression(self, polynomial: Polynomial) -> Any:
        """Terms are distinct and in lowest terms, so only SymPy's sorting of them is left."""
        constant, terms = [], []
        pairs = zip(self.monomials(polynomial), self.fractions(polynomial), strict=True)
        for monomial, (p, q) in pairs:
            number = sympy.Integer(p) if q == 1 else sympy.Rational.from_coprime_ints(p, q)
            if not (powers := self._powers(monomial)):
                constant.append(number)
            else:
                factors = powers if p == q else (number, *powers)
                terms.append(sympy.Mul._from_args(factors, True))
        return sympy.Add._from_args((*constant, *sorted(terms, key=_CANONICAL)), True)
