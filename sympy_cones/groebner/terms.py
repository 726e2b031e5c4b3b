"""Nested sums and products as SymPy would arrange them, without its evaluation or comparisons.

Each expression comes with a key that sorts as ``Basic.compare`` does: by class, by the number of
arguments, and then by the arguments.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import sympy

from sympy_cones.symbolic.groebner import Monomial

from ..internals import CANONICAL, coprime, product_of, sum_of

Node = tuple[tuple[Any, ...], Any]  # a key and its expression

_X = sympy.Symbol("x")
_NUMBERS = [sympy.Rational(text) for text in ("0", "1", "-1", "2", "1/2", "1/3")]
_SAMPLES = sorted([*_NUMBERS, _X, _X**2, 2 * _X, _X + 1], key=CANONICAL)
_RANKS = {type(sample): rank for rank, sample in enumerate(_SAMPLES)}
_ADD, _MUL, _POW = _RANKS[sympy.Add], _RANKS[sympy.Mul], _RANKS[sympy.Pow]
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
        factors = [((_RANKS[type(number)], p, q), number), *factors]
    if len(factors) == 1:
        return factors[0]
    keys, parts = zip(*factors, strict=True)
    return (_MUL, len(keys), *keys), product_of(parts)


def total(terms: Sequence[Term]) -> Term:
    """The sum of unlike terms. A sum among them is opened."""
    if len(terms) == 1:
        return terms[0]
    nodes: list[Node] = []
    for key, value in map(node_of, terms):
        nodes += zip(key[2:], value.args, strict=True) if key[0] == _ADD else [(key, value)]
    nodes.sort(key=_KEY)
    keys, parts = zip(*nodes, strict=True)
    return Term(1, 1, [((_ADD, len(keys), *keys), sum_of(parts))])


def inverse(node: Node) -> Node:
    """That of a sum."""
    key = _POW, 2, node[0], (_RANKS[type(sympy.S.NegativeOne)], -1, 1)
    return key, sympy.Pow(node[1], -1, evaluate=False)


class Factors:
    """Gives keys to products of some symbols, and to small expressions."""

    def __init__(self, symbols: Iterable[Any]) -> None:
        plain = sorted((x for x in symbols if type(x) is sympy.Symbol), key=CANONICAL)
        self._keys: dict[Any, Any] = {x: (_RANKS[sympy.Symbol], k) for k, x in enumerate(plain)}
        self._powers: dict[tuple[Any, int], Node] = {}

    def _key(self, value: Any) -> Any:
        if value.is_Rational:
            return _RANKS[type(value)], value.p, value.q
        if type(value) in (sympy.Add, sympy.Mul, sympy.Pow):
            return _RANKS[type(value)], len(value.args), *map(self._key, value.args)
        if value not in self._keys:
            place = bisect_left(_SAMPLES, CANONICAL(value), key=CANONICAL)
            self._keys[value] = place - 0.5, CANONICAL(value)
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
