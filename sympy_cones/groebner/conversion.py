"""The engine's polynomials as SymPy's, without SymPy's own term-by-term evaluation."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import gmpy2
import numpy as np
import sympy

from sympy_cones.symbolic.groebner import Monomial, Polynomial

from ..internals import coprime, poly_of, sum_of, terms_of
from .sorting import POW, RANKS, SYMBOL, symbol_ranks

# A flat polynomial's keys need no nesting, and so compare faster than those of ``terms``.
Key = tuple[int, ...]
_SINGLE = {c: RANKS[type(sympy.Rational(*c))] for c in [(1, 1), (-1, 1), (1, 2)]}
_INTEGER, _RATIONAL = RANKS[sympy.Integer], RANKS[sympy.Rational]

Fraction = tuple[int, int]


def lowest_terms(numerators: Iterable[int], denominators: Iterable[int]) -> list[Fraction]:
    return [
        (int(c.numerator), int(c.denominator)) for c in map(gmpy2.mpq, numerators, denominators)
    ]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Terms form no cycles, and searching them for some would take half a conversion's time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


class Converter:
    """Normalises as SymPy does: primitive over ZZ, and monic over a field."""

    def __init__(self, gens: Sequence[Any], domain: Any, positions: Sequence[int]) -> None:
        self._gens, self._domain = gens, domain
        places = sorted(range(len(gens)), key=positions.__getitem__)
        self._places = None if places == list(range(len(gens))) else places
        self._is_plain = all(type(symbol) is sympy.Symbol for symbol in gens)
        ranks = symbol_ranks(gens)
        self._ranks = [ranks[symbol] for symbol in gens]
        self._powers: dict[tuple[int, int], tuple[Key, Any]] = {}
        self._products: dict[Monomial, tuple[Key, tuple[Any, ...]]] = {}

    def monomials(self, polynomial: Polynomial) -> Sequence[Monomial]:
        """With the exponents in the sequence of the generators."""
        if self._places is None:
            return polynomial.monomials
        return [tuple([m[i] for i in self._places]) for m in polynomial.monomials]

    def fractions(self, polynomial: Polynomial) -> list[Fraction]:
        """The coefficients in lowest terms, as SymPy prints them."""
        values = polynomial.coefficients
        integers = values.tolist() if isinstance(values, np.ndarray) else list(values)
        if self._domain.is_QQ:
            return lowest_terms(integers, repeat(integers[0]))
        if self._domain.is_FiniteField and self._domain.sym:
            prime = int(self._domain.mod)
            return [(c - prime if 2 * c > prime else c, 1) for c in map(int, integers)]
        return list(zip(map(int, integers), repeat(1)))

    def poly(self, polynomial: Polynomial, fractions: list[Fraction] | None = None) -> Any:
        domain, fractions = self._domain, fractions or self.fractions(polynomial)
        make = domain.dtype
        values = [make(*c) for c in fractions] if domain.is_QQ else [make(p) for p, _ in fractions]
        terms = dict(zip(self.monomials(polynomial), values, strict=True))
        return poly_of(terms, self._gens, domain)

    def _power(self, variable: int, exponent: int) -> tuple[Key, Any]:
        if (variable, exponent) not in self._powers:
            key = (SYMBOL if exponent == 1 else POW, self._ranks[variable], exponent)
            self._powers[variable, exponent] = key, self._gens[variable] ** exponent
        return self._powers[variable, exponent]

    def _product(self, monomial: Monomial) -> tuple[Key, tuple[Any, ...]]:
        """The monomial's sort key and its sorted factors."""
        powers = sorted(self._power(i, e) for i, e in enumerate(monomial) if e)
        key = tuple(number for part, _ in powers for number in part)
        self._products[monomial] = key, tuple(power for _, power in powers)
        return self._products[monomial]

    def expression(self, polynomial: Polynomial, fractions: list[Fraction] | None = None) -> Any:
        """Terms are distinct and in lowest terms, so only SymPy's sorting of them is left."""
        known, fractions = self._products, fractions or self.fractions(polynomial)
        products = [known.get(m) or self._product(m) for m in self.monomials(polynomial)]
        factors = [own for _, own in products]
        if not self._is_plain:
            pairs = zip(fractions, factors, strict=True)
            return sympy.Add(*(sympy.Mul(coprime(*c), *own) for c, own in pairs))
        keys = [
            (len(own), *key)
            if p == q and own
            else (len(own) + 1, _SINGLE.get((p, q), _INTEGER if q == 1 else _RATIONAL), p, q, key)
            for (p, q), (key, own) in zip(fractions, products, strict=True)
        ]
        terms = terms_of(fractions, factors)
        return sum_of([terms[k] for k in sorted(range(len(terms)), key=keys.__getitem__)])

    def expressions(self, polynomials: Iterable[Polynomial]) -> tuple[Any, ...]:
        with collector_paused():
            return tuple(map(self.expression, polynomials))
