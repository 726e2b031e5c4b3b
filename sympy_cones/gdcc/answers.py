"""Terms as Python and SymPy values, and as the text of an answer."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from ..display.printing import LATEX_REST, abbreviate, latex, latex_lines, pretty_block, text
from ..reading.constraints import Given
from ..reading.symbols import symbols_in
from ..store import Store, projection, questions
from ..stored import reduced
from .blocks import Constraints, Context
from .residue import residue
from .runtime import Runtime
from .terms import CONS, NIL, TUPLE, Struct, Var, fold, make_list
from .writing import show


class Term(NamedTuple):
    """A structure. A list with an open end is ``Term(".", (first, …, last, tail))``."""

    name: str
    args: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def __repr__(self) -> str:
        return show(_as_term(self))

    def _latex(self, printer: Any = None) -> str:
        return latex(repr(self))

    def _pretty(self, printer: Any) -> Any:
        return pretty_block(repr(self))


class Answer(dict[str, Any]):
    """The query's variables by name. ``store`` has all that was told, and ``output`` its lines."""

    store: Store
    output: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    @property
    def constraints(self) -> tuple[Any, ...]:
        """What still restricts the variables that have no value."""
        return self._constraints_on(self._open_symbols())

    def _open_symbols(self) -> set[Any]:
        found, seen, pending = set(), set(), list(self.values())
        while pending:
            if isinstance(value := pending.pop(), sympy.Symbol):
                found.add(value)
            elif isinstance(value, list | tuple) and id(value) not in seen:
                seen.add(id(value))
                pending += value
        return found

    def _constraints_on(self, shown: set[Any]) -> tuple[Any, ...]:
        if not (shown and hasattr(self, "store")):
            return ()
        numbers = (item for item in self.items() if getattr(item[1], "is_number", False))
        return tuple(residue(self.store, shown, {sympy.Symbol(x): v for x, v in numbers}))

    def __repr__(self) -> str:
        rest = ", ".join(abbreviate(self.constraints, _line))
        return super().__repr__() + f" where {rest}" * bool(rest)

    def _as_given(self) -> Given:
        return self.store._as_given()

    def _repr_latex_(self) -> str:
        def line(name: str) -> str:
            value = self[name]
            shown = latex(value) if isinstance(value, sympy.Basic) else latex(show(_as_term(value)))
            return f"{latex(sympy.Symbol(name))} = {shown}"

        rest = abbreviate(self.constraints, latex, LATEX_REST)
        names = [name for name in self if not (rest and self[name] == sympy.Symbol(name))]
        lines = [*abbreviate(names, line, LATEX_REST), *rest] or [latex(True)]
        return rf"$\displaystyle {latex_lines(lines)}$"


def _as_term(value: Any) -> Any:
    root: list[Any] = [value]
    pending: list[Any] = [root]
    while pending:
        for index, part in enumerate(args := pending.pop()):
            if isinstance(part, list) or (isinstance(part, Term) and part.name == CONS):
                *items, tail = [*part, NIL] if isinstance(part, list) else part.args
                for item in reversed(items):
                    tail = Struct(CONS, [item, tail])
                    pending.append(tail.args)
                args[index] = tail
            elif isinstance(part, tuple):
                name, parts = part if isinstance(part, Term) else (TUPLE, part)
                args[index] = inner = Struct(name, list(parts))
                pending.append(inner.args)
    return root[0]


def as_store(runtime: Runtime, constraints: Constraints) -> Store:
    store = Store()
    store._state, store._told = constraints.state, constraints.told
    store._precedence = dict(runtime.precedence)
    return store


def python_value(runtime: Runtime, term: Any) -> Any:
    def leaf(term: Any) -> Any:
        if type(term := runtime.resolve(runtime.root, term)) is Var:
            return runtime.symbol(term)
        if isinstance(term, int | Fraction):
            return sympy.Rational(term)
        if isinstance(term, Constraints):
            return as_store(runtime, term)
        return [] if term == NIL else term

    def node(name: str, parts: list[Any]) -> Any:
        runtime.job.check()
        if name == CONS and parts[-1] == []:
            return parts[:-1]
        return tuple(parts) if name == TUPLE else Term(name, tuple(parts))

    return fold(term, leaf, node)


def _line(item: Any) -> str:
    if isinstance(item, sympy.Eq):
        return f"{text(item.lhs)} = {text(item.rhs)}"
    return f"integer({text(item.args[0])})" if isinstance(item, sympy.Contains) else text(item)


def described(runtime: Runtime, constraints: Constraints) -> list[str]:
    """The rules of its equations, and what else restricts the symbols that are not fixed."""
    job, (state, told, _) = runtime.job, constraints
    fixed = questions.fixed_values(job, state, set().union(*map(symbols_in, told)))
    rational = [
        sympy.Eq(x, value, evaluate=False)
        for x, value in fixed.items()
        if value.is_Atom and not value.is_Boolean
    ]
    truths = [x if value else ~x for x, value in fixed.items() if value.is_Boolean]
    settled = {item.lhs for item in rational}.union(*map(symbols_in, truths))
    others = (
        i for i in told if projection.polynomial_of(i) is None and not symbols_in(i) <= settled
    )
    rules = projection.rules(job, [*told, *rational], runtime.precedence)
    return list(map(_line, dict.fromkeys([*rules, *sorted(truths, key=str), *others])))


def open_lines(runtime: Runtime, answer: Answer, others: set[Any]) -> list[str]:
    """Its open constraints, with the equations as rules. Those on the ``others`` are kept too."""
    if not (shown := answer._open_symbols()):
        return []
    items = answer._constraints_on(shown | others)
    rest = (item for item in items if projection.polynomial_of(item) is None)
    return list(map(_line, [*projection.rules(runtime.job, items, runtime.precedence), *rest]))


class _Shown:
    def __init__(self, lines: list[str]) -> None:
        self._text = "{" + (",\n " if sum(map(len, lines)) > 70 else ", ").join(lines) + "}"

    def __str__(self) -> str:
        return self._text


def written(runtime: Runtime, context: Context, term: Any) -> str:
    def leaf(term: Any) -> Any:
        term = runtime.resolve(context, term)
        return _Shown(described(runtime, term)) if isinstance(term, Constraints) else term

    def node(name: str, parts: list[Any]) -> Any:
        return make_list(parts[:-1], parts[-1]) if name == CONS else Struct(name, parts)

    plain = fold(term, leaf, node)
    return plain if isinstance(plain, str) else show(plain, math.inf, runtime.job.check)
