"""The bounds of one variable."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import zip_longest
from typing import Any

import sympy

from ..display.printing import latex, text
from ..inputs import Substitution
from ..reading.constraints import Given
from ..reading.symbols import replaced, sort_symbols, symbols_in
from ..reading.terms import read_terms
from ..results.base import Result
from ..results.constraining import Constraining
from ..results.relations import RELATIONS, REVERSED, all_of, extreme
from .nested import Limit, Limits, Nested
from .problem import Problem


def _tightest(limits: list[Limit], direction: int) -> list[Limit]:
    """Of bounds that differ by a rational number, the one that is tighter."""
    best: dict[Any, tuple[tuple[Any, bool], Limit]] = {}
    for limit in limits:
        constant, rest = sympy.S(limit.value).as_coeff_Add()
        rank = direction * constant, limit.kind == ">"
        if rest not in best or rank > best[rest][0]:
            best[rest] = rank, limit
    return [limit for _, limit in best.values()]


def _grouped(limits: list[Limit], function: Any) -> list[Limit]:
    """The weak limits as one, and the strict ones as one."""
    groups = {
        kind: [limit.value for limit in limits if (limit.kind == ">") == (kind == ">")]
        for kind in (">=", ">")
    }
    return [Limit(extreme(function, group), kind) for kind, group in groups.items() if group]


class VariableBounds(Result, Constraining):
    """Unpacks as ``lower, upper``. Strictness shows in ``lowers`` and ``uppers`` only."""

    variable: Any
    _problem: Problem
    _nested: Nested | None
    _values: dict[Any, Any]

    def __init__(
        self, variable: Any, problem: Problem, nested: Nested | None, values: Mapping[Any, Any]
    ) -> None:
        self._fill(variable=variable, _problem=problem, _nested=nested, _values=values)

    @cached_property
    def _limits(self) -> Limits:
        level = self._problem.variables.index(self.variable)
        if self._nested is None:
            return [], []
        if not self._values:
            return self._nested.limits(level)
        lower, upper = self._nested.limits_at(level, self._values)
        return _tightest(lower, 1), _tightest(upper, -1)

    def _relations(self, side: int) -> tuple[Any, ...]:
        relations = REVERSED if side else RELATIONS
        return tuple(
            relations[">=" if kind == "==" else kind](self.variable, value, evaluate=False)
            for value, kind in self._limits[side]
        )

    @cached_property
    def lowers(self) -> tuple[Any, ...]:
        """The relations ``variable >= …`` and ``variable > …``."""
        return self._relations(0)

    @cached_property
    def uppers(self) -> tuple[Any, ...]:
        return self._relations(1)

    def relations(self) -> list[Any]:
        """``lowers`` and ``uppers``, with an equation as one relation."""
        sides = zip((RELATIONS, REVERSED), self._limits, strict=True)
        found = (
            relations[kind](self.variable, value, evaluate=False)
            for relations, limits in sides
            for value, kind in limits
        )
        return list(dict.fromkeys(found))

    def _as_given(self) -> Given:
        relations = [sympy.false] if self._nested is None else self.relations()
        others = sort_symbols(set().union(*map(symbols_in, relations)) - {self.variable})
        integers = (x for x in (self.variable, *others) if x in self._problem.integers)
        return Given(relations, (self.variable,), tuple(others), tuple(integers))

    def _rounded(self, limit: Limit, direction: int) -> Any:
        value, kind = limit
        if self.variable not in self._problem.integers:
            return value
        terms = read_terms(value).items()
        if not all(c.q == 1 and self._problem.is_integer(term) for term, c in terms):
            value = (sympy.ceiling if (direction > 0) != (kind == ">") else sympy.floor)(value)
        return value + direction if kind == ">" else value

    def _end(self, direction: int) -> Any:
        if self._nested is None:
            return direction * sympy.oo
        values = {self._rounded(limit, direction) for limit in self._limits[direction < 0]}
        if not values:
            return -direction * sympy.oo
        return extreme(sympy.Max if direction > 0 else sympy.Min, values)

    @cached_property
    def lower(self) -> Any:
        return self._end(1)

    @cached_property
    def upper(self) -> Any:
        return self._end(-1)

    def subs(self, *substitution: Substitution) -> VariableBounds:
        """Give values to parameters and earlier variables, far faster than on a Max or Min."""
        values = self._problem.read_values(*substitution)
        earlier = {symbol: replaced(value, values) for symbol, value in self._values.items()}
        return VariableBounds(self.variable, self._problem, self._nested, values | earlier)

    def __len__(self) -> int:
        return 2

    def __iter__(self) -> Iterator[Any]:
        return iter((self.lower, self.upper))

    def _sympy_(self) -> Any:
        return sympy.Tuple(*self)

    def __getitem__(self, index: Any) -> Any:
        return (self.lower, self.upper)[index]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, VariableBounds | tuple | list | sympy.Tuple):
            return NotImplemented
        return tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return text(tuple(self))

    def _latex(self, printer: Any = None) -> str:
        return self.chain(latex, r"\le")

    def chain(self, show: Any, at_most: str) -> str:
        """Such as ``0 <= x < Min(y, 3)``. Sides that mix < and ≤ get a chain for each."""
        x = show(self.variable)
        lower, upper = self._limits
        if self.variable in self._problem.integers:
            lower, upper = (
                [Limit(end, ">=")] if end.is_finite is not False else [] for end in self
            )
        if len(lower) == 1 and lower == upper and lower[0].kind != ">":
            return f"{x} = {show(lower[0].value)}"
        chains = []
        for below, above in zip_longest(_grouped(lower, sympy.Max), _grouped(upper, sympy.Min)):
            left = f"{show(below.value)} {'<' if below.kind == '>' else at_most} " if below else ""
            right = f" {'<' if above.kind == '>' else at_most} {show(above.value)}" if above else ""
            chains.append(left + x + right)
        return ", ".join(chains) or f"{show(-sympy.oo)} < {x} < {show(sympy.oo)}"


def open_conditions(nested: Nested | None) -> Any:
    """What the parameters must satisfy, besides their assumptions."""
    if nested is None:
        return sympy.false
    return all_of(c for c in nested.conditions() if c.func(*c.args) is not sympy.true)


def as_relational(problem: Problem, nested: Nested | None) -> Any:
    if (conditions := open_conditions(nested)) is sympy.false:
        return sympy.false
    levels = (VariableBounds(x, problem, nested, {}) for x in problem.visible)
    return all_of([conditions, *(relation for its in levels for relation in its.relations())])
