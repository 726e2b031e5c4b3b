"""Logic, and polynomials modulo 2, as elements of the Boolean ring."""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import sympy
from sympy.logic import boolalg

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.boolean.ring import product

from ..display.printing import excerpt
from ..reading.constraints import Given
from ..reading.gathering import as_equation, gather
from ..reading.numbers import as_rational
from ..reading.symbols import SYMBOL_TYPES

ONE = frozenset([0])
Element = set[int] | frozenset[int]


def read_items(source: Any, symbols: Iterable[Any]) -> Given:
    """An And stays whole, so that its symbols are known for logic."""
    given = gather(source, None, symbols, equations=True, conjunctions=True)
    if given.modulus not in (None, 2):
        raise InputError(f"the system is modulo {given.modulus}, not 2")
    return given


def listed_items(source: Any, symbols: Iterable[Any]) -> list[Any]:
    given = read_items(source, symbols)
    return list(map(as_equation, given.items)) if given.are_equations else given.items


def is_logic(item: Any) -> bool | None:
    """None for what could be either: a lone symbol, or an equation."""
    if isinstance(item, (*SYMBOL_TYPES, sympy.Eq, sympy.Ne)):
        return None
    return isinstance(item, boolalg.Boolean)


class Translator:
    def __init__(self, bits: Mapping[Any, int], check: Callable[[], None]) -> None:
        self._bits, self._check = bits, check

    def value(self, node: Any) -> Element:
        """The polynomial that is 1 where a formula is true, or that an expression is."""
        self._check()
        if isinstance(node, SYMBOL_TYPES):
            return {self._bits[node]}
        if node is sympy.true or node is sympy.false:
            return ONE if node else set()
        if (number := as_rational(node)) is not None:
            if number.q % 2 == 0:
                raise InputError(f"{excerpt(node)} has no value modulo 2")
            return ONE if number.p % 2 else set()
        if isinstance(node, sympy.Poly):
            return self.value(node.as_expr())
        if isinstance(node, sympy.Pow) and node.exp.is_Integer and node.exp > 0:
            return self.value(node.base)
        for kinds, combine in _RULES:
            if isinstance(node, kinds):
                return combine([self.value(part) for part in node.args])
        raise InputError(
            f"{excerpt(node)} is neither logic nor a polynomial modulo 2; "
            "solve_inequalities and Store take relations between numbers"
        )

    def equations(self, item: Any, logic: bool) -> list[Element]:
        """Polynomials that vanish exactly where the item holds. ``logic`` is for a lone symbol."""
        if isinstance(item, sympy.And):
            return [f for part in item.args for f in self.equations(part, True)]
        asserted = isinstance(item, boolalg.Boolean) and (logic or not isinstance(item, sympy.Expr))
        return [
            self.value(item) ^ ONE
            if asserted or (logic and isinstance(item, SYMBOL_TYPES))
            else self.value(item)
        ]


def _sum(parts: Iterable[Element]) -> Element:
    total: set[int] = set()
    for part in parts:
        total ^= part
    return total


def _all(parts: Iterable[Element]) -> Element:
    return reduce(product, parts, set(ONE))


_RULES: list[tuple[Any, Callable[[list[Element]], Element]]] = [
    (sympy.Add | sympy.Xor | sympy.Ne, _sum),
    (sympy.Mul | sympy.And, _all),
    (sympy.Not | sympy.Eq, lambda parts: _sum(parts) ^ ONE),
    (sympy.Or, lambda parts: _all(part ^ ONE for part in parts) ^ ONE),
    (sympy.Implies, lambda parts: _all([parts[0], parts[1] ^ ONE]) ^ ONE),
    (sympy.Equivalent, lambda parts: _all(parts[0] ^ part ^ ONE for part in parts[1:])),
    (sympy.ITE, lambda parts: _all([parts[0], parts[1] ^ parts[2]]) ^ parts[2]),
]
