"""Terms at run time. Nothing here recurses, as programs build terms of any depth.

Atoms are ``str``; numbers are ``int``, ``Fraction`` or, if irrational, SymPy's.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import sympy

from sympy_cones.parallel import InputError

T = TypeVar("T")

NIL, CONS, TUPLE = "[]", ".", "{}"


class Var:
    __slots__ = "blocks", "name", "symbol", "value", "waiters"

    def __init__(self, name: str) -> None:
        self.name = name
        self.value: Any = None
        self.waiters: list[Any] | None = None
        self.symbol: Any = None  # once a constraint has it
        self.blocks: tuple[Any, ...] = ()  # those that were told about it


class Struct:
    __slots__ = "args", "name"

    def __init__(self, name: str, args: Sequence[Any]) -> None:
        self.name, self.args = name, args


def deref(term: Any) -> Any:
    while type(term) is Var and term.value is not None:
        term = term.value
    return term


def is_struct(term: Any, name: str, arity: int) -> bool:
    return type(term) is Struct and term.name == name and len(term.args) == arity


def is_number(term: Any) -> bool:
    return isinstance(term, int | Fraction | sympy.Expr)


def as_number(value: Any) -> Any:
    """A Python or SymPy value as a term. Truth values are 1 and 0."""
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else value
    if isinstance(value, sympy.Rational):
        return as_number(Fraction(value.p, value.q))
    return int(bool(value)) if value is sympy.true or value is sympy.false else value


def make_list(items: Sequence[Any], tail: Any = NIL) -> Any:
    for item in reversed(items):
        tail = Struct(CONS, (item, tail))
    return tail


def _cyclic() -> InputError:
    return InputError("a term contains itself")


def split_list(term: Any) -> tuple[list[Any], Any]:
    """The elements, and what follows them."""
    items, seen = [], set()
    while is_struct(term := deref(term), CONS, 2):
        if id(term) in seen:
            raise _cyclic()
        seen.add(id(term))
        items.append(term.args[0])
        term = term.args[1]
    return items, term


def joined(term: Any, operator: str) -> list[Any]:
    """The operands of a chain such as (a, b, c)."""
    found, pending = [], [term]
    while pending:
        if is_struct(term := pending.pop(), operator, 2):
            pending += reversed(term.args)
        else:
            found.append(term)
    return found


def fold(term: Any, leaf: Callable[[Any], T], node: Callable[[str, list[T]], T]) -> T:
    """From the leaves up. A list is one node, whose last part is its tail."""
    results: list[T] = []
    done: dict[int, list[T]] = {}  # empty while the term is being folded
    pending: list[tuple[Any, int | None]] = [(term, None)]
    while pending:
        term, count = pending.pop()
        if count is not None:
            start = len(results) - count
            results[start:] = done[id(term)] = [node(term.name, results[start:])]
        elif type(term := deref(term)) is not Struct:
            results.append(leaf(term))
        elif id(term) in done:
            if not done[id(term)]:
                raise _cyclic()
            results += done[id(term)]
        else:
            parts = term.args
            if is_struct(term, CONS, 2):
                items, tail = split_list(term)
                parts = [*items, tail]
            done[id(term)] = []
            pending.append((term, len(parts)))
            pending += [(part, None) for part in reversed(parts)]
    return results[0]


def variables_in(term: Any) -> list[Var]:
    found: dict[Var, None] = {}
    fold(term, lambda leaf: found.setdefault(leaf) if type(leaf) is Var else None, lambda *_: None)
    return list(found)
