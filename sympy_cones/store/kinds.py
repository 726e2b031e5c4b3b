"""What kind of constraint a SymPy object is."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sympy
from sympy.logic import boolalg

from ..reading.symbols import NAME_TYPES, SYMBOL_TYPES, symbols_in
from ..reading.terms import ONE, Terms

_CONNECTIVES = (
    sympy.And, sympy.Or, sympy.Not, sympy.Xor, sympy.Implies, sympy.Equivalent, boolalg.ITE,
)  # fmt: skip
_OF_REALS = (
    sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge, sympy.Contains,
    sympy.Abs, sympy.Min, sympy.Max, sympy.sign, sympy.Piecewise,
    sympy.floor, sympy.ceiling, sympy.Mod,
)  # fmt: skip


def is_compound(item: Any) -> bool:
    return isinstance(item, _CONNECTIVES)


def atoms(item: Any) -> Iterator[Any]:
    """What the connectives join."""
    if is_compound(item):
        for part in item.args:
            yield from atoms(part)
    else:
        yield item


def is_proposition(atom: Any) -> bool:
    return isinstance(atom, (*NAME_TYPES, boolalg.BooleanAtom))


def is_about_reals(item: Any) -> bool:
    return isinstance(item, _OF_REALS) or bool(item.has(*_OF_REALS))


def is_linear(terms: Terms) -> bool:
    return all(term is ONE or isinstance(term, SYMBOL_TYPES) for term in terms)


def equation(left: Any, right: Any) -> Any:
    return sympy.Eq(left, right, evaluate=False)


def negation(item: Any) -> Any:
    if isinstance(item, sympy.Eq | sympy.Ne):
        return (sympy.Ne if isinstance(item, sympy.Eq) else sympy.Eq)(*item.args, evaluate=False)
    return item.args[0] if isinstance(item, sympy.Not) else sympy.Not(item, evaluate=False)


def with_atoms(item: Any, change: Any) -> Any:
    if not is_compound(item):
        return change(item)
    return item.func(*(with_atoms(part, change) for part in item.args), evaluate=False)


def connected(
    items: Iterable[Any], symbols: Iterable[Any], symbols_of: Callable[[Any], set[Any]] = symbols_in
) -> list[Any]:
    """The items that these symbols reach, directly or through other items."""
    items = list(items)
    holders: dict[Any, list[int]] = {}
    for index, its in enumerate(each := list(map(symbols_of, items))):
        for symbol in its:
            holders.setdefault(symbol, []).append(index)
    reached, pending = set(), list(symbols)
    while pending:
        for index in holders.pop(pending.pop(), ()):
            if index not in reached:
                reached.add(index)
                pending += each[index]
    return [items[index] for index in sorted(reached)]
