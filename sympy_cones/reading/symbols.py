"""Variables: what counts as one, their default order and their assumptions."""

import re
from collections.abc import Iterable, Mapping, Set
from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from ..display.printing import excerpt
from ..parallel import InputError
from .iterables import drawn
from .matrices import is_sequence

SYMBOL_TYPES = (sympy.Symbol, sympy.Indexed, sympy.Idx, MatrixElement)
_NAMED = (sympy.Symbol, sympy.Idx)
# Symbols are made at some 50,000 a second, so an endless supply is refused fairly soon.
MAX_LAZY_VARIABLES = 200_000


def symbols_in(expression: Any) -> set[Any]:
    """The symbols of an expression, with ``a[i]`` as one symbol."""
    found, pending = set(), [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, SYMBOL_TYPES):
            found.add(node)
        elif isinstance(node, sympy.Basic):
            pending.extend(node.args)
        elif isinstance(node, sympy.MatrixBase):
            pending.extend(node.values())
    return found


def _name(symbol: Any) -> str:
    return str(symbol.name if symbol.is_Symbol else symbol)


def _namesakes(symbol: Any) -> InputError:
    return InputError(f"two different symbols are called {symbol}: their assumptions differ")


def require_distinct_names(symbols: Iterable[Any]) -> None:
    """Refuse x beside x declared real: they print alike and would be two variables."""
    seen: dict[str, Any] = {}
    for symbol in symbols:
        if type(symbol) in _NAMED and seen.setdefault(symbol.name, symbol) != symbol:
            raise _namesakes(symbol)


def name_of(symbol: Any) -> str:
    """``str``, which for a plain symbol takes 20 µs to find its name."""
    return str(symbol.name if type(symbol) is sympy.Symbol else symbol)


def is_bare(symbol: Any) -> bool:
    """Whether it is a symbol without assumptions. Asking it about one takes SymPy 0.1 ms."""
    return type(symbol) is sympy.Symbol and len(symbol.assumptions0) == 1


def sort_symbols(symbols: Iterable[Any]) -> list[Any]:
    """By name, with x2 before x10."""

    def natural(symbol: Any) -> tuple[list[Any], int]:
        parts = re.split(r"([0-9]+)", _name(symbol))
        key = [(len(part), part) if i % 2 else part for i, part in enumerate(parts)]
        return key, getattr(symbol, "dummy_index", 0)

    return sorted(symbols, key=natural)


def _flatten(variables: Any) -> list[Any]:
    if isinstance(variables, str):
        return re.findall(r"(?:[^\s,\[]|\[[^\]]*\]?)+", variables)
    if isinstance(variables, sympy.MatrixSymbol):
        return list(variables.as_explicit())
    if isinstance(variables, Set | sympy.FiniteSet):
        items = [item for member in variables for item in _flatten(member)]
        return sort_symbols(items) if all(isinstance(i, SYMBOL_TYPES) for i in items) else items
    if is_sequence(variables) and not isinstance(variables, sympy.IndexedBase):
        members = drawn(variables, "the variables", MAX_LAZY_VARIABLES)
        return [item for member in members for item in _flatten(member)]
    return [variables]


def given_symbols(variables: Any) -> list[Any]:
    """The SymPy symbols, as opposed to names, in a ``variables`` argument."""
    return [item for item in _flatten(variables) if isinstance(item, SYMBOL_TYPES)]


def listed(variables: Any) -> Any:
    """A ``variables`` argument that can be read twice, which a generator cannot."""
    return None if variables is None else _flatten(variables)


def read_symbols(variables: Any, known: Iterable[Any] = (), what: str = "variables") -> list[Any]:
    """A symbol, names in a string, or a collection of those. Names refer to ``known`` symbols."""
    known = set(known)
    by_name = {_name(s): s for s in known if not isinstance(s, sympy.Dummy)}
    result = []
    for item in _flatten(variables):
        if isinstance(item, str):
            item = by_name[item] if item in by_name else _symbol_named(item)
        if not isinstance(item, SYMBOL_TYPES):
            raise InputError(f"{what} must be symbols, and {excerpt(item)} is not one")
        if type(item) in _NAMED and item not in known and item.name in by_name:
            raise _namesakes(item)
        result.append(item)
    if len(set(result)) < len(result):
        twice = next(item for i, item in enumerate(result) if item in result[:i])
        raise InputError(f"{twice} occurs twice among the {what}")
    return result


def _symbol_named(name: str) -> Any:
    from .text import parse_one
    from .words import MISLEADING_NAMES

    return sympy.Symbol(name) if name in MISLEADING_NAMES else parse_one(name)


def default_symbols(count: int) -> tuple[Any, ...]:
    """x1, x2, …, for input that names no variables."""
    return tuple(sympy.Symbol(f"x{i}") for i in range(1, count + 1))


def replaced(expression: Any, values: Mapping[Any, Any]) -> Any:
    """``xreplace``, which would make another symbol of an Idx by rewriting its range."""
    if type(expression) is sympy.Symbol:
        return values.get(expression, expression)
    return expression.xreplace({j: j for j in expression.atoms(sympy.Idx)} | dict(values))
