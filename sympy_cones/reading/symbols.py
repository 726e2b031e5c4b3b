"""Variables: what counts as one, their default order and their assumptions."""

import re
from collections.abc import Collection, Container, Iterable, Mapping, Set
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from sympy_cones.parallel import InputError

from ..display.printing import excerpt
from .iterables import drawn, is_sequence


class _OfUndefined(type):
    def __instancecheck__(cls, node: Any) -> bool:
        return isinstance(node, sympy.Derivative) and isinstance(node.expr, AppliedUndef)


class UnknownDerivative(metaclass=_OfUndefined):
    """For ``isinstance``: a derivative of an undefined function."""


# These can take any value, whatever stands inside them.
NAME_TYPES = (sympy.Symbol, sympy.Indexed, sympy.Idx, MatrixElement)
FUNCTION_TYPES: tuple[Any, ...] = (AppliedUndef, UnknownDerivative)
SYMBOL_TYPES = (*NAME_TYPES, *FUNCTION_TYPES)
# Functions that the readers turn into constraints.
INTERPRETED = (
    sympy.Abs, sympy.Min, sympy.Max, sympy.sign, sympy.Piecewise,
    sympy.floor, sympy.ceiling, sympy.Mod, sympy.frac,
)  # fmt: skip
_AUXILIARY = "auxiliary"
_NAMED = (sympy.Symbol, sympy.Idx)
_SINGLE = frozenset([sympy.Symbol, sympy.Dummy, sympy.Indexed])
# Symbols are made at some 50,000 a second, so an endless supply is refused fairly soon.
MAX_LAZY_VARIABLES = 200_000
_NAME_IN_LIST = re.compile(r"(?:[^\s,\[(]|\[[^\]]*\]?|\((?:[^()]|\([^()]*\))*\)?)+")


def symbols_in(expression: Any, atoms: Container[Any] = ()) -> set[Any]:
    """The symbols of an expression. ``a[i]``, ``f(t)`` and any of the ``atoms`` count as one."""
    found, pending = set(), [expression]
    while pending:
        kind = type(node := pending.pop())
        if kind is sympy.Symbol:
            found.add(node)
        elif kind is sympy.Add or kind is sympy.Mul:
            pending += node.args
        elif isinstance(node, sympy.Basic):
            if node.is_Number or kind is sympy.CRootOf:
                continue
            if isinstance(node, SYMBOL_TYPES) or node in atoms:
                found.add(node)
            else:
                pending += node.args
        elif isinstance(node, sympy.MatrixBase):
            pending += node.values()
    return found


def plain_symbols(side: Any) -> set[Any] | None:
    """The symbols of an expanded polynomial over Q, else None. It is quick on large input."""
    found = set()
    for term in side.args if type(side) is sympy.Add else (side,):
        for factor in term.args if type(term) is sympy.Mul else (term,):
            if type(factor) is sympy.Pow:
                factor, exponent = factor.args
                if not (exponent.is_Integer and exponent.p > 0 and type(factor) is sympy.Symbol):
                    return None
            if type(factor) is sympy.Symbol:
                found.add(factor)
            elif not isinstance(factor, sympy.Rational):
                return None
    return found


def is_opaque(node: Any) -> bool:
    """Whether it is no arithmetic on its symbols, as sin(a), 2**n and an integral are not."""
    if not isinstance(node, sympy.Expr) or node.is_Atom or node.is_Add or node.is_Mul:
        return False
    if node.is_Pow:
        return not node.exp.is_Rational
    return not (isinstance(node, (*SYMBOL_TYPES, *INTERPRETED)) or node.is_Matrix)


def opaque_parts(expression: Any) -> set[Any]:
    """The outermost ones that hold a symbol."""
    if is_opaque(expression):
        return {expression} if symbols_in(expression) else set()
    is_leaf = isinstance(expression, SYMBOL_TYPES) or plain_symbols(expression) is not None
    inner = () if is_leaf else expression.args
    return set().union(*map(opaque_parts, inner))


def atoms_of(entries: Iterable[Any]) -> set[Any]:
    """The symbols of the expressions, with each of sin(a), exp(t) and the like for one."""
    expressions = [entry for entry in entries if isinstance(entry, sympy.Basic)]
    opaque = set().union(*map(opaque_parts, expressions))
    return set().union(*(symbols_in(entry, opaque) for entry in expressions))


def can_be_variable(item: Any) -> bool:
    """A symbol; or, where it is listed, such a term as sin(a) or sqrt(a)."""
    if isinstance(item, SYMBOL_TYPES):
        return True
    is_root = isinstance(item, sympy.Pow) and not item.exp.is_Integer
    return (is_root or is_opaque(item)) and bool(symbols_in(item))


def split_term(term: Any, variables: Collection[Any]) -> tuple[Any, Any]:
    """A product's factors that are free of the variables, and the others."""
    free, bound = list[Any](), list[Any]()
    for factor in sympy.Mul.make_args(term):
        has_variable = any(x in variables for x in symbols_in(factor, variables))
        (bound if has_variable else free).append(factor)
    return sympy.Mul(*free), sympy.Mul(*bound)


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
    if type(variables) in (list, tuple) and set(map(type, variables)) <= _SINGLE:
        return list(variables)
    if isinstance(variables, SYMBOL_TYPES):
        return [variables]  # the tests below take 0.4 ms for each new undefined function
    if isinstance(variables, str):
        return _NAME_IN_LIST.findall(re.sub(r"^\s*[\[({](.*)[\])}]\s*$", r"\1", variables))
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
    return [item for item in _flatten(variables) if can_be_variable(item)]


def listed(variables: Any) -> Any:
    """A ``variables`` argument that can be read twice, which a generator cannot."""
    return None if variables is None else _flatten(variables)


def check_symbols(items: list[Any], known: Collection[Any], what: str) -> None:
    names = {s.name for s in known if type(s) in _NAMED}
    for item in items:
        if not can_be_variable(item):
            raise InputError(f"{what} must be symbols, and {excerpt(item)} is not one")
        if type(item) in _NAMED and item not in known and item.name in names:
            raise _namesakes(item)
    if len(set(items)) < len(items):
        twice = next(item for i, item in enumerate(items) if item in items[:i])
        raise InputError(f"{twice} occurs twice among the {what}")


def default_symbols(count: int) -> tuple[Any, ...]:
    """x1, x2, …, for input that names no variables."""
    return tuple(sympy.Symbol(f"x{i}") for i in range(1, count + 1))


def replaced(expression: Any, values: Mapping[Any, Any]) -> Any:
    """``xreplace``, which would also rewrite the range of an Idx and the inside of a derivative."""
    if type(expression) is sympy.Symbol:
        return values.get(expression, expression)
    whole = expression.atoms(sympy.Idx, sympy.Derivative, sympy.CRootOf)
    return expression.xreplace({part: part for part in whole} | dict(values))


def auxiliary(number: int = 0) -> Any:
    """A variable of our own, which stands for an Abs, Min or Max and stays out of results."""
    return sympy.Dummy(f"{_AUXILIARY}{number or ''}")


def is_auxiliary(symbol: Any) -> bool:
    return type(symbol) is sympy.Dummy and symbol.name.startswith(_AUXILIARY)
