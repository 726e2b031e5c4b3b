"""Nested sums and products as SymPy would arrange them, without its evaluation or comparisons.

Each expression comes with a key, made of the ranks of ``sorting``.
"""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import sympy

from sympy_cones.symbolic.groebner import Monomial

from ..internals import CANONICAL, coprime, product_of, sum_of
from .sorting import ADD, MUL, POW, RANKS, SYMBOL, rank_between, symbol_ranks

Node = tuple[tuple[Any, ...], Any]  # a key and its expression

_KEY = itemgetter(0)


class Term(NamedTuple):
    """p/q, in lowest terms, times sorted factors with distinct bases."""

    p: int
    q: int
    factors: Sequence[Node]

    def times(self, factors: Sequence[Node]) -> "Term":
        return (
            Term(self.p, self.q, sorted([*self.factors, *factors], key=_KEY)) if factors else self
        )


def node_of(term: Term) -> Node:
    p, q, factors = term
    if p != q or not factors:
        number = sympy.Integer(p) if q == 1 else coprime(p, q)
        factors = [((RANKS[type(number)], p, q), number), *factors]
    if len(factors) == 1:
        return factors[0]
    keys, parts = zip(*factors, strict=True)
    return (MUL, len(keys), *keys), product_of(parts)


def total(terms: Sequence[Term]) -> Term:
    """The sum of unlike terms. A sum among them is opened."""
    if len(terms) == 1:
        return terms[0]
    nodes: list[Node] = []
    for key, value in map(node_of, terms):
        nodes += zip(key[2:], value.args, strict=True) if key[0] == ADD else [(key, value)]
    nodes.sort(key=_KEY)
    keys, parts = zip(*nodes, strict=True)
    return Term(1, 1, [((ADD, len(keys), *keys), sum_of(parts))])


def inverse(node: Node) -> Node:
    """That of a sum."""
    key = POW, 2, node[0], (RANKS[type(sympy.S.NegativeOne)], -1, 1)
    return key, sympy.Pow(node[1], -1, evaluate=False)


class Factors:
    """Gives keys to products of some symbols, and to small expressions."""

    def __init__(self, symbols: Iterable[Any]) -> None:
        ranks = symbol_ranks(x for x in symbols if type(x) is sympy.Symbol)
        self._keys: dict[Any, Any] = {x: (SYMBOL, rank) for x, rank in ranks.items()}
        self._powers: dict[tuple[Any, int], Node] = {}

    def _key(self, value: Any) -> Any:
        if value.is_Rational:
            return RANKS[type(value)], value.p, value.q
        if type(value) in (sympy.Add, sympy.Mul, sympy.Pow):
            return RANKS[type(value)], len(value.args), *map(self._key, value.args)
        if value not in self._keys:
            self._keys[value] = rank_between(value), CANONICAL(value)
        return self._keys[value]

    def of(self, product: Any) -> list[Node]:
        return [(self._key(f), f) for f in sympy.Mul.make_args(product) if f is not sympy.S.One]

    def of_monomial(self, symbols: Sequence[Any], exponents: Monomial) -> list[Node]:
        nodes = []
        for power in zip(symbols, exponents, strict=True):
            if power[1]:
                if (node := self._powers.get(power)) is None:
                    node = self._powers[power] = self.of(sympy.Pow(*power))[0]
                nodes.append(node)
        return sorted(nodes, key=_KEY)
